package spsr.worker;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.retry.RetryException;
import org.springframework.core.retry.RetryPolicy;
import org.springframework.core.retry.RetryTemplate;
import spsr.common.Outages;
import spsr.common.PeriodicTask;
import spsr.common.store.StoreOutageException;

/** Repeats a call while the database or the object store is away, so that an outage does not cost a finished run. */
final class OutageRetry {
    private static final Logger LOG = LoggerFactory.getLogger(OutageRetry.class);

    @FunctionalInterface
    interface Call<T> {
        T call() throws IOException;
    }

    private final RetryPolicy policy;

    OutageRetry(Duration limit, BooleanSupplier giveUp) {
        policy = RetryPolicy.builder()
                .predicate(failure -> (failure instanceof StoreOutageException || Outages.isDatabaseOutage(failure))
                        && !giveUp.getAsBoolean())
                .delay(Duration.ofSeconds(1))
                .maxRetries(Long.MAX_VALUE)
                // To the library, zero is no limit.
                .timeout(limit.plusMillis(1))
                .build();
    }

    void run(PeriodicTask.Task task) throws IOException {
        call(() -> {
            task.run();
            return true;
        });
    }

    /** The limit counts from the first failure, because the call itself may be a long transfer. */
    @SuppressWarnings("UnusedException")
    <T> T call(Call<T> call) throws IOException {
        try {
            return call.call();
        } catch (IOException | RuntimeException e) {
            if (!policy.shouldRetry(e)) {
                throw e;
            }
            LOG.warn("Waiting for an outage to end: {}", e.toString());
        }
        try {
            return new RetryTemplate(policy).execute(call::call);
        } catch (RetryException exhausted) {
            switch (exhausted.getCause()) {
                case IOException e -> throw e;
                case RuntimeException e -> throw e;
                case Error e -> throw e;
                default -> throw new CancellationException();
            }
        }
    }
}
