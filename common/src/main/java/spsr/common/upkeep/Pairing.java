package spsr.common.upkeep;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import spsr.common.SettingException;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;
import spsr.common.store.Scratch;
import spsr.common.store.StoredFile;

/** Ties one object store to one database, by a mark in the store. A wrong pair is refused before either is written. */
final class Pairing {
    private static final Logger LOG = LoggerFactory.getLogger(Pairing.class);

    /** A database at any version of the schema, or before the first. */
    private record Database(
            @Nullable UUID id, boolean paired, @Nullable UUID newestJob) {}

    private final JdbcClient sql;
    private final ObjectStore store;
    private final String settings;
    private final String consent;
    private final @Nullable Ownership ownership;
    private boolean adopted;

    /**
     * Makes the check.
     *
     * @param settings the names of those that choose the database and the store
     * @param consent the value of SPSR_ADOPT_STORE
     * @param ownership absent for a data folder, whose copy brings a store of its own
     */
    Pairing(JdbcClient sql, ObjectStore store, String settings, String consent, @Nullable Ownership ownership) {
        this.sql = sql;
        this.store = store;
        this.settings = settings;
        this.consent = consent;
        this.ownership = ownership;
    }

    /** Checks the pair, then migrates the database, then marks the store. */
    void establish(Runnable migration, Scratch scratch) throws IOException {
        // Another process may make its first start between the reading of the one and the other.
        if (refusal().isPresent()) {
            Optional<String> confirmed = refusal();
            if (confirmed.isPresent()) {
                throw new SettingException(settings, "is wrong: " + confirmed.get());
            }
        }
        Optional<String> owned = ownership == null ? Optional.empty() : ownership.refusal(consent, adopted);
        if (owned.isPresent()) {
            throw new SettingException(settings, "is wrong: " + owned.get());
        }
        migration.run();
        store.create();
        if (ownership != null) {
            ownership.renew();
        }
        String own = Keys.mark(
                sql.sql("select id from installation").query(UUID.class).single());
        List<String> marks = marks();
        if (!marks.contains(own)) {
            try (Scratch.Folder folder = scratch.newFolder()) {
                store.put(own, Files.writeString(folder.path().resolve("mark"), "SPSR object store, layout 1\n"));
            }
            for (String other : marks) {
                LOG.warn("This database has adopted {} from the one that left the mark {}", store, other);
                store.delete(other);
            }
        }
        sql.sql("update installation set paired = true where not paired").update();
    }

    private Optional<String> refusal() throws IOException {
        Database database = readDatabase();
        boolean exists = store.exists();
        List<String> marks = exists ? marks() : List.of();
        if (database.id() != null && marks.contains(Keys.mark(database.id()))) {
            return Optional.empty();
        }
        boolean holdsJobs = exists && store.holdsAny(Keys.JOBS);
        UUID job = database.newestJob();
        if (job == null && holdsJobs) {
            return Optional.of(
                    "the database has no jobs, but %s holds some. Nothing was changed. An empty database never adopts"
                                    .formatted(store)
                            + " them: use or restore the database that belongs with them, or start with an empty store.");
        }
        boolean bothNew = job == null && !database.paired();
        if (marks.isEmpty() && (bothNew || (job != null && holdsJobs && store.holdsAny(Keys.job(job))))) {
            return Optional.empty();
        }
        String code = adoptionCode((job == null ? null : database.id()) + " " + store + " " + marks);
        adopted = consent.strip().equals(code);
        if (adopted) {
            return Optional.empty();
        }
        String mismatch = marks.isEmpty()
                ? "the database keeps its files in another store than " + store
                        + (exists ? "" : ", which does not exist")
                : store + " belongs to another database";
        return Optional.of(mismatch + ". Nothing was changed. To adopt this pair on purpose, stop whatever else uses"
                + " either, and start once with SPSR_ADOPT_STORE=" + code + ".");
    }

    /** It fits only this pair as it stands, so a setting that is left in place excuses no later slip. */
    static String adoptionCode(String pair) {
        byte[] digest = StoredFile.newDigest().digest(pair.getBytes(UTF_8));
        return "pair-" + HexFormat.of().formatHex(digest, 0, 4);
    }

    /** Beside the marks lie the owner's record, and any file that a put left when it was cut short. */
    private List<String> marks() throws IOException {
        return store.list(Keys.INSTALLATIONS).stream()
                .filter(key -> !key.contains("."))
                .sorted()
                .toList();
    }

    private Database readDatabase() {
        List<String> tables = sql.sql("""
                select tablename::text from pg_tables
                where schemaname = current_schema() and tablename <> 'flyway_schema_history'
                """).query((row, _) -> row.getString(1)).list();
        if (tables.isEmpty()) {
            return new Database(null, false, null);
        }
        if (!tables.containsAll(List.of("installation", "job", "reservation"))) {
            throw new SettingException(
                    settings, "is wrong: the database holds another program's tables. Give SPSR one of its own.");
        }
        return sql.sql("""
                select id, to_jsonb(installation) @> '{"paired": true}', (select id from job order by created_at desc limit 1)
                from installation
                """)
                .query((row, _) ->
                        new Database(row.getObject(1, UUID.class), row.getBoolean(2), row.getObject(3, UUID.class)))
                .single();
    }
}
