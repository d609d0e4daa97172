package spsr.common.job;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.repository.Repository;

/** Reads jobs. */
public interface JobRepository extends Repository<Job, UUID> {
    Optional<Job> findById(UUID id);

    Optional<Job> findByIdAndOwner(UUID id, String owner);

    Optional<Job> findByOwnerAndIdempotencyKey(String owner, String idempotencyKey);

    List<Job> findByIdIn(Collection<UUID> ids);

    Page<Job> findByOwnerAndStatusInAndNameContainingIgnoreCase(
            String owner, Collection<JobStatus> statuses, String name, Pageable page);
}
