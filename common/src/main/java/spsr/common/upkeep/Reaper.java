package spsr.common.upkeep;

import org.springframework.stereotype.Component;
import spsr.common.job.Leases;
import spsr.common.queue.Relay;

/** Takes jobs back from workers whose leases have run out. */
@Component
class Reaper {
    private final Leases leases;
    private final Relay relay;
    private boolean afterOutage;

    Reaper(Leases leases, Relay relay) {
        this.leases = leases;
        this.relay = relay;
    }

    void reap() {
        try {
            if (afterOutage) {
                // No worker could renew while the database was away, so each gets a new chance to.
                leases.extendAll();
                afterOutage = false;
            } else if (leases.reclaimExpired() > 0) {
                relay.wake();
            }
        } catch (RuntimeException e) {
            afterOutage = true;
            throw e;
        }
    }
}
