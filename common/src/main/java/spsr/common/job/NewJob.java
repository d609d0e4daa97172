package spsr.common.job;

import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import spsr.core.Inspection;

/** A request that has been checked, and whose inputs are durable. */
public record NewJob(
        UUID id,
        String owner,
        String name,
        Map<String, String> options,
        List<JobInput> inputs,
        Inspection understood,
        @Nullable String idempotencyKey,
        String fingerprint) {
    long inputBytes() {
        return inputs.stream().mapToLong(input -> input.file().bytes()).sum();
    }
}
