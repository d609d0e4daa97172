package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import spsr.cli.server.testing.S3Server;
import spsr.common.store.FolderStore;
import spsr.common.store.ObjectStore;
import spsr.common.store.S3Connector;
import spsr.common.store.S3Settings;
import spsr.common.store.S3Store;

/** Both stores keep the same promises. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ObjectStoreTest {
    private static final int PART_BYTES = 5 << 20;

    private S3Server server;
    private ObjectStore folderStore;

    @AutoClose
    private S3Store s3Store;

    @BeforeAll
    void start(@TempDir Path folder) throws Exception {
        server = new S3Server(folder.resolve("s3"));
        server.start();
        S3Settings settings = new S3Settings(
                "bucket",
                server.endpoint(),
                S3Server.REGION,
                S3Server.ACCESS_KEY,
                S3Server.SECRET_KEY,
                false,
                true,
                RequestChecksumCalculation.WHEN_REQUIRED);
        s3Store = new S3Store(S3Connector.connect(settings), settings.bucket(), PART_BYTES);
        folderStore = new FolderStore(folder.resolve("objects"));
    }

    @AfterAll
    void stop() throws Exception {
        server.stop();
    }

    List<ObjectStore> stores() {
        return List.of(folderStore, s3Store);
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("stores")
    void anObjectComesBackWholeAndByRangesUntilItIsDeleted(ObjectStore store, @TempDir Path folder) throws IOException {
        for (int size : new int[] {0, 1000, 2 * PART_BYTES + 7}) {
            byte[] bytes = new byte[size];
            new Random(size).nextBytes(bytes);
            String key = "a/b/" + size;
            Path sent = Files.write(folder.resolve("sent"), bytes);
            store.put(key, sent);
            Files.delete(sent);

            store.fetch(key, folder.resolve("fetched" + size));
            assertThat(Files.readAllBytes(folder.resolve("fetched" + size))).isEqualTo(bytes);
            try (InputStream range = store.open(key, size / 3, size / 2)) {
                assertThat(range.readAllBytes()).isEqualTo(Arrays.copyOfRange(bytes, size / 3, size / 3 + size / 2));
            }
            assertThat(store.list("a/")).containsExactly(key);

            store.delete(key);
            store.delete(key);
            assertThat(store.list("a/")).isEmpty();
            assertThatThrownBy(() -> store.fetch(key, folder.resolve("gone"))).isInstanceOf(NoSuchFileException.class);
            assertThatThrownBy(() -> store.open(key, 0, 1).close()).isInstanceOf(NoSuchFileException.class);
        }
    }
}
