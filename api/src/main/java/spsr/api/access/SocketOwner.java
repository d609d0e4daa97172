package spsr.api.access;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;

/** Whose a TCP connection from this machine is, by Linux's tables of sockets (proc_net(5)). */
public final class SocketOwner {
    private static final List<Path> TABLES = List.of(Path.of("/proc/net/tcp6"), Path.of("/proc/net/tcp"));
    private static final int LOCAL = 1;
    private static final int REMOTE = 2;
    private static final int UID = 7;
    private static final int INODE = 9;

    /** A table is read in pages, and one that changes meanwhile may skip a row. */
    private static final int READINGS = 3;

    private SocketOwner() {}

    /** Whether this system tells this user's connections from all others. It is tried with one. */
    public static boolean isKnown() {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (ServerSocket server = new ServerSocket(0, 1, loopback);
                Socket client = new Socket(loopback, server.getLocalPort())) {
            return !sharesItsNumber()
                    && isThisUser(
                            new InetSocketAddress(loopback, client.getLocalPort()),
                            new InetSocketAddress(loopback, server.getLocalPort()));
        } catch (IOException _) {
            return false;
        }
    }

    /** Whether a process of this process's user holds the client's end of a connection. */
    static boolean isThisUser(InetSocketAddress client, InetSocketAddress server) throws IOException {
        String port = String.format(Locale.ROOT, ":%04X ", client.getPort());
        for (int reading = 0; reading < READINGS; reading++) {
            for (Path table : TABLES.stream().filter(Files::exists).toList()) {
                for (String line : Files.readAllLines(table, ISO_8859_1)) {
                    if (line.contains(port)) {
                        String[] row = line.strip().split(" +", -1);
                        // A socket that was closed has no inode, and is listed as root's whoever made it.
                        if (address(row[LOCAL]).equals(client)
                                && address(row[REMOTE]).equals(server)
                                && !row[INODE].equals("0")) {
                            return row[UID].equals(thisUser());
                        }
                    }
                }
            }
        }
        return false;
    }

    /** In a user namespace, all users who are not mapped into it have one number. */
    private static boolean sharesItsNumber() throws IOException {
        Path mapping = Path.of("/proc/self/uid_map");
        return Files.exists(mapping)
                && !Files.readString(mapping).matches("\\s*0\\s+0\\s+4294967295\\s*")
                && Files.readAllLines(Path.of("/proc/sys/kernel/overflowuid")).contains(thisUser());
    }

    private static String thisUser() throws IOException {
        return Integer.toUnsignedString((Integer) Files.getAttribute(Path.of("/proc/self"), "unix:uid"));
    }

    /** The address is printed as 32-bit words in the processor's byte order. */
    private static InetSocketAddress address(String text) throws IOException {
        int colon = text.indexOf(':');
        ByteBuffer bytes = ByteBuffer.allocate(colon / 2).order(ByteOrder.nativeOrder());
        for (int word = 0; word < colon; word += 8) {
            bytes.putInt(HexFormat.fromHexDigits(text, word, word + 8));
        }
        return new InetSocketAddress(
                InetAddress.getByAddress(bytes.array()), HexFormat.fromHexDigits(text, colon + 1, text.length()));
    }
}
