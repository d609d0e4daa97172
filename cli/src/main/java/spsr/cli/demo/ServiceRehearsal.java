package spsr.cli.demo;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Starts and stops a service that lists its classes in a given folder, so that the launcher can store them. */
public final class ServiceRehearsal {
    private ServiceRehearsal() {}

    public static void main(String[] arguments) throws IOException {
        Path log = Path.of(arguments[0], "service.log");
        try (PrivateService service =
                new PrivateService(log, "-XX:DumpLoadedClassList=" + log.resolveSibling("classes"))) {
            service.address();
        } catch (IOException e) {
            Files.copy(log, System.err);
            System.exit(1);
        }
    }
}
