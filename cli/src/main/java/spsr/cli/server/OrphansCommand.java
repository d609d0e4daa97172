package spsr.cli.server;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.common.upkeep.Orphans;

/** Lists, and on request deletes, what the store holds and the database never knew. */
@Command(
        name = "orphans",
        description = "List the stored files that the database does not know, as after the restore of an older dump.",
        footer = "%nFor a cluster, give it the environment of an API or a worker: see docs/operations.md.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class OrphansCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            description = "The folder of a stopped 'spsr serve', in place of a cluster.")
    private @Nullable Path dataDir;

    @Option(
            names = "--delete",
            paramLabel = "JOB",
            arity = "1..*",
            description = "Delete the orphans of these jobs, for good.")
    private List<UUID> chosen = new ArrayList<>();

    @Option(names = "--delete-all", description = "Delete all orphans, for good.")
    private boolean all;

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (all && !chosen.isEmpty()) {
            throw new ParameterException(spec.commandLine(), "Give --delete or --delete-all, and not both.");
        }
        if (dataDir != null && !EmbeddedPostgres.livesIn(dataDir.resolve("postgres"))) {
            throw new ParameterException(spec.commandLine(), dataDir + " is not a data folder of 'spsr serve'.");
        }
        return new Launch(Role.ORPHANS, null, null)
                .run(
                        spec.commandLine(),
                        dataDir == null ? new ClusterServers() : new OneMachine(dataDir),
                        started -> run(started.getBean(Orphans.class)));
    }

    private int run(Orphans orphans) throws IOException {
        PrintWriter messages = spec.commandLine().getErr();
        Map<UUID, List<String>> found = orphans.find();
        for (UUID job : chosen) {
            if (!found.containsKey(job)) {
                messages.println("spsr orphans: job " + job + " has no orphans. Nothing was deleted.");
                return ExitCode.USAGE;
            }
        }
        if (!chosen.isEmpty()) {
            found.keySet().retainAll(chosen);
        }
        boolean deleting = all || !chosen.isEmpty();
        if (deleting) {
            orphans.delete(found.keySet());
        }
        List<String> keys =
                found.values().stream().flatMap(Collection::stream).sorted().toList();
        keys.forEach(spec.commandLine().getOut()::println);
        spec.commandLine().getOut().flush();
        messages.printf(
                "%s %d orphaned objects of %d jobs.%n", deleting ? "Deleted" : "Found", keys.size(), found.size());
        return ExitCode.OK;
    }
}
