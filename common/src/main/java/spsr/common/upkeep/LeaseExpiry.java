package spsr.common.upkeep;

import org.springframework.stereotype.Component;
import spsr.common.job.Leases;
import spsr.common.queue.JobPublisher;
import spsr.common.store.Disk;

/** Takes jobs back from workers whose leases have run out. */
@Component
class LeaseExpiry {
    private final Leases leases;
    private final JobPublisher publisher;
    private final Disk disk;
    private boolean afterOutage;

    LeaseExpiry(Leases leases, JobPublisher publisher, Disk disk) {
        this.disk = disk;
        this.leases = leases;
        this.publisher = publisher;
    }

    void reclaim() {
        try {
            if (disk.databaseFault().isPresent()) {
                afterOutage = true;
            } else if (afterOutage) {
                // No worker could renew while the database was away or its disk was full, so each gets a new chance to.
                leases.extendAll();
                afterOutage = false;
            } else if (leases.reclaimExpired() > 0) {
                publisher.wake();
            }
        } catch (RuntimeException e) {
            afterOutage = true;
            throw e;
        }
    }
}
