package spsr.cli.page;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Node;
import spsr.core.testing.Oracles;

/** Uses the page in a real browser, on a real service. The parts share one browser and one server. */
class PageIT {
    @TempDir
    static Path data;

    @AutoClose
    static Chromium chromium;

    @AutoClose
    static Node service;

    @BeforeAll
    static void start() throws IOException {
        Path program = Oracles.program("chromium");
        service = Node.serve(data.resolve("data"), Map.of());
        chromium = new Chromium(program);
    }

    @Nested
    class OneMap extends FormBehaviour {}

    @Nested
    class SeveralBands extends BandsBehaviour {}

    @Nested
    class Sending extends SendingBehaviour {}

    @Nested
    class Life extends LifeBehaviour {}

    @Nested
    class Results extends ResultsBehaviour {}

    @Nested
    class Sources extends SourcesBehaviour {}

    @Nested
    class InACluster extends ClusterBehaviour {}
}
