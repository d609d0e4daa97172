package spsr.common.upkeep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.cli.server.testing.Folders;
import spsr.common.SettingException;
import spsr.common.store.Disk;
import spsr.common.store.FolderStore;
import spsr.common.store.Scratch;

/** Which databases and stores may start together, on a real PostgreSQL. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Tag("slow")
class PairingTest {
    @AutoClose
    private EmbeddedPostgres postgres;

    @AutoClose
    private SingleConnectionDataSource connection;

    @AutoClose
    private Scratch scratch;

    private JdbcClient sql;
    private Path store;

    @BeforeAll
    void startPostgres(@TempDir Path folder) throws IOException {
        postgres = new EmbeddedPostgres(folder.resolve("postgres"));
        postgres.start();
        connection =
                new SingleConnectionDataSource(postgres.jdbcUrl(), EmbeddedPostgres.USER, postgres.password(), true);
        sql = JdbcClient.create(connection);
        scratch = new Scratch(folder.resolve("scratch"), Long.MAX_VALUE, new Disk(folder, null));
    }

    @BeforeEach
    void emptyBoth(@TempDir Path folder) {
        emptyTheDatabase();
        store = folder.resolve("store");
    }

    @Test
    void anEmptyDatabaseNeverAdoptsAStoreThatHoldsJobs() throws IOException {
        start("");
        addJob();
        emptyTheDatabase();

        assertThat(refusal("true")).contains("never adopts").doesNotContain("SPSR_ADOPT_STORE");
        migrate("latest");
        assertThat(refusal("")).contains("never adopts");
    }

    @Test
    void aDatabaseTakesAnotherStoreOnlyWithTheCodeForThatPair() throws IOException {
        start("");
        addJob();
        store = store.resolveSibling("mistyped");

        String code = codeIn(refusal("true"));
        store = store.resolveSibling("mistyped-again");
        refusal(code);
        store = store.resolveSibling("mistyped");
        start(code);
        start("");
    }

    @Test
    void aDatabaseWithNoJobsYetStillKnowsThatItHasAStore() throws IOException {
        start("");
        store = store.resolveSibling("mistyped");

        assertThat(refusal("")).contains("another store");
    }

    @Test
    void adoptingAnotherDatabasesStoreRemovesItsMarkAndNothingElse() throws IOException {
        start("");
        String theirs = addJob();
        emptyTheDatabase();
        migrate("latest");
        String ours = addJob();

        String refusal = refusal("");
        assertThat(refusal).contains("belongs to another database");
        start(codeIn(refusal));

        String id = sql.sql("select id from installation").query(String.class).single();
        assertThat(Folders.files(store, "")).containsExactlyInAnyOrder("installation/" + id, theirs, ours);
    }

    @Test
    void aDatabaseOfTheFirstSchemaIsNotMigratedUntilItsOwnFilesAreFound() throws IOException {
        migrate("1");
        addJob();
        Path own = store;
        store = store.resolveSibling("mistyped");

        refusal("");
        store = own;
        start("");

        assertThat(tables()).contains("tombstone");
    }

    @Test
    void anotherProgramsDatabaseIsRefused() throws IOException {
        sql.sql("create table invoice (id int)").update();

        assertThat(refusal("")).contains("another program's tables");
    }

    private void start(String consent) throws IOException {
        new Pairing(sql, new FolderStore(store), "A_SETTING", consent, null)
                .establish(() -> migrate("latest"), scratch);
    }

    /** Starts, which must be refused with nothing written. */
    private String refusal(String consent) throws IOException {
        List<String> tables = tables();
        List<String> objects = Folders.files(Files.createDirectories(store), "");
        SettingException refusal = catchThrowableOfType(SettingException.class, () -> start(consent));
        assertThat(refusal).hasMessageStartingWith("A_SETTING");
        assertThat(tables()).isEqualTo(tables);
        assertThat(Folders.files(store, "")).isEqualTo(objects);
        return refusal.getMessage();
    }

    private static String codeIn(String refusal) {
        return refusal.replaceFirst(".*SPSR_ADOPT_STORE=([\\w-]+).*", "$1");
    }

    private void migrate(String version) {
        DataSource database =
                new DriverManagerDataSource(postgres.jdbcUrl(), EmbeddedPostgres.USER, postgres.password());
        Flyway.configure().dataSource(database).target(version).load().migrate();
    }

    private void emptyTheDatabase() {
        sql.sql("drop schema public cascade; create schema public").update();
    }

    private List<String> tables() {
        return sql.sql("select tablename from pg_tables where schemaname = 'public' order by 1")
                .query(String.class)
                .list();
    }

    /** Gives the key of its one object. */
    private String addJob() throws IOException {
        UUID id = UUID.randomUUID();
        sql.sql("""
                insert into job (id, owner, name, status, options, inputs, understood, memory_bytes, input_bytes, fingerprint)
                values (?, 'ada', 'K', 'QUEUED', '{}', '[]', '{}', 1, 1, '')
                """).param(id).update();
        Path inputs = Files.createDirectories(store.resolve("jobs/" + id + "/inputs"));
        return store.relativize(Files.createFile(inputs.resolve("0-map"))).toString();
    }
}
