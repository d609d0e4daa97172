package spsr.common.store;

import static java.util.Objects.requireNonNullElse;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Objects in an S3 bucket. */
public final class S3Store implements ObjectStore, AutoCloseable {
    /** One PUT carries at most 5 GiB. Up to there it is preferred, because it leaves nothing behind when cut off. */
    static final long PART_BYTES = 4L << 30;

    private static final String CONTENT_TYPE = "application/octet-stream";

    private final S3Client client;
    private final String bucket;
    private final long partBytes;

    public S3Store(S3Client client, String bucket, long partBytes) {
        this.client = client;
        this.bucket = bucket;
        this.partBytes = partBytes;
    }

    @Override
    public void put(String key, Path file) throws IOException {
        long size = Files.size(file);
        call(
                key,
                () -> size <= partBytes
                        ? client.putObject(request -> request.bucket(bucket).key(key), body(file, 0, size))
                        : putInParts(key, file, size));
    }

    private Object putInParts(String key, Path file, long size) {
        String upload = client.createMultipartUpload(
                        request -> request.bucket(bucket).key(key))
                .uploadId();
        try {
            List<CompletedPart> parts = new ArrayList<>();
            for (long offset = 0; offset < size; offset += partBytes) {
                int number = parts.size() + 1;
                String tag = client.uploadPart(
                                request -> request.bucket(bucket)
                                        .key(key)
                                        .uploadId(upload)
                                        .partNumber(number),
                                body(file, offset, Math.min(partBytes, size - offset)))
                        .eTag();
                parts.add(CompletedPart.builder().partNumber(number).eTag(tag).build());
            }
            return client.completeMultipartUpload(request ->
                    request.bucket(bucket).key(key).uploadId(upload).multipartUpload(all -> all.parts(parts)));
        } catch (SdkException | UncheckedIOException e) {
            client.abortMultipartUpload(
                    request -> request.bucket(bucket).key(key).uploadId(upload));
            throw e;
        }
    }

    private static RequestBody body(Path file, long offset, long length) {
        return RequestBody.fromContentProvider(
                () -> {
                    try {
                        return FileRange.open(file, offset, length);
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                },
                length,
                CONTENT_TYPE);
    }

    @Override
    public void fetch(String key, Path file) throws IOException {
        try (InputStream in = get(key, null)) {
            Files.copy(in, file);
        } catch (IOException e) {
            Files.deleteIfExists(file);
            throw e;
        }
    }

    @Override
    public InputStream open(String key, long offset, long length) throws IOException {
        return length == 0 ? InputStream.nullInputStream() : get(key, "bytes=" + offset + "-" + (offset + length - 1));
    }

    private InputStream get(String key, @Nullable String range) throws IOException {
        ResponseInputStream<GetObjectResponse> stream = call(
                key,
                () -> client.getObject(
                        request -> request.bucket(bucket).key(key).range(range)));
        long length = requireNonNullElse(stream.response().contentLength(), Long.MAX_VALUE);
        return new FilterInputStream(stream) {
            private long position;

            @Override
            public int read(byte[] bytes, int offset, int count) throws IOException {
                int read = super.read(bytes, offset, count);
                position += Math.max(read, 0);
                return read;
            }

            // Closing alone would download the rest, in order to keep the connection.
            @Override
            public void close() throws IOException {
                if (length - position > 1 << 20) {
                    stream.abort();
                } else {
                    stream.close();
                }
            }
        };
    }

    @Override
    public List<String> list(String prefix) throws IOException {
        return call(
                prefix,
                () ->
                        client
                                .listObjectsV2Paginator(
                                        request -> request.bucket(bucket).prefix(prefix))
                                .contents()
                                .stream()
                                .map(S3Object::key)
                                .filter(key -> !key.endsWith("/"))
                                .toList());
    }

    @Override
    public void delete(String key) throws IOException {
        call(key, () -> client.deleteObject(request -> request.bucket(bucket).key(key)));
    }

    @Override
    public void close() {
        client.close();
    }

    /** The SDK's exception is not kept as a cause: a store may repeat the access key in its answer. */
    @SuppressWarnings("UnusedException")
    private static <T> T call(String key, Supplier<T> request) throws IOException {
        try {
            return request.get();
        } catch (NoSuchKeyException e) {
            throw new NoSuchFileException(key);
        } catch (SdkException | UncheckedIOException e) {
            throw new StoreOutageException("The object store failed on " + key + ": " + describe(e));
        }
    }

    static String describe(RuntimeException failure) {
        return failure instanceof S3Exception answer
                ? "it answered " + answer.statusCode()
                : String.valueOf(
                        NestedExceptionUtils.getMostSpecificCause(failure).getMessage());
    }
}
