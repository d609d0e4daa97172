package spsr.cli.server;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** One of a cluster's workers. */
@Command(
        name = "worker",
        description = "Run a cluster's jobs, on PostgreSQL, RabbitMQ and S3.",
        footer = "%nThe settings are environment variables: see docs/operations.md.")
@SuppressWarnings("NullAway.Init") // picocli fills the field.
public final class WorkerCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Override
    public Integer call() throws IOException, InterruptedException {
        return new Launch(Role.WORKER, null, null).run(spec.commandLine(), new ClusterServers());
    }
}
