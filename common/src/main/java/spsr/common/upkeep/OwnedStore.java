package spsr.common.upkeep;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import spsr.common.store.ObjectStore;

/** A store that is changed only while this process's database owns it. */
record OwnedStore(ObjectStore store, Ownership ownership) implements ObjectStore {
    @Override
    public boolean isOurs() {
        return !ownership.isLost();
    }

    /** A new object's key is its own, so writing one harms nothing, and need not wait for a fresh check. */
    @Override
    public void put(String key, Path file) throws IOException {
        if (ownership.isLost()) {
            ownership.confirm();
        }
        store.put(key, file);
    }

    @Override
    public void delete(String key) throws IOException {
        ownership.confirm();
        store.delete(key);
    }

    @Override
    public boolean exists() throws IOException {
        return store.exists();
    }

    @Override
    public void create() throws IOException {
        store.create();
    }

    @Override
    public void fetch(String key, Path file) throws IOException {
        store.fetch(key, file);
    }

    @Override
    public InputStream open(String key, long offset, long length) throws IOException {
        return store.open(key, offset, length);
    }

    @Override
    public List<String> list(String prefix) throws IOException {
        return store.list(prefix);
    }

    @Override
    public boolean holdsAny(String prefix) throws IOException {
        return store.holdsAny(prefix);
    }

    @Override
    public String toString() {
        return store.toString();
    }
}
