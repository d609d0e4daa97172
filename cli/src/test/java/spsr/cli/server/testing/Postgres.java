package spsr.cli.server.testing;

import java.io.IOException;
import java.nio.file.Path;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import spsr.cli.server.postgres.EmbeddedPostgres;

/** A real PostgreSQL that can be stopped and started on one port. */
public final class Postgres {
    private final EmbeddedPostgres server;

    Postgres(Path folder) throws IOException {
        server = new EmbeddedPostgres(folder);
    }

    public void start() throws IOException {
        server.start();
    }

    public void stop() throws IOException {
        server.close();
    }

    String url(String database) {
        return server.jdbcUrl().replaceFirst("postgres$", database);
    }

    String password() {
        return server.password();
    }

    JdbcClient sql(String database) {
        return JdbcClient.create(new DriverManagerDataSource(url(database), EmbeddedPostgres.USER, password()));
    }
}
