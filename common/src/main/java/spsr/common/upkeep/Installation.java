package spsr.common.upkeep;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.UUID;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;
import spsr.common.store.Scratch;

/** Ties the object store to one database. With a wrong or empty database, every object would look orphaned. */
@Component
class Installation {
    private final JdbcClient sql;
    private final ObjectStore store;
    private final Scratch scratch;

    Installation(JdbcClient sql, ObjectStore store, Scratch scratch) {
        this.sql = sql;
        this.store = store;
        this.scratch = scratch;
    }

    /** Leaves this database's mark in the store, and throws if another's is there too. */
    void requireOwnStore() throws IOException {
        String own = Keys.INSTALLATIONS
                + sql.sql("select id from installation").query(UUID.class).single();
        List<String> marks = store.list(Keys.INSTALLATIONS);
        if (!marks.contains(own)) {
            try (Scratch.Folder folder = scratch.newFolder()) {
                store.put(own, Files.writeString(folder.path().resolve("mark"), "SPSR object store, layout 1\n"));
            }
        }
        for (String mark : marks) {
            if (!mark.startsWith(own)) {
                throw new IOException("Another database has used this object store, so no orphans are removed."
                        + " If its jobs may be deleted, delete the object " + mark);
            }
        }
    }
}
