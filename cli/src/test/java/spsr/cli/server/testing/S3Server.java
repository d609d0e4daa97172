package spsr.cli.server.testing;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.gaul.s3proxy.S3Proxy;
import org.gaul.s3proxy.auth.AuthenticationType;
import org.gaul.s3proxy.nio2blob.FilesystemNio2BlobStore;

/** S3Proxy over a folder, which can be stopped and started on one loopback port. */
public final class S3Server {
    public static final String ACCESS_KEY = "store-identity-7d21";
    public static final String SECRET_KEY = "store-secret-93ab";
    public static final String REGION = "us-east-1";

    private final Path folder;
    private final URI endpoint = URI.create("http://127.0.0.1:" + Await.freePort());
    private S3Proxy proxy;
    private boolean lenient;

    public S3Server(Path folder) throws IOException {
        this.folder = Files.createDirectories(folder);
    }

    public URI endpoint() {
        return endpoint;
    }

    Path folder(String bucket) {
        return folder.resolve(bucket);
    }

    public void start() throws Exception {
        start(SECRET_KEY);
    }

    /** S3Proxy has no sessions. This makes it take a session's token, of which it checks only that it was signed. */
    public void allowSessionTokens(boolean allowed) throws Exception {
        lenient = allowed;
        changeSecret(SECRET_KEY);
    }

    /** Replaces the secret key, so that a client with another gets 403. */
    public void changeSecret(String secret) throws Exception {
        stop();
        start(secret);
    }

    private void start(String secret) throws Exception {
        proxy = S3Proxy.builder()
                .blobStore(new FilesystemNio2BlobStore(folder.toString()))
                .endpoint(endpoint)
                .awsAuthentication(AuthenticationType.AWS_V2_OR_V4, ACCESS_KEY, secret)
                .ignoreUnknownHeaders(lenient)
                .stopTimeout(0)
                .build();
        proxy.start();
    }

    public void stop() throws Exception {
        proxy.stop();
    }
}
