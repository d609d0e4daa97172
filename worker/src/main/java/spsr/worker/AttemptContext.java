package spsr.worker;

import org.springframework.stereotype.Component;
import spsr.common.job.JobRepository;
import spsr.common.job.JobSettings;
import spsr.common.store.Disk;
import spsr.common.store.ObjectStore;
import spsr.common.store.Scratch;
import spsr.common.upkeep.Sweeper;

/** What every attempt works with. */
@Component
record AttemptContext(
        JobRepository jobs,
        ObjectStore store,
        Scratch scratch,
        Disk disk,
        Sweeper sweeper,
        LastSetup lastSetup,
        WorkerMetrics metrics,
        WorkerSettings settings,
        JobSettings jobSettings) {}
