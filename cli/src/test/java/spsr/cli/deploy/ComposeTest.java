package spsr.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.terminal.Invocation;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;

@Tag("slow")
class ComposeTest {
    private static final String JWT = "SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_";

    @TempDir
    Path folder;

    @Test
    void withoutItsSecretsTheFileIsRefused() throws Exception {
        Compose.copyTo(folder);

        Invocation refused = Invocation.of(
                Invocation.process(Oracles.program("docker-compose"), "config").directory(folder.toFile()));

        assertThat(refused.status()).isNotZero();
        assertThat(refused.err()).contains("./compose");
    }

    @Test
    void eachInstallationGetsSecretsOfItsOwnAndKeepsThem() throws Exception {
        List<String> first = secrets(Compose.resolveIn(folder.resolve("one")));

        assertThat(first).doesNotHaveDuplicates().allMatch(secret -> secret.matches("(anonymous:)?\\p{XDigit}{48}"));
        assertThat(secrets(Compose.resolveIn(folder.resolve("one")))).isEqualTo(first);
        assertThat(secrets(Compose.resolveIn(folder.resolve("two")))).doesNotContainAnyElementsOf(first);
        assertThat(Files.getPosixFilePermissions(folder.resolve("one/.env")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }

    @Test
    void whatTheOperatorWroteIsPassedOnAndNothingIsOpenWithoutALogin() throws Exception {
        Files.writeString(
                folder.resolve(".env"),
                "POSTGRES_PASSWORD='my own'\r\nS3_SECRET_KEY=\r\n" + JWT + "ISSUER_URI=https://id.example.org\r\n" + JWT
                        + "AUDIENCES=sky");

        Compose compose = Compose.resolveIn(folder);

        assertThat(compose.environment("api"))
                .containsEntry("SPRING_DATASOURCE_PASSWORD", "my own")
                .containsEntry(JWT + "ISSUER_URI", "https://id.example.org")
                .containsEntry(JWT + "AUDIENCES", "sky")
                .containsEntry("SPSR_AUTH_TOKENS", "");
        assertThat(compose.environment("api").get("SPSR_S3_SECRET_KEY")).hasSize(48);
        assertThat(compose.services().toString()).doesNotContain("ANONYMOUS");
        assertThat(compose.services().propertyNames())
                .filteredOn(name -> compose.services().get(name).has("ports"))
                .containsExactlyInAnyOrder("api", "grafana");
        assertThat(compose.services().at("/s3/command").valueStream().map(JsonNode::asString))
                .contains("-s3.port.iceberg=0", "-s3.port.lance=0");
    }

    private static List<String> secrets(Compose compose) {
        return List.of(
                compose.environment("postgres").get("POSTGRES_PASSWORD"),
                compose.environment("rabbitmq").get("RABBITMQ_DEFAULT_PASS"),
                compose.environment("s3").get("AWS_SECRET_ACCESS_KEY"),
                compose.environment("grafana").get("GF_SECURITY_ADMIN_PASSWORD"),
                compose.environment("api").get("SPSR_AUTH_TOKENS"));
    }
}
