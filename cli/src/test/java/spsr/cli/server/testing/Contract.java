package spsr.cli.server.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.atlassian.oai.validator.OpenApiInteractionValidator;
import com.atlassian.oai.validator.model.Request;
import com.atlassian.oai.validator.model.SimpleRequest;
import com.atlassian.oai.validator.model.SimpleResponse;
import com.atlassian.oai.validator.report.ValidationReport;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import org.springframework.web.util.UriComponentsBuilder;
import spsr.core.testing.Oracles;

/** Checks real exchanges against {@code openapi.yaml}. */
final class Contract {
    private static final OpenApiInteractionValidator VALIDATOR = OpenApiInteractionValidator.createForSpecificationUrl(
                    Oracles.ROOT.resolve("openapi.yaml").toUri().toString())
            .withBasePathOverride("/")
            .build();

    private Contract() {}

    /** A request that was refused may break the contract. Its answer may not. */
    static void check(HttpResponse<byte[]> answer, byte[] body) {
        HttpRequest sent = answer.request();
        String path = sent.uri().getPath();
        if (!path.matches("/(jobs|fields).*") || !sent.method().matches("GET|POST|DELETE")) {
            return;
        }
        SimpleResponse.Builder response = SimpleResponse.Builder.status(answer.statusCode());
        answer.headers().map().forEach(response::withHeader);
        response.withBody(answer.body());
        ValidationReport report =
                VALIDATOR.validateResponse(path, Request.Method.valueOf(sent.method()), response.build());
        if (answer.statusCode() < 400) {
            SimpleRequest.Builder request = new SimpleRequest.Builder(sent.method(), path);
            sent.headers().map().forEach(request::withHeader);
            UriComponentsBuilder.fromUri(sent.uri()).build().getQueryParams().forEach(request::withQueryParam);
            report = report.merge(
                    VALIDATOR.validateRequest((body.length == 0 ? request : request.withBody(body)).build()));
        }
        assertThat(report.getMessages())
                .as("%s %s -> %s, against openapi.yaml", sent.method(), path, answer.statusCode())
                .noneMatch(message -> message.getLevel() == ValidationReport.Level.ERROR);
    }
}
