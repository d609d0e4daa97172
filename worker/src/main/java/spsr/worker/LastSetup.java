package spsr.worker;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import spsr.common.store.StoredFile;
import spsr.core.Request;
import spsr.core.Setup;

/**
 * The set-up that this worker used last, which the next map of a batch need not fetch and load. Only a job with a set-up counts one in
 * its memory, so any other job drops it.
 */
@Component
class LastSetup {
    private static final Logger LOG = LoggerFactory.getLogger(LastSetup.class);

    /** Gives a request that has the set-up's file. */
    interface Fetch {
        Request request() throws IOException;
    }

    /** Each job has its own copy of the file, so it is known by its content, and by the name that results show. */
    private record Held(List<String> identity, Setup setup) {}

    private final AtomicReference<@Nullable Held> held = new AtomicReference<>();

    synchronized Setup get(StoredFile file, Fetch fetch) throws IOException {
        List<String> identity = List.of(file.sha256(), file.name());
        Held same = held.updateAndGet(last -> last != null && last.identity.equals(identity) ? last : null);
        if (same == null) {
            same = new Held(identity, Setup.load(fetch.request()));
            held.set(same);
            LOG.info("Loaded the set-up {}", file.sha256());
        }
        return same.setup;
    }

    void drop() {
        held.set(null);
    }
}
