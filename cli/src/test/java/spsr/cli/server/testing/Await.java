package spsr.cli.server.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Waits for a condition, for long enough that a loaded machine does not fail a test. */
public final class Await {
    public static final Duration DEADLINE = Duration.ofSeconds(Long.getLong("spsr.deadlineSeconds", 150));

    private Await() {}

    public static ConditionFactory await(String what) {
        return Awaitility.await(what)
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval((polls, _) -> Duration.ofMillis(Math.min(20L * polls, 200)))
                .atMost(DEADLINE);
    }

    public static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
