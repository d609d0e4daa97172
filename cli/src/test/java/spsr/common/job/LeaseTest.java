package spsr.common.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.cli.server.testing.Await;
import spsr.core.Inspection;
import spsr.core.Progress;
import spsr.core.testing.Oracles;

/** The statements of a job's life, on a real PostgreSQL. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Tag("slow")
class LeaseTest {
    private static final Duration HOUR = Duration.ofHours(1);

    @AutoClose
    private EmbeddedPostgres postgres;

    private JdbcClient sql;
    private Leases leases;

    @BeforeAll
    void start() throws IOException {
        postgres = new EmbeddedPostgres(Files.createTempDirectory(Oracles.ROOT.resolve("cli/target"), "postgres"));
        postgres.start();
        DataSource database =
                new DriverManagerDataSource(postgres.jdbcUrl(), EmbeddedPostgres.USER, postgres.password());
        Flyway.configure().dataSource(database).load().migrate();
        sql = JdbcClient.create(database);
        leases = new Leases(
                sql,
                new JobMetrics(new SimpleMeterRegistry()),
                new JobSettings(HOUR, 3, Duration.ofMinutes(1), HOUR, HOUR, HOUR, null));
    }

    @BeforeEach
    void forgetJobs() {
        sql.sql("truncate job, turn cascade").update();
    }

    /** A standby that lagged has forgotten the first claim, and so gives its number again. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anAttemptThatWasSupersededCanWriteNothing(boolean forgotten) {
        queue("ada");
        Lease stale = leases.claim(1).orElseThrow();
        sql.sql("update job set lease_until = now()").update();
        assertThat(leases.reclaimExpired()).isEqualTo(1);
        sql.sql("update job set due_at = now(), attempts = ?")
                .param(forgotten ? 0 : 1)
                .update();
        Lease current = leases.claim(1).orElseThrow();
        assertThat(current.attempt() == stale.attempt()).isEqualTo(forgotten);
        Map<String, Object> row = sql.sql("select job::text from job").query().singleRow();

        assertThat(List.of(
                        stale.renew(JobProgress.NONE, List.of("late"), List.of(new Progress(1, 1, 1, 1))),
                        stale.announce("late"),
                        stale.pointAt(List.of("late")),
                        stale.postpone("late"),
                        stale.complete(List.of(), new Inspection(Map.of(), Map.of(), List.of(), 1)),
                        stale.fail(new JobError(null, "late", "late")),
                        stale.crash("late", "late"),
                        stale.handBack()))
                .containsOnly(false);

        assertThat(sql.sql("select job::text from job").query().singleRow()).isEqualTo(row);
        assertThat(sql.sql("select * from job_iteration").query().listOfRows()).isEmpty();
        assertThat(current.pointAt(List.of("timely"))).isTrue();
    }

    @Test
    void theWaitDoublesWithEachCrashUpToTheLimit() {
        queue("ada");
        for (int minutes : new int[] {1, 2}) {
            leases.claim(1).orElseThrow().crash("it broke", "Mend it.");
            assertThat(leases.claim(1)).isEmpty();
            assertThat(sql.sql("select ceil(extract(epoch from due_at - now()) / 60) from job")
                            .query(Integer.class)
                            .single())
                    .isEqualTo(minutes);
            sql.sql("update job set due_at = now()").update();
        }
        leases.claim(1).orElseThrow().crash("it broke", "Mend it.");

        assertThat(sql.sql("select status || error from job")
                        .query(String.class)
                        .single())
                .startsWith("ERROR")
                .contains("3 times", "it broke");
    }

    @Test
    void aJobThatWaitsForADiskUsesUpNoAttempt() {
        queue("ada");
        for (int attempt = 1; attempt <= 10; attempt++) {
            assertThat(leases.claim(1).orElseThrow().postpone("The disk is full."))
                    .isTrue();
            assertThat(leases.claim(1)).isEmpty();
            sql.sql("update job set due_at = now()").update();
        }

        assertThat(sql.sql("select status, failures, run_warnings from job")
                        .query()
                        .singleRow()
                        .values())
                .containsExactly("QUEUED", 0, "[\"The disk is full.\"]");
    }

    @Test
    void workersThatRaceClaimEachJobOnce() {
        List<UUID> queued =
                IntStream.range(0, 12).mapToObj(job -> queue("user" + job % 3)).toList();

        List<CompletableFuture<List<UUID>>> workers = IntStream.range(0, 4)
                .mapToObj(_ -> CompletableFuture.supplyAsync(
                        () -> Stream.generate(() -> leases.claim(1))
                                .takeWhile(Optional::isPresent)
                                .map(lease -> lease.orElseThrow().jobId())
                                .toList(),
                        Thread::startVirtualThread))
                .toList();

        assertThat(workers.stream().flatMap(worker -> worker.join().stream()))
                .containsExactlyInAnyOrderElementsOf(queued);
    }

    @Test
    void usersTakeTurnsEvenIfTheyDeleteEachJobAndEachOnesJobsKeepTheirOrder() {
        List<UUID> adas = List.of(queue("ada"), queue("ada"), queue("ada"));
        List<UUID> veras = List.of(queue("vera"), queue("vera"));

        List<UUID> served = new ArrayList<>();
        for (Optional<Lease> lease = leases.claim(1); lease.isPresent(); lease = leases.claim(1)) {
            served.add(lease.get().jobId());
            sql.sql("delete from job where id = ?").param(served.getLast()).update();
        }

        assertThat(served).containsExactly(adas.get(0), veras.get(0), adas.get(1), veras.get(1), adas.get(2));
    }

    @Test
    void aJobWhoseRowIsLockedForAMomentIsNotPassedOver() throws SQLException {
        UUID id = queue("ada");
        CompletableFuture<Optional<Lease>> claim;
        try (Connection publisher =
                DriverManager.getConnection(postgres.jdbcUrl(), EmbeddedPostgres.USER, postgres.password())) {
            publisher.setAutoCommit(false);
            publisher.createStatement().execute("update job set published_at = now()");
            claim = CompletableFuture.supplyAsync(() -> leases.claim(1));
            Await.await("the claim")
                    .until(() -> claim.isDone()
                            || sql.sql("select exists (select from pg_locks where not granted)")
                                    .query(Boolean.class)
                                    .single());
            publisher.commit();
        }

        assertThat(claim.join().map(Lease::jobId)).contains(id);
    }

    private UUID queue(String owner) {
        return sql.sql("""
                insert into job (id, owner, name, status, options, inputs, understood, memory_bytes, input_bytes, fingerprint)
                values (gen_random_uuid(), ?, '', 'QUEUED', '{}', '[]', '{}', 1, 0, '') returning id
                """).param(owner).query(UUID.class).single();
    }
}
