package spsr.api.problem;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import tools.jackson.databind.json.JsonMapper;

/**
 * The body of every error.
 *
 * @param part the form field, file part, parameter or header at fault, if one is
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Problem(
        String type,
        String title,
        int status,
        String detail,
        @Nullable String part,
        String cause,
        String remedy) {
    public static Problem of(HttpStatus status, @Nullable String part, String cause, String remedy) {
        return new Problem(
                "about:blank",
                status.getReasonPhrase(),
                status.value(),
                detail(part, cause, remedy),
                part,
                cause,
                remedy);
    }

    /** The three as one text. */
    public static String detail(@Nullable String part, String cause, String remedy) {
        return (part == null ? "" : part + ": ") + cause + " " + remedy;
    }

    /** Writes this as the whole answer, whatever the client accepts and whatever a download had begun to declare. */
    public void send(HttpServletResponse response) throws IOException {
        response.resetBuffer();
        for (String header : List.of(HttpHeaders.CONTENT_DISPOSITION, HttpHeaders.ETAG)) {
            response.setHeader(header, null);
        }
        switch (status) {
            case 429 -> response.setHeader(HttpHeaders.RETRY_AFTER, "30");
            case 503 -> response.setHeader(HttpHeaders.RETRY_AFTER, "5");
            case 401 -> response.setHeader(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
            default -> {}
        }
        byte[] body = (JsonMapper.shared().writeValueAsString(this) + "\n").getBytes(UTF_8);
        response.setStatus(status);
        response.setHeader(HttpHeaders.CACHE_CONTROL, "no-store");
        response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
        response.setContentLength(body.length);
        response.getOutputStream().write(body);
    }
}
