package spsr.common;

import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class PeriodicTaskTest {
    private final AtomicInteger turns = new AtomicInteger();

    @Test
    void eachKindOfFailureIsLoggedOnceUntilTheWorkSucceeds() {
        Logger logger = (Logger) LoggerFactory.getLogger(PeriodicTask.class);
        ListAppender<ILoggingEvent> log = new ListAppender<>();
        log.start();
        logger.addAppender(log);
        logger.setLevel(Level.INFO);
        PeriodicTask task = new PeriodicTask("trial", Duration.ofMillis(1), this::turn);

        task.start();
        try {
            await("the last turn").until(() -> turns.get() > 7);
        } finally {
            task.stop();
            logger.detachAppender(log);
            logger.setLevel(null);
        }

        String failed = "The periodic task 'trial' failed, and will be tried again: ";
        assertThat(log.list)
                .extracting(ILoggingEvent::getFormattedMessage)
                .filteredOn(line -> line.contains("'trial'"))
                .containsExactly(
                        failed + "java.io.IOException: database",
                        failed + "java.lang.IllegalStateException: broker",
                        "The periodic task 'trial' works again",
                        failed + "java.io.IOException: database",
                        "The periodic task 'trial' works again");
    }

    private void turn() throws IOException {
        switch (turns.incrementAndGet()) {
            case 1, 2, 4, 6 -> throw new IOException("database");
            case 3 -> throw new IllegalStateException("broker");
            default -> {}
        }
    }
}
