package spsr.common.upkeep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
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
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.common.store.Disk;
import spsr.common.store.FolderStore;
import spsr.common.store.ForeignStoreException;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;
import spsr.common.store.S3Store;
import spsr.common.store.Scratch;
import spsr.core.testing.Oracles;

/** A real PostgreSQL, and a snapshot of its disk that runs beside it, as a trial or a promoted standby does. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Tag("slow")
class OwnershipTest {
    private static final Duration LEASE = Duration.ofMillis(200);

    @AutoClose
    private EmbeddedPostgres original;

    @AutoClose
    private EmbeddedPostgres snapshot;

    @AutoClose
    private Scratch scratch;

    private Path bucket;
    private ObjectStore store;

    @BeforeAll
    void startBoth(@TempDir Path folder) throws IOException {
        original = new EmbeddedPostgres(folder.resolve("original"));
        original.start();
        Flyway.configure().dataSource(at(original)).load().migrate();
        JdbcClient.create(at(original))
                .sql("create role plain login password '" + original.password()
                        + "'; grant all on installation to plain")
                .update();
        original.close();
        Oracles.run("cp", "-a", folder.resolve("original"), folder.resolve("snapshot"));
        snapshot = new EmbeddedPostgres(folder.resolve("snapshot"));
        original.start();
        snapshot.start();
        scratch = new Scratch(folder.resolve("scratch"), Long.MAX_VALUE, new Disk(folder, null));
    }

    @BeforeEach
    void makeThemEqual(@TempDir Path folder) throws IOException {
        bucket = folder.resolve("bucket");
        store = new FolderStore(bucket);
        setHeartbeat(original, 0);
        setHeartbeat(snapshot, 0);
    }

    @Test
    void aSnapshotThatKnowsEveryBeatIsRefusedWhileTheOriginalBeatsWhateverItsCode() throws IOException {
        Ownership live = started(at(original), "");
        String code = codeIn(process(at(snapshot)).refusal("", false).orElseThrow());
        setHeartbeat(snapshot, 1000);
        // The original beats each time that the snapshot looks, so the test does not depend on the clock.
        ObjectStore watched = (ObjectStore) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {ObjectStore.class}, (_, method, arguments) -> {
                    if (method.getName().equals("open")) {
                        live.renew();
                    }
                    return method.invoke(store, arguments);
                });

        assertThat(new Ownership(JdbcClient.create(at(snapshot)), watched, scratch, LEASE).refusal(code, true))
                .hasValueSatisfying(
                        refusal -> assertThat(refusal).contains("in use").doesNotContain("SPSR_ADOPT_STORE"));
        assertThat(live.isLost()).isFalse();
    }

    @Test
    void anOlderSnapshotNeedsTheCodeAndTheOriginalThenChangesNothing() throws IOException {
        Ownership first = started(at(original), "");
        Path result = Files.writeString(bucket.resolve("result"), "fluxes");
        byte[] record = Files.readAllBytes(bucket.resolve(Keys.OWNER));

        String refusal = process(at(snapshot)).refusal("true", false).orElseThrow();
        assertThat(refusal).contains("older state");
        assertThat(bucket.resolve(Keys.OWNER)).hasBinaryContent(record);

        started(at(snapshot), codeIn(refusal));
        ObjectStore displaced = new OwnedStore(store, first);
        assertThatThrownBy(() -> displaced.delete("result")).isInstanceOf(ForeignStoreException.class);
        assertThatThrownBy(() -> displaced.put("another", result)).isInstanceOf(ForeignStoreException.class);
        assertThat(displaced.isOurs()).isFalse();
        assertThat(store.list("")).containsExactlyInAnyOrder("result", Keys.OWNER);
        assertThat(process(at(original)).refusal(codeIn(refusal), false)).isPresent();
    }

    @Test
    void aRunningProcessTakesTheBucketAlongToAStandbyThatLags() throws IOException {
        DelegatingDataSource address = new DelegatingDataSource(at(original));
        Ownership running = started(address, "");

        address.setTargetDataSource(at(snapshot));
        running.renew();

        started(at(snapshot), "");
        assertThat(process(at(original)).refusal("", false)).isPresent();
    }

    @Test
    void aDatabaseThatWasRestartedWithEverythingElseGoesOnAndNeedsNoSuperuser() throws IOException {
        DataSource plain = new DriverManagerDataSource(original.jdbcUrl(), "plain", original.password());
        started(plain, "");

        original.close();
        original.start();

        assertThat(started(plain, "").isLost()).isFalse();
    }

    @Test
    void aCopyOfTheDatabaseMayHaveACopyOfTheBucket() throws IOException {
        started(at(original), "");
        Oracles.run("cp", "-a", bucket, bucket.resolveSibling("copy"));
        store = new FolderStore(bucket.resolveSibling("copy"));

        assertThat(started(at(snapshot), "").isLost()).isFalse();
    }

    @Test
    void aDamagedRecordIsMendedByItsOwnerAndGivesNobodyElseTheBucket() throws IOException {
        Ownership live = started(at(original), "");
        Files.writeString(bucket.resolve(Keys.OWNER), "");

        assertThat(process(at(snapshot)).refusal("", false)).isPresent();
        live.renew();
        assertThat(process(at(original)).refusal("", false)).isEmpty();
    }

    @Test
    void theStoredRecordStillNamesItsOwner() throws IOException {
        String record = Files.readString(Oracles.ROOT.resolve("cli/src/test/stored/3/owner.json"));
        Files.createDirectories(bucket.resolve(Keys.INSTALLATIONS));
        Files.writeString(
                bucket.resolve(Keys.OWNER), record.replace(new S3Store(null, "spsr", 1).toString(), store.toString()));

        assertThat(process(at(original)).refusal("", false).orElseThrow()).containsPattern("\\(\\d+/spsr/public\\)");
    }

    private Ownership started(DataSource database, String consent) throws IOException {
        Ownership process = process(database);
        assertThat(process.refusal(consent, false)).isEmpty();
        process.renew();
        return process;
    }

    private Ownership process(DataSource database) {
        return new Ownership(JdbcClient.create(database), store, scratch, LEASE);
    }

    private static DataSource at(EmbeddedPostgres server) {
        return new DriverManagerDataSource(server.jdbcUrl(), EmbeddedPostgres.USER, server.password());
    }

    private static void setHeartbeat(EmbeddedPostgres server, long count) {
        JdbcClient.create(at(server))
                .sql("update installation set heartbeat = ?")
                .param(count)
                .update();
    }

    private static String codeIn(String refusal) {
        return refusal.replaceFirst(".*SPSR_ADOPT_STORE=([\\w-]+).*", "$1");
    }
}
