package spsr.api.access;

import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletRequestWrapper;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.springframework.security.web.util.matcher.RequestMatcher;
import org.springframework.util.ConcurrentLruCache;

/** Matches the requests of the Unix user who started this process. */
final class OwnerOnly implements RequestMatcher {
    /** Far more than one user keeps open. */
    private static final int CONNECTIONS = 1000;

    /** The server never gives an id twice, whereas another user may later get the same port. */
    private record Connection(String id, InetSocketAddress client, InetSocketAddress server) {}

    /** Reading the system's tables takes milliseconds, and more on a busy machine. */
    private final ConcurrentLruCache<Connection, Boolean> verdicts =
            new ConcurrentLruCache<>(CONNECTIONS, OwnerOnly::isOwn);

    @Override
    public boolean matches(HttpServletRequest wrapped) {
        // A wrapper takes the client's address from X-Forwarded-For, which anyone can send.
        ServletRequest request = wrapped;
        while (request instanceof ServletRequestWrapper wrapper) {
            request = wrapper.getRequest();
        }
        return verdicts.get(new Connection(
                request.getServletConnection().getConnectionId(),
                new InetSocketAddress(InetAddress.ofLiteral(request.getRemoteAddr()), request.getRemotePort()),
                new InetSocketAddress(InetAddress.ofLiteral(request.getLocalAddr()), request.getLocalPort())));
    }

    private static boolean isOwn(Connection connection) {
        try {
            return SocketOwner.isThisUser(connection.client(), connection.server());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
