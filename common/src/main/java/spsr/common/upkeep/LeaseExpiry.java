package spsr.common.upkeep;

import org.springframework.stereotype.Component;
import spsr.common.job.Leases;
import spsr.common.queue.JobPublisher;

/** Takes jobs back from workers whose leases have run out. */
@Component
class LeaseExpiry {
    private final Leases leases;
    private final JobPublisher publisher;
    private boolean afterOutage;

    LeaseExpiry(Leases leases, JobPublisher publisher) {
        this.leases = leases;
        this.publisher = publisher;
    }

    void reclaim() {
        try {
            if (afterOutage) {
                // No worker could renew while the database was away, so each gets a new chance to.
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
