package spsr.cli.server;

import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** One of a cluster's API processes. */
@Command(
        name = "api",
        description = "Run the HTTP API of a cluster, on PostgreSQL, RabbitMQ and S3.",
        footer = "%nThe settings are environment variables: see docs/operations.md.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class ApiCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Option(names = "--port", paramLabel = "N", description = "The HTTP port. Default: SERVER_PORT, else 8080.")
    private @Nullable Integer port;

    @Option(
            names = "--address",
            paramLabel = "ADDRESS",
            description = "The address to listen on. Default: SERVER_ADDRESS, else 127.0.0.1.")
    private @Nullable String address;

    @Override
    public Integer call() throws IOException, InterruptedException {
        return new Launch(Role.API, port, address).run(spec.commandLine(), new ClusterServers());
    }
}
