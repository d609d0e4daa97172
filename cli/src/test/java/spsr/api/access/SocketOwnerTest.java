package spsr.api.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.condition.OS.LINUX;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.nio.channels.SocketChannel;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.testing.Oracles;

@EnabledOnOs(LINUX)
class SocketOwnerTest {
    /** Linux lists a closed socket as root's, so this matters most when root runs it. */
    @ParameterizedTest
    @CsvSource({"INET, 127.0.0.1", "INET6, 127.0.0.1", "INET6, ::1"})
    void aConnectionIsThisUsersUntilItsClientClosesIt(StandardProtocolFamily family, String address)
            throws IOException {
        Oracles.require(family == StandardProtocolFamily.INET || hasIpv6(), "IPv6 on loopback");
        try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.ofLiteral(address))) {
            InetSocketAddress server = (InetSocketAddress) listener.getLocalSocketAddress();
            InetSocketAddress client;
            try (SocketChannel channel = SocketChannel.open(family)) {
                channel.connect(server);
                client = (InetSocketAddress) channel.getLocalAddress();
                channel.shutdownOutput();

                assertThat(SocketOwner.isThisUser(client, server)).isTrue();
                assertThat(SocketOwner.isThisUser(client, client)).isFalse();
            }

            assertThat(SocketOwner.isThisUser(client, server)).isFalse();
        }
    }

    private static boolean hasIpv6() throws SocketException {
        return NetworkInterface.getByInetAddress(InetAddress.ofLiteral("::1")) != null;
    }
}
