package spsr.common.queue;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.rabbitmq.client.Channel;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.amqp.AmqpAuthenticationException;
import org.springframework.amqp.AmqpException;
import org.springframework.amqp.core.MessageBuilder;
import org.springframework.amqp.core.MessageDeliveryMode;
import org.springframework.amqp.rabbit.connection.CachingConnectionFactory;
import org.springframework.amqp.rabbit.connection.CorrelationData;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.annotation.Profile;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.stereotype.Component;
import spsr.common.CommonConfiguration;
import spsr.common.SettingException;

/** A quorum queue in RabbitMQ, with confirmed and mandatory publishing. */
@Component
@DependsOnDatabaseInitialization
@Profile(CommonConfiguration.CLUSTER)
class RabbitQueue implements JobQueue {
    private static final Logger LOG = LoggerFactory.getLogger(RabbitQueue.class);

    private static final int CLOSE_TIMEOUT_MILLIS = 2000;

    private final RabbitTemplate rabbit;

    /** During an alarm the broker stops reading from a connection that publishes, so this has one of its own. */
    private final RabbitTemplate publisher;

    private final String name;
    private volatile boolean declared;

    RabbitQueue(CachingConnectionFactory connections, @Value("${spsr.queue:spsr.jobs}") String name) {
        // A blocked connection would hold up the shutdown.
        connections.setCloseTimeout(CLOSE_TIMEOUT_MILLIS);
        this.rabbit = new RabbitTemplate(connections);
        this.publisher = new RabbitTemplate(connections);
        this.name = name;
        publisher.setUsePublisherConnection(true);
        publisher.setMandatory(true);
        try {
            declare();
        } catch (AmqpAuthenticationException e) {
            throw new SettingException(
                    "SPRING_RABBITMQ_USERNAME", "or SPRING_RABBITMQ_PASSWORD is wrong: RabbitMQ refused the login.");
        } catch (AmqpException e) {
            LOG.warn(
                    "RabbitMQ cannot be used ({}). Check SPRING_RABBITMQ_HOST, SPRING_RABBITMQ_PORT and"
                            + " SPRING_RABBITMQ_VIRTUAL_HOST. Until it answers, workers poll the database.",
                    NestedExceptionUtils.getMostSpecificCause(e).toString());
        }
    }

    @Override
    public void publish(UUID jobId) {
        CorrelationData receipt = new CorrelationData();
        onQueue(() -> {
            publisher.send(
                    "",
                    name,
                    MessageBuilder.withBody(jobId.toString().getBytes(UTF_8))
                            .setContentType("text/plain")
                            .setDeliveryMode(MessageDeliveryMode.PERSISTENT)
                            .build(),
                    receipt);
            // The broker confirms a message that no queue took as well, after returning it.
            if (!receipt.getFuture().orTimeout(10, TimeUnit.SECONDS).join().ack() || receipt.getReturned() != null) {
                throw new AmqpException("RabbitMQ did not take the message for job " + jobId);
            }
            return true;
        });
    }

    /** The template consumes with a prefetch of 1, acknowledges the message, and cancels the consumer. */
    @Override
    public boolean take(Duration timeout) {
        return onQueue(() -> rabbit.receive(name, Math.max(1, timeout.toMillis())) != null);
    }

    @Override
    public boolean isEmpty() {
        return declare() == 0;
    }

    private boolean onQueue(BooleanSupplier operation) {
        try {
            if (!declared) {
                declare();
            }
            return operation.getAsBoolean();
        } catch (RuntimeException e) {
            declared = false;
            throw e;
        }
    }

    /** Makes the queue if it is missing, and gives the number of messages that wait in it. */
    private int declare() {
        int waiting = requireNonNull(rabbit.execute(this::declareOn));
        declared = true;
        return waiting;
    }

    private int declareOn(Channel channel) throws IOException {
        return channel.queueDeclare(name, true, false, false, Map.of("x-queue-type", "quorum"))
                .getMessageCount();
    }
}
