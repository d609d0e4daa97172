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
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import spsr.cli.server.testing.Line;
import spsr.cli.server.testing.S3Server;
import spsr.common.store.FolderStore;
import spsr.common.store.ObjectStore;
import spsr.common.store.S3Connector;
import spsr.common.store.S3Settings;
import spsr.common.store.S3Store;
import spsr.common.store.StoreOutageException;

/** Both stores keep the same promises. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Tag("slow")
class ObjectStoreTest {
    private static final int PART_BYTES = 5 << 20;

    private S3Server server;
    private ObjectStore folderStore;

    @AutoClose
    private Line line;

    @AutoClose
    private S3Store s3Store;

    @BeforeAll
    void start(@TempDir Path folder) throws Exception {
        server = new S3Server(folder.resolve("s3"));
        server.start();
        line = new Line(server.endpoint());
        s3Store = connect(RequestChecksumCalculation.WHEN_REQUIRED);
        s3Store.create();
        folderStore = new FolderStore(folder.resolve("objects"));
    }

    private S3Store connect(RequestChecksumCalculation checksums) {
        S3Settings settings = new S3Settings(
                "bucket",
                line.endpoint(),
                S3Server.REGION,
                S3Server.ACCESS_KEY,
                S3Server.SECRET_KEY,
                "",
                false,
                true,
                checksums);
        return new S3Store(S3Connector.connect(settings), settings.bucket(), PART_BYTES);
    }

    @BeforeEach
    void mendTheLine() {
        line.mend();
        line.forget();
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
            String key = "a/b/" + size;
            byte[] bytes = put(store, key, size, folder);

            store.fetch(key, folder.resolve("fetched" + size));
            assertThat(Files.readAllBytes(folder.resolve("fetched" + size))).isEqualTo(bytes);
            try (InputStream range = store.open(key, size / 3, size / 2)) {
                assertThat(range.readAllBytes()).isEqualTo(Arrays.copyOfRange(bytes, size / 3, size / 3 + size / 2));
            }
            assertThat(store.list("a/")).containsExactly(key);

            assertThat(store.holdsAny("a/")).isTrue();
            store.delete(key);
            store.delete(key);
            assertThat(store.holdsAny("a/")).isFalse();
            assertThat(store.list("a/")).isEmpty();
            assertThatThrownBy(() -> store.fetch(key, folder.resolve("gone"))).isInstanceOf(NoSuchFileException.class);
            assertThatThrownBy(() -> store.open(key, 0, 1).close()).isInstanceOf(NoSuchFileException.class);
        }
    }

    @Test
    void aBodyThatIsCutAgainAndAgainArrivesWhole(@TempDir Path folder) throws IOException {
        byte[] bytes = put(s3Store, "cut", 100_000, folder);
        line.cutAfter(20_000);

        s3Store.fetch("cut", folder.resolve("fetched"));
        try (InputStream range = s3Store.open("cut", 1234, 70_000)) {
            assertThat(range.readAllBytes()).isEqualTo(Arrays.copyOfRange(bytes, 1234, 71_234));
        }

        assertThat(folder.resolve("fetched")).hasBinaryContent(bytes);
        assertThat(line.heard("GET /bucket/cut")).hasSize(6 + 4);
    }

    @Test
    void afterAnOutageInMidBodyAFetchGoesOnFromThatByte(@TempDir Path folder) throws IOException {
        byte[] bytes = put(s3Store, "outage", 100_000, folder);
        Path file = folder.resolve("fetched");
        line.failAfter(60_000);
        assertThatThrownBy(() -> s3Store.fetch("outage", file)).isInstanceOf(StoreOutageException.class);
        assertThat(file).doesNotExist();

        mendTheLine();
        s3Store.fetch("outage", file);

        assertThat(file).hasBinaryContent(bytes);
        assertThat(line.heard("Range: \\S+")).singleElement().asString().matches("Range: bytes=59\\d{3}-");
    }

    @Test
    void checksumsOnPartsAreDeclaredAtTheStartAndRepeatedAtTheEnd(@TempDir Path folder) throws IOException {
        try (S3Store checking = connect(RequestChecksumCalculation.WHEN_SUPPORTED)) {
            byte[] bytes = put(checking, "parts", PART_BYTES + 7, folder);

            assertThat(line.heard("(?s)POST /bucket/parts\\?uploads.*"))
                    .singleElement()
                    .asString()
                    .contains("x-amz-checksum-algorithm: CRC32");
            assertThat(line.heard("(?<=<ChecksumCRC32>)[^<]+"))
                    .hasSize(2)
                    .isEqualTo(line.heard("(?<=x-amz-checksum-crc32: )\\S+"));
            checking.fetch("parts", folder.resolve("fetched"));
            assertThat(folder.resolve("fetched")).hasBinaryContent(bytes);
        }
    }

    private static byte[] put(ObjectStore store, String key, int size, Path folder) throws IOException {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        Path sent = Files.write(folder.resolve("sent"), bytes);
        store.put(key, sent);
        Files.delete(sent);
        return bytes;
    }
}
