package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Node;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ServeIT implements Behaviour {
    @AutoClose
    private IdentityProvider provider;

    private Deployment service;

    @BeforeAll
    void start(@TempDir Path data) throws Exception {
        provider = new IdentityProvider();
        Node node = Node.serve(data, Deployment.settings(provider));
        service = new Deployment(node, node, data.resolve("objects"), data.resolve("scratch"));
    }

    @AfterAll
    void stop() {
        service.api().close();
        assertThat(service.api().log()).doesNotContain("token-secret", " ERROR ");
    }

    @Override
    public Deployment service() {
        return service;
    }

    @Override
    public IdentityProvider provider() {
        return provider;
    }

    @Test
    void metricsOnTheMainPortNeedAToken() {
        service.stranger().get("/actuator/prometheus").expect(401);
    }
}
