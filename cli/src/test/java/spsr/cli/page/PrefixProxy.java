package spsr.cli.page;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/** Offers a service under a path prefix, as an ingress does. Every other path is 404. It can hold a job's post back. */
final class PrefixProxy implements AutoCloseable {
    /** Where a post waits: before the service has it, or before the browser has its answer. */
    enum Hold {
        REQUEST,
        ANSWER
    }

    private static final String PREFIX = "/tools/spsr";
    private static final Set<String> OWN_HEADERS = Set.of("connection", "content-length", "host", "transfer-encoding");

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final HttpServer server;
    private final String target;
    private final List<Long> postedBytes = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Void> released = new CompletableFuture<>();
    private final CompletableFuture<Integer> firstStatus = new CompletableFuture<>();
    private volatile Hold hold;

    PrefixProxy(String target) throws IOException {
        this.target = target;
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext(PREFIX + "/", this::forward);
        server.setExecutor(Thread::startVirtualThread);
        server.start();
    }

    String url() {
        return "http://localhost:" + server.getAddress().getPort() + PREFIX;
    }

    /** The size of each job's post. */
    List<Long> postedBytes() {
        return postedBytes;
    }

    void holdPosts(Hold where) {
        hold = where;
    }

    /** Lets posts pass, and gives the status with which the service answers the first. */
    int release() {
        released.complete(null);
        return firstStatus.join();
    }

    private void pass(Hold where) {
        if (hold == where) {
            released.join();
        }
    }

    private void forward(HttpExchange exchange) throws IOException {
        try (exchange) {
            String path = exchange.getRequestURI().toString().substring(PREFIX.length());
            byte[] body = exchange.getRequestBody().readAllBytes();
            boolean isPost = path.equals("/jobs") && body.length > 0;
            if (isPost) {
                postedBytes.add((long) body.length);
                pass(Hold.REQUEST);
            }
            HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(target + path))
                    .method(exchange.getRequestMethod(), HttpRequest.BodyPublishers.ofByteArray(body))
                    .header("X-Forwarded-Host", exchange.getRequestHeaders().getFirst("Host"))
                    .header("X-Forwarded-Prefix", PREFIX);
            exchange.getRequestHeaders().forEach((name, values) -> {
                if (passes(name)) {
                    request.header(name, values.getFirst());
                }
            });
            HttpResponse<byte[]> response = client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray())
                    .join();
            if (isPost) {
                firstStatus.complete(response.statusCode());
                pass(Hold.ANSWER);
            }
            response.headers().map().forEach((name, values) -> {
                if (passes(name)) {
                    exchange.getResponseHeaders().put(name, values);
                }
            });
            exchange.sendResponseHeaders(
                    response.statusCode(), response.body().length == 0 ? -1 : response.body().length);
            exchange.getResponseBody().write(response.body());
        }
    }

    private static boolean passes(String header) {
        return !OWN_HEADERS.contains(header.toLowerCase(Locale.ROOT));
    }

    @Override
    public void close() {
        released.complete(null);
        server.stop(0);
        client.shutdownNow();
    }
}
