package spsr.cli.server.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.springframework.util.FileSystemUtils;

/** JVM flags that shorten the start of a service, on which the tests spend most of their time. */
final class QuickStart {
    private static final String UNVERIFIED = " -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote";
    private static final String PLAIN_COMPILER = "-XX:TieredStopAtLevel=1";

    /** The solver needs the optimising compiler, but the code that only starts the service does not. */
    private static final String LATE_OPTIMISER = "-XX:Tier4InvocationThreshold=50000 -XX:Tier4CompileThreshold=50000";

    private static Path archive;

    private QuickStart() {}

    static synchronized String flags(boolean solves) throws IOException {
        if (archive == null) {
            archive = archiveClasses();
        }
        return (solves ? LATE_OPTIMISER : PLAIN_COMPILER) + UNVERIFIED + " -XX:SharedArchiveFile=" + archive;
    }

    /** Runs one service, which stores the classes that it has loaded, ready to be mapped. */
    private static Path archiveClasses() throws IOException {
        Path file = Files.createTempFile("spsr-classes", ".jsa");
        file.toFile().deleteOnExit();
        Path data = Files.createTempDirectory("spsr-training");
        String flags = PLAIN_COMPILER + UNVERIFIED + " -XX:ArchiveClassesAtExit=" + file;
        try (Node node = Node.serve(data.resolve("data"), Map.of("SPSR_JAVA_OPTS", flags))) {
            new Client(node.url()).get("/jobs").expect(200);
        } finally {
            FileSystemUtils.deleteRecursively(data);
        }
        return file;
    }
}
