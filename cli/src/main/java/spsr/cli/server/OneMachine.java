package spsr.cli.server;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.core.env.Environment;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.common.PeriodicTask;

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
    public Map<String, Object> prepare(Environment settings) throws IOException {
        DataFolder held = new DataFolder(path);
        folder = held;
        EmbeddedPostgres database = new EmbeddedPostgres(held.folder("postgres"));
        postgres = database;
        database.start();
        supervision.start();
        return Map.of(
                "spring.datasource.url", database.jdbcUrl(),
                "spring.datasource.username", EmbeddedPostgres.USER,
                "spring.datasource.password", database.password(),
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
