package spsr.common.upkeep;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import spsr.common.store.ForeignStoreException;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;
import spsr.common.store.Scratch;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/**
 * Which of a database and its copies may change a bucket. A copy has all of the original's rows, its mark too, so the
 * bucket names the running server that owns it, with a heartbeat that is counted there and in the database.
 *
 * <p>A process that follows its URL through a restart or a failover takes the bucket along. Any other server gets it only
 * once the heartbeat has stopped, and then only if it is the same database and knows the last beat, or by consent.
 */
final class Ownership {
    private static final Logger LOG = LoggerFactory.getLogger(Ownership.class);
    private static final int LONGEST_RECORD_BYTES = 4096;

    /** A start after a restart of the database waits this long, which must fit in a container's time to start. */
    private static final Duration LONGEST_SILENCE = Duration.ofSeconds(30);

    /** A process skips its beat if another has just made one, so two intervals may pass without any. */
    private static final int INTERVALS_OF_SILENCE = 4;

    /**
     * A dump differs from its original in the database. A snapshot of the disk or a standby differs only in the start.
     *
     * @param database the server's system identifier, and the names of the database and the schema
     */
    record Server(String database, String startedAt) {}

    /**
     * The record in the bucket.
     *
     * @param store the one that it was written to; in a copy of the bucket it binds nobody
     * @param silenceMillis after this long without a beat, no process of the owner is running
     */
    record Owner(String store, Server server, long heartbeat, long silenceMillis) {}

    private final JdbcClient sql;
    private final ObjectStore store;
    private final Scratch scratch;
    private final Duration silence;
    private final Set<Server> followed = new HashSet<>();
    private @Nullable Owner seen;
    private long seenSince;
    private volatile long confirmedUntil = System.nanoTime();
    private volatile boolean lost;

    Ownership(JdbcClient sql, ObjectStore store, Scratch scratch, Duration lease) {
        this.sql = sql;
        this.store = store;
        this.scratch = scratch;
        this.silence = Collections.min(List.of(lease, LONGEST_SILENCE));
    }

    Duration interval() {
        return silence.dividedBy(INTERVALS_OF_SILENCE);
    }

    boolean isLost() {
        return lost;
    }

    /**
     * Says why this database may not start on the bucket, after watching for its owner's heartbeat if need be. It writes
     * nothing, and works before the first migration.
     *
     * @param adopted whether the operator has already consented to this pair
     */
    synchronized Optional<String> refusal(String consent, boolean adopted) throws IOException {
        Server own = identify();
        Owner first = store.exists() ? read() : null;
        if (first == null || isFree(first, own)) {
            return Optional.empty();
        }
        LOG.info("Watching {} for {} s, to see whether another database uses it", store, first.silenceMillis() / 1000);
        Owner owner = first;
        for (long end = seenSince + Duration.ofMillis(first.silenceMillis()).toNanos(); System.nanoTime() - end < 0; ) {
            LockSupport.parkNanos(Duration.ofMillis(first.silenceMillis() / 20).toNanos());
            owner = requireNonNull(read());
            if (isFree(owner, own)) {
                return Optional.empty();
            }
        }
        if (!owner.equals(first)) {
            return Optional.of(store + " is in use by another live database ("
                    + owner.server().database()
                    + "). Nothing was changed. Give a copy of a database a copy of the bucket.");
        }
        String code = Pairing.adoptionCode(own.database() + " " + owner);
        if (adopted || isUpToDate(owner, own) || consent.strip().equals(code)) {
            followed.add(owner.server());
            return Optional.empty();
        }
        return Optional.of("this database is a copy or an older state of the one that owns " + store + " ("
                + owner.server().database() + "). Nothing was changed. If it replaces that one for good, as after a"
                + " restore, or if this bucket is a copy too, start once with SPSR_ADOPT_STORE=" + code + ".");
    }

    /** Throws unless the bucket is known to be this database's. No other can have taken it so soon after a check. */
    void confirm() throws IOException {
        if (lost || System.nanoTime() - confirmedUntil >= 0) {
            renew();
        }
    }

    /** Checks the owner, and makes a beat unless another process has made one since the last check. */
    synchronized void renew() throws IOException {
        long start = System.nanoTime();
        Owner before = seen;
        Owner owner = read();
        Server own = identify();
        lost = owner != null && !isFree(owner, own) && !(isSilent(owner) && isUpToDate(owner, own));
        if (owner != null && lost) {
            throw new ForeignStoreException("Another database (%s) owns %s, so this one changes nothing there"
                    .formatted(owner.server().database(), store));
        }
        followed.add(own);
        if (owner == null || owner.equals(before) || !owner.server().equals(own)) {
            beat(own, owner == null ? 0 : owner.heartbeat());
        }
        confirmedUntil = start + 2 * interval().toNanos();
    }

    /** The database counts first, so that it is never behind a bucket of its own. */
    private void beat(Server own, long last) throws IOException {
        long heartbeat = sql.sql("update installation set heartbeat = greatest(heartbeat, ?) + 1 returning heartbeat")
                .param(last)
                .query(Long.class)
                .single();
        Owner record = new Owner(store.toString(), own, heartbeat, silence.toMillis());
        try (Scratch.Folder folder = scratch.newFolder()) {
            store.put(
                    Keys.OWNER,
                    Files.write(
                            folder.path().resolve("owner"), JsonMapper.shared().writeValueAsBytes(record)));
        }
        see(record);
    }

    private boolean isFree(Owner owner, Server own) {
        return owner.server().equals(own)
                || followed.contains(owner.server())
                || !owner.store().equals(store.toString());
    }

    private boolean isSilent(Owner owner) {
        return System.nanoTime() - seenSince
                >= Duration.ofMillis(owner.silenceMillis()).toNanos();
    }

    private boolean isUpToDate(Owner owner, Server own) {
        return owner.server().database().equals(own.database())
                && sql.sql("select to_regclass('installation') is not null")
                        .query(Boolean.class)
                        .single()
                && sql.sql("select coalesce((to_jsonb(installation) -> 'heartbeat')::bigint, 0) >= ? from installation")
                        .param(owner.heartbeat())
                        .query(Boolean.class)
                        .single();
    }

    private Server identify() {
        return sql.sql("""
                select concat_ws('/', system_identifier, current_database(), current_schema()),
                    extract(epoch from pg_postmaster_start_time())::text
                from pg_control_system()
                """)
                .query((row, _) -> new Server(row.getString(1), row.getString(2)))
                .single();
    }

    /** A record that was seen is not forgotten, since a store may have none for the moment in which it is replaced. */
    private @Nullable Owner read() throws IOException {
        try (InputStream in = store.open(Keys.OWNER, 0, LONGEST_RECORD_BYTES)) {
            see(JsonMapper.shared().readValue(in.readAllBytes(), Owner.class));
        } catch (NoSuchFileException _) {
            // No database has owned the bucket yet.
        } catch (JacksonException _) {
            if (seen == null) {
                see(new Owner(store.toString(), new Server("its record is damaged", ""), 0, silence.toMillis()));
            }
        }
        return seen;
    }

    private void see(Owner owner) {
        if (!owner.equals(seen)) {
            seen = owner;
            seenSince = System.nanoTime();
        }
    }
}
