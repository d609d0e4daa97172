package spsr.cli.server;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.core.env.Environment;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.cli.terminal.Failures;
import spsr.common.CommonConfiguration;
import spsr.common.PeriodicTask;
import spsr.common.store.Disk;
import spsr.common.store.DiskFault;

/** A data folder with its own PostgreSQL. */
final class OneMachine implements Servers {
    private final Path path;
    private volatile @Nullable DataFolder folder;
    private volatile @Nullable EmbeddedPostgres postgres;

    private final PeriodicTask supervision = new PeriodicTask("postgres", Duration.ofSeconds(1), this::revive);

    OneMachine(Path path) {
        this.path = path;
    }

    @Override
    public List<String> profiles() {
        return List.of(CommonConfiguration.ONE_MACHINE);
    }

    @Override
    public Map<String, Object> prepare(Environment settings) throws IOException {
        DataFolder held = new DataFolder(path);
        folder = held;
        EmbeddedPostgres database = new EmbeddedPostgres(held.folder("postgres"));
        postgres = database;
        Path ballast = held.folder("postgres").resolve("ballast");
        // On a full disk this gives up the ballast, which may be enough to start.
        var _ = new Disk(held.folder("scratch"), ballast).fault();
        database.start();
        supervision.start();
        return Map.of(
                "spring.datasource.url", database.jdbcUrl(),
                "spring.datasource.username", EmbeddedPostgres.USER,
                "spring.datasource.password", database.password(),
                "spsr.ballast-file", ballast.toString(),
                "spsr.store-dir", held.folder("objects").toString(),
                "spsr.scratch-dir", held.folder("scratch").toString());
    }

    private void revive() throws IOException {
        if (requireNonNull(postgres).revive()) {
            LoggerFactory.getLogger(OneMachine.class)
                    .warn(
                            "PostgreSQL had stopped, and was started again. Its last words are in postgres/server.previous.log");
        }
    }

    @Override
    public RuntimeException explain(RuntimeException failure) {
        return new Disk(path, null)
                .explain(failure)
                .<RuntimeException>map(fault -> new UncheckedIOException(new IOException(
                        "The disk that holds %s %s. %s%n%s"
                                .formatted(
                                        path,
                                        fault.state(),
                                        fault == DiskFault.FULL ? "Free space on it, and start again." : fault.remedy(),
                                        Failures.describe(failure)),
                        failure)))
                .orElse(failure);
    }

    @Override
    public void release() throws IOException {
        supervision.stop();
        if (postgres != null) {
            postgres.close();
        }
        if (folder != null) {
            folder.release();
        }
    }

    @Override
    public List<String> remarks() {
        return List.of("Jobs are kept in " + requireNonNull(folder).path() + ". Ctrl-C stops the service.");
    }
}
