package spsr.cli.server;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.Environment;
import spsr.cli.server.postgres.EmbeddedPostgres;

/** A data folder with its own PostgreSQL. */
final class OneMachine implements Servers {
    private final Path path;
    private volatile @Nullable DataFolder folder;
    private volatile @Nullable EmbeddedPostgres postgres;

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
        return Map.of(
                "spring.datasource.url", database.jdbcUrl(),
                "spring.datasource.username", EmbeddedPostgres.USER,
                "spring.datasource.password", database.password(),
                "spsr.store-dir", held.folder("objects").toString(),
                "spsr.scratch-dir", held.folder("scratch").toString());
    }

    @Override
    public void release() throws IOException {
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
