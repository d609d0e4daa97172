package spsr.common.upkeep;

import org.springframework.context.annotation.Profile;
import org.springframework.stereotype.Component;
import spsr.common.CommonConfiguration;
import spsr.common.job.Admissions;
import spsr.common.job.Leases;
import spsr.common.job.WorkerRegistry;

/** A process that holds its data folder is alone with it, so whatever was under way there has died: no need to wait. */
@Component
@Profile(CommonConfiguration.ONE_MACHINE)
class RestartRecovery {
    RestartRecovery(Leases leases, Admissions admissions, WorkerRegistry registry) {
        leases.reclaimAll();
        admissions.abandonAll();
        registry.clear();
    }
}
