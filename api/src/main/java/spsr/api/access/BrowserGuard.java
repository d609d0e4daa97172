package spsr.api.access;

import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Locale;
import java.util.regex.Pattern;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.web.cors.CorsUtils;
import org.springframework.web.filter.OncePerRequestFilter;
import spsr.api.problem.Problem;

/** Keeps a web page from elsewhere from using its visitor's browser to submit or read jobs. */
final class BrowserGuard extends OncePerRequestFilter {
    private static final Pattern LOOPBACK = Pattern.compile("localhost|127(\\.\\d{1,3}){3}|\\[::1]");

    private final Access access;

    BrowserGuard(Access access) {
        this.access = access;
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        // The header itself, because a page that has pointed its name here can also send X-Forwarded-Host.
        String host = requireNonNullElse(request.getHeader(HttpHeaders.HOST), "localhost")
                .toLowerCase(Locale.ROOT);
        String origin = request.getHeader(HttpHeaders.ORIGIN);
        if (!isOwn(host)) {
            refuse(HttpHeaders.HOST, "This service does not answer to that host name.", "SPSR_ALLOWED_HOSTS")
                    .send(response);
        } else if (origin != null && !isAllowed(origin.toLowerCase(Locale.ROOT), request)) {
            refuse(HttpHeaders.ORIGIN, "A page from that origin may not use this service.", "SPSR_CORS_ORIGINS")
                    .send(response);
        } else {
            chain.doFilter(request, response);
        }
    }

    private boolean isOwn(String host) {
        String name = host.replaceFirst(":\\d*$", "");
        return access.takesAnyHost()
                || LOOPBACK.matcher(name).matches()
                || access.hosts().contains(name);
    }

    private boolean isAllowed(String origin, HttpServletRequest request) {
        try {
            return access.origins().contains(origin)
                    || access.origins().contains("*")
                    || !CorsUtils.isCorsRequest(request);
        } catch (IllegalArgumentException _) {
            return false;
        }
    }

    private static Problem refuse(String header, String cause, String setting) {
        return Problem.of(HttpStatus.FORBIDDEN, header, cause, "If it should, add it to " + setting + ".");
    }
}
