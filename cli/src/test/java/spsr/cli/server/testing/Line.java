package spsr.cli.server.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The network between a client and an HTTP server, both on loopback. It can break answers off, and it listens in. */
public final class Line implements AutoCloseable {
    private static final int HEARD_BYTES = 2048;

    private final ServerSocket entrance = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final int serverPort;
    private final Queue<String> heard = new ConcurrentLinkedQueue<>();
    private final AtomicInteger cuts = new AtomicInteger();
    private volatile long longestAnswer = Long.MAX_VALUE;
    private volatile boolean downAfterACut;
    private volatile boolean down;

    public Line(URI server) throws IOException {
        serverPort = server.getPort();
        Thread.ofVirtual().start(this::accept);
    }

    public URI endpoint() {
        return URI.create("http://127.0.0.1:" + entrance.getLocalPort());
    }

    /** Breaks every answer off after this many bytes, its headers included. */
    public void cutAfter(long bytes) {
        longestAnswer = bytes;
    }

    /** The same, and after the first cut nothing is answered at all. */
    public void failAfter(long bytes) {
        downAfterACut = true;
        cutAfter(bytes);
    }

    public void mend() {
        longestAnswer = Long.MAX_VALUE;
        downAfterACut = false;
        down = false;
    }

    public int cuts() {
        return cuts.get();
    }

    /** What matches in the starts of the requests since {@link #forget}. */
    public List<String> heard(String regex) {
        Pattern pattern = Pattern.compile(regex, Pattern.CASE_INSENSITIVE);
        return heard.stream()
                .flatMap(text -> pattern.matcher(text).results())
                .map(MatchResult::group)
                .toList();
    }

    public void forget() {
        heard.clear();
    }

    private void accept() {
        try {
            while (!entrance.isClosed()) {
                Socket client = entrance.accept();
                Thread.ofVirtual().start(() -> carry(client));
            }
        } catch (IOException _) {
            // The line was closed.
        }
    }

    private void carry(Socket client) {
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
            client.setTcpNoDelay(true);
            server.setTcpNoDelay(true);
            AtomicLong answered = new AtomicLong();
            Thread.ofVirtual().start(() -> carryRequests(client, server, answered));
            byte[] buffer = new byte[1 << 14];
            for (int count; (count = server.getInputStream().read(buffer)) > 0 && !down; ) {
                int allowed = Math.clamp(longestAnswer - answered.getAndAdd(count), 0, count);
                client.getOutputStream().write(buffer, 0, allowed);
                if (allowed < count) {
                    down = downAfterACut;
                    cuts.incrementAndGet();
                    return;
                }
            }
        } catch (IOException _) {
            // One end has hung up, and now the other is hung up on.
        }
    }

    private void carryRequests(Socket client, Socket server, AtomicLong answered) {
        try (server) {
            byte[] buffer = new byte[1 << 14];
            // A request that comes while the line is down must not be answered once it is mended.
            for (int count; (count = client.getInputStream().read(buffer)) > 0 && !down; ) {
                answered.set(0);
                heard.add(new String(buffer, 0, Math.min(count, HEARD_BYTES), ISO_8859_1));
                server.getOutputStream().write(buffer, 0, count);
            }
        } catch (IOException _) {
            // As above.
        }
    }

    @Override
    public void close() throws IOException {
        entrance.close();
    }
}
