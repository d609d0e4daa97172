package spsr.cli.server;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The whole service in one process. */
@Command(name = "serve", description = "Run the service on this machine, with its own database in a folder.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class ServeCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Option(names = "--port", paramLabel = "N", description = "The HTTP port; 0 takes any free one. Default: 8080.")
    private @Nullable Integer port;

    @Option(
            names = "--address",
            paramLabel = "ADDRESS",
            description = "The address to listen on. Beyond loopback it needs authentication. Default: 127.0.0.1.")
    private @Nullable String address;

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            defaultValue = "${env:SPSR_DATA_DIR:-spsr-data}",
            description = "Where jobs and their files are kept. Default: ${DEFAULT-VALUE}.")
    private Path dataDir;

    @Override
    public Integer call() throws IOException, InterruptedException {
        return new Launch(Role.SERVE, port, address).run(spec.commandLine(), new OneMachine(dataDir));
    }
}
