package spsr.api.page;

import jakarta.servlet.http.HttpServletRequest;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.servlet.config.annotation.ResourceHandlerRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.util.UriUtils;

/** Serves the page. Its files are the same for everyone: all that it shows comes through the public routes. */
@Controller
class PageRoutes implements WebMvcConfigurer {
    /** Trusted Types, with no policy allowed, makes the browser refuse every way of turning a string into markup. */
    private static final String POLICY = String.join(
            "; ",
            "default-src 'none'",
            "script-src 'self'",
            "style-src 'self'",
            "img-src 'self' blob:",
            "connect-src 'self'",
            "base-uri 'none'",
            "form-action 'none'",
            "frame-ancestors 'none'",
            "require-trusted-types-for 'script'",
            "trusted-types 'none'");

    @GetMapping("/")
    ResponseEntity<Resource> home() {
        return page("home.html");
    }

    @GetMapping("/ui/jobs/{id}")
    ResponseEntity<Resource> job() {
        return page("job.html");
    }

    /** The pages' own addresses are relative, and would not hold one folder deeper. */
    @GetMapping({"/ui/jobs/{name}/", "/{name:docs}/"})
    ResponseEntity<Void> withoutSlash(@PathVariable String name) {
        return redirect("../" + UriUtils.encodePathSegment(name, StandardCharsets.UTF_8));
    }

    @GetMapping({"/ui", "/ui/", "/ui/jobs", "/ui/jobs/"})
    ResponseEntity<Void> toHome(HttpServletRequest request) {
        return redirect("./" + "../".repeat(StringUtils.countOccurrencesOf(request.getServletPath(), "/") - 1));
    }

    @Override
    public void addResourceHandlers(ResourceHandlerRegistry registry) {
        registry.addResourceHandler("/ui/assets/**")
                .addResourceLocations("classpath:/spsr/api/page/assets/")
                .setCacheControl(CacheControl.noCache());
    }

    /** Relative, so that it holds behind a path prefix. */
    private static ResponseEntity<Void> redirect(String path) {
        return ResponseEntity.status(HttpStatus.FOUND)
                .location(URI.create(path))
                .build();
    }

    private static ResponseEntity<Resource> page(String name) {
        return ResponseEntity.ok()
                .contentType(new MediaType(MediaType.TEXT_HTML, StandardCharsets.UTF_8))
                .cacheControl(CacheControl.noCache())
                .header("Content-Security-Policy", POLICY)
                .body(new ClassPathResource(name, PageRoutes.class));
    }
}
