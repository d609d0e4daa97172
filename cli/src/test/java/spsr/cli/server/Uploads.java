package spsr.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.stream.Stream;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Sky;
import spsr.core.testing.Oracles;

/** Requests that Java's HTTP client would not send. */
final class Uploads {
    private Uploads() {}

    /** Sends the first half of a submission, and leaves the connection open. */
    static Socket half(String url, String token) throws IOException {
        return half(url, token, Sky.job());
    }

    static Socket half(String url, String token, Form form) throws IOException {
        byte[] body = form.bytes();
        Socket socket = connect(url);
        socket.getOutputStream()
                .write(("POST /jobs HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer " + token
                                + "\r\nContent-Type: " + Form.CONTENT_TYPE + "\r\nContent-Length: " + body.length
                                + "\r\n\r\n")
                        .getBytes(UTF_8));
        socket.getOutputStream().write(body, 0, body.length / 2);
        return socket;
    }

    /** The whole answer to GET /jobs with these header lines. */
    static String list(String url, String headers) throws IOException {
        try (Socket socket = connect(url)) {
            socket.getOutputStream()
                    .write(("GET /jobs HTTP/1.1\r\n" + headers + "\r\nConnection: close\r\n\r\n").getBytes(UTF_8));
            return new String(socket.getInputStream().readAllBytes(), UTF_8);
        }
    }

    /** What curl prints, past any proxy that the machine has set. */
    static String curl(String... arguments) {
        return Oracles.run(curlCommand(arguments).toArray());
    }

    static List<String> curlCommand(String... arguments) {
        return Stream.concat(
                        Stream.of(Oracles.program("curl").toString(), "-sS", "--noproxy", "*"), Stream.of(arguments))
                .toList();
    }

    private static Socket connect(String url) throws IOException {
        return new Socket(InetAddress.getLoopbackAddress(), URI.create(url).getPort());
    }
}
