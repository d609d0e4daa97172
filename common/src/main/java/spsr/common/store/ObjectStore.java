package spsr.common.store;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;

/** Files by key. An object appears whole or not at all, and a job's is never changed afterwards. */
public interface ObjectStore {
    /** Whether the bucket or the folder is there. Nothing but {@link #create} works until it is. */
    boolean exists() throws IOException;

    /** False while another database owns the store. Writes and deletions are then refused. */
    default boolean isOurs() {
        return true;
    }

    /** Makes the bucket or the folder, if it is missing. */
    void create() throws IOException;

    /** Stores a file durably. The store may keep a link to it, so the caller may delete the file but not change it. */
    void put(String key, Path file) throws IOException;

    /**
     * Makes a local file, which must not exist yet, and which the caller may delete but not change. After an outage,
     * the same call goes on from the byte that it had reached, which it keeps beside the file.
     *
     * @throws NoSuchFileException when there is no such object
     */
    void fetch(String key, Path file) throws IOException;

    /**
     * Streams a range that starts within the object, up to its end at most.
     *
     * @throws NoSuchFileException when there is no such object
     */
    InputStream open(String key, long offset, long length) throws IOException;

    /** The keys under a prefix that ends with a slash. */
    List<String> list(String prefix) throws IOException;

    /** Whether any key lies under a prefix that ends with a slash. It does not list them all. */
    boolean holdsAny(String prefix) throws IOException;

    /** Does nothing when there is no such object. */
    void delete(String key) throws IOException;
}
