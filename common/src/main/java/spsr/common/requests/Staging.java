package spsr.common.requests;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.stereotype.Component;
import spsr.common.job.Admissions;
import spsr.common.job.JobInput;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;
import spsr.common.store.StoredFile;
import spsr.common.upkeep.Sweeper;

/** Stores uploads under a reserved id. Unless a job is admitted under it, they go when the reservation does. */
@Component
class Staging {
    private static final Logger LOG = LoggerFactory.getLogger(Staging.class);

    private final Admissions admissions;
    private final ObjectStore store;
    private final Sweeper sweeper;

    Staging(Admissions admissions, ObjectStore store, Sweeper sweeper) {
        this.admissions = admissions;
        this.store = store;
        this.sweeper = sweeper;
    }

    List<JobInput> store(UUID id, List<Submission.Upload> files) throws IOException {
        List<JobInput> inputs = new ArrayList<>();
        for (Submission.Upload file : files) {
            String key = Keys.input(id, file.part(), inputs.size());
            store.put(key, file.path());
            inputs.add(new JobInput(file.part(), new StoredFile(file.name(), key, file.bytes(), file.sha256())));
        }
        return inputs;
    }

    /** The database decides what goes, because a commit whose answer was lost may have succeeded. */
    void abandon(UUID id) {
        try {
            admissions.abandon(id);
            sweeper.tidy(id);
        } catch (DataAccessException e) {
            LOG.warn("The upload {} is left for the sweep: {}", id, e.toString());
        }
    }
}
