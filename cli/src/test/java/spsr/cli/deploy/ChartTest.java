package spsr.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.marcnuri.helm.LintResult;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.convert.DurationStyle;
import tools.jackson.databind.JsonNode;

@Tag("slow")
class ChartTest {
    @Test
    void helmFindsNothingWrong() {
        LintResult result = Manifests.chart().lint().strict().call();
        assertThat(result.isFailed()).as("%s", result.getMessages()).isFalse();
    }

    @Test
    void theDefaultsNeedNoOperatorAndLeaveAWorkerTimeForItsCheckpoint() {
        Manifests plain = Manifests.render(Map.of());
        assertThat(plain.kinds())
                .containsExactlyInAnyOrder("ServiceAccount", "Secret", "Service", "Deployment", "Deployment");
        long checkpoint = DurationStyle.detectAndParse(
                        plain.environment("worker").get("SPSR_WORKER_SHUTDOWN_TIMEOUT"))
                .toSeconds();
        assertThat(checkpoint)
                .isBetween(
                        60L,
                        plain.pod("worker")
                                        .at("/spec/terminationGracePeriodSeconds")
                                        .asLong()
                                - 30);
        assertThat(plain.pod("api").at("/metadata/labels").properties())
                .containsAll(
                        plain.get("Service", "sky-spsr").at("/spec/selector").properties());
    }

    @Test
    void secretsStayOutOfThePodsAndTokensOutOfTheWorkers() {
        Manifests chart = Manifests.render(Map.of("secrets.databasePassword", "hush", "secrets.apiTokens", "a:hush"));
        assertThat(chart.pod("api").toString()).doesNotContain("hush");
        assertThat(chart.environment("api")).containsEntry("SPRING_DATASOURCE_PASSWORD", "hush");
        assertThat(chart.environment("worker")).doesNotContainKey("SPSR_AUTH_TOKENS");

        Manifests own = Manifests.render(Map.of("secrets.existingSecret", "mine"));
        assertThat(own.kinds()).doesNotContain("Secret");
        assertThat(own.container("api").findValues("secretKeyRef"))
                .isNotEmpty()
                .allMatch(reference -> reference.get("name").asString().equals("mine"));
    }

    @Test
    void theApiRefusesUploadsBeforeItsVolumeIsFull() {
        assertThat(Manifests.render(Map.of()).environment("api")).containsEntry("SPSR_SCRATCH_SIZE", (18L << 30) + "B");
        assertThat(Manifests.render(Map.of("api.scratchSize", "1.5G")).environment("api"))
                .containsEntry("SPSR_SCRATCH_SIZE", "1350000000B");
    }

    @Test
    void anySettingCanBeAddedOrReplaced() {
        assertThat(Manifests.render(Map.of("env.SPSR_MAX_SOURCES", 1_000_000, "env.SPSR_S3_REGION", "eu-west-3"))
                        .environment("api"))
                .containsEntry("SPSR_MAX_SOURCES", "1000000")
                .containsEntry("SPSR_S3_REGION", "eu-west-3");
    }

    @Test
    void theOptionalPartsFitTheRest() {
        Manifests full = Manifests.render(Map.of(
                "ingress.enabled", true,
                "ingress.host", "spsr.example.org",
                "ingress.tlsSecret", "tls",
                "serviceMonitor.enabled", true,
                "worker.autoscaling.enabled", true));

        JsonNode ingress = full.get("Ingress", "sky-spsr");
        assertThat(ingress.at("/spec/tls/0/secretName").asString()).isEqualTo("tls");
        JsonNode backend = ingress.at("/spec/rules/0/http/paths/0/backend/service");
        assertThat((Object) full.get("Service", backend.get("name").asString()).at("/spec/ports/0/name"))
                .isEqualTo(backend.at("/port/name"));

        JsonNode metrics = full.get("Service", "sky-spsr-metrics");
        assertThat(metrics.at("/metadata/labels").properties())
                .containsAll(full.get("ServiceMonitor", "sky-spsr")
                        .at("/spec/selector/matchLabels")
                        .properties());
        assertThat(full.pod("worker").at("/metadata/labels").properties())
                .containsAll(metrics.at("/spec/selector").properties());

        String scaled = full.get("HorizontalPodAutoscaler", "sky-spsr-worker")
                .at("/spec/scaleTargetRef/name")
                .asString();
        assertThat(full.get("Deployment", scaled).get("spec").has("replicas")).isFalse();

        assertThatThrownBy(() -> Manifests.render(Map.of("ingress.enabled", true, "ingress.tlsSecret", "tls")))
                .hasMessageContaining("ingress.host");
    }

    @Test
    void anIngressNeedsTlsUnlessThatEndsElsewhereAndHasNoClassOfItsOwn() {
        Map<String, Object> values = new HashMap<>(Map.of("ingress.enabled", true, "ingress.host", "spsr.example.org"));
        assertThatThrownBy(() -> Manifests.render(values)).hasMessageContaining("ingress.tlsSecret");

        values.put("ingress.tlsEndsElsewhere", true);
        assertThat(Manifests.render(values).get("Ingress", "sky-spsr").toString())
                .doesNotContain("ingressClassName", "nginx", "secretName");

        values.put("ingress.className", "traefik");
        assertThat(Manifests.render(values)
                        .get("Ingress", "sky-spsr")
                        .at("/spec/ingressClassName")
                        .asString())
                .isEqualTo("traefik");
    }

    @Test
    void aGatewayRouteJoinsOnlyTheHttpsListenerUnlessTlsEndsElsewhere() {
        Map<String, Object> values = new HashMap<>(
                Map.of("httpRoute.enabled", true, "httpRoute.host", "spsr.example.org", "httpRoute.gateway", "edge"));
        assertThatThrownBy(() -> Manifests.render(values)).hasMessageContaining("httpRoute.httpsListener");

        values.put("httpRoute.tlsEndsElsewhere", true);
        assertThat(Manifests.render(values).get("HTTPRoute", "sky-spsr").toString())
                .doesNotContain("sectionName");

        values.putAll(Map.of("httpRoute.tlsEndsElsewhere", false, "httpRoute.httpsListener", "https"));
        Manifests chart = Manifests.render(values);
        JsonNode route = chart.get("HTTPRoute", "sky-spsr").get("spec");
        assertThat(route.at("/parentRefs/0/sectionName").asString()).isEqualTo("https");
        JsonNode backend = route.at("/rules/0/backendRefs/0");
        assertThat((Object) chart.get("Service", backend.get("name").asString()).at("/spec/ports/0/port"))
                .isEqualTo(backend.get("port"));
    }

    @Test
    void anIssuerNeedsAnAudience() {
        String issuer = "https://id.example.org";
        assertThatThrownBy(() -> Manifests.render(Map.of("auth.oidcIssuerUri", issuer)))
                .hasMessageContaining("auth.oidcAudience");
        assertThat(Manifests.render(Map.of("auth.oidcIssuerUri", issuer, "auth.oidcAudience", "spsr"))
                        .environment("api"))
                .containsEntry("SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_AUDIENCES", "spsr");
    }
}
