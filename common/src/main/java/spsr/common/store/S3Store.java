package spsr.common.store;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import org.springframework.core.NestedExceptionUtils;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.NoSuchBucketException;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.services.s3.model.UploadPartResponse;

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
    public boolean exists() throws IOException {
        return call(bucket, () -> {
            try {
                client.headBucket(request -> request.bucket(bucket));
                return true;
            } catch (NoSuchBucketException _) {
                return false;
            }
        });
    }

    @Override
    public void create() throws IOException {
        try {
            if (!exists()) {
                client.createBucket(request -> request.bucket(bucket));
            }
        } catch (SdkException e) {
            // Another process may have made it meanwhile.
            if (!exists()) {
                throw S3Connector.explain(e, bucket);
            }
        }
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

    /** S3 takes a checksum on a part only if it was declared at the start, and wants each one again at the end. */
    private Object putInParts(String key, Path file, long size) {
        boolean checked = client.serviceClientConfiguration().requestChecksumCalculation()
                == RequestChecksumCalculation.WHEN_SUPPORTED;
        ChecksumAlgorithm algorithm = checked ? ChecksumAlgorithm.CRC32 : null;
        String upload = client.createMultipartUpload(
                        request -> request.bucket(bucket).key(key).checksumAlgorithm(algorithm))
                .uploadId();
        try {
            List<CompletedPart> parts = new ArrayList<>();
            for (long offset = 0; offset < size; offset += partBytes) {
                int number = parts.size() + 1;
                long length = Math.min(partBytes, size - offset);
                String checksum = checked ? crc32(file, offset, length) : null;
                UploadPartResponse part = client.uploadPart(
                        request -> request.bucket(bucket)
                                .key(key)
                                .uploadId(upload)
                                .partNumber(number)
                                .checksumCRC32(checksum),
                        body(file, offset, length));
                parts.add(CompletedPart.builder()
                        .partNumber(number)
                        .eTag(part.eTag())
                        .checksumCRC32(checksum)
                        .build());
            }
            return client.completeMultipartUpload(request ->
                    request.bucket(bucket).key(key).uploadId(upload).multipartUpload(all -> all.parts(parts)));
        } catch (SdkException | UncheckedIOException e) {
            client.abortMultipartUpload(
                    request -> request.bucket(bucket).key(key).uploadId(upload));
            throw e;
        }
    }

    /** The SDK would work it out too, but then only the store's answer would tell it, and not every store's does. */
    private static String crc32(Path file, long offset, long length) {
        try (CheckedInputStream in = new CheckedInputStream(FileRange.open(file, offset, length), new CRC32())) {
            in.transferTo(OutputStream.nullOutputStream());
            return Base64.getEncoder()
                    .encodeToString(ByteBuffer.allocate(Integer.BYTES)
                            .putInt((int) in.getChecksum().getValue())
                            .array());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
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
        Path partial = file.resolveSibling(file.getFileName() + ".partial");
        try (InputStream in = download(key, Files.exists(partial) ? Files.size(partial) : 0, S3Download.TO_THE_END);
                OutputStream out =
                        Files.newOutputStream(partial, StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
            in.transferTo(out);
        }
        Files.move(partial, file);
    }

    @Override
    public InputStream open(String key, long offset, long length) throws IOException {
        return length == 0 ? InputStream.nullInputStream() : download(key, offset, offset + length);
    }

    private InputStream download(String key, long offset, long end) throws IOException {
        return new S3Download(
                key,
                range -> call(
                        key,
                        () -> client.getObject(
                                request -> request.bucket(bucket).key(key).range(range))),
                offset,
                end);
    }

    @Override
    public boolean holdsAny(String prefix) throws IOException {
        return call(prefix, () -> keys(prefix).findAny().isPresent());
    }

    @Override
    public List<String> list(String prefix) throws IOException {
        return call(prefix, () -> keys(prefix).toList());
    }

    /** A page is asked for only when the stream reaches it. */
    private Stream<String> keys(String prefix) {
        return client.listObjectsV2Paginator(request -> request.bucket(bucket).prefix(prefix)).contents().stream()
                .map(S3Object::key)
                .filter(key -> !key.endsWith("/"));
    }

    @Override
    public void delete(String key) throws IOException {
        call(key, () -> client.deleteObject(request -> request.bucket(bucket).key(key)));
    }

    /** The owner's record in the bucket holds this text, so it must not change. */
    @Override
    public String toString() {
        return "the bucket '" + bucket + "'";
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
            if (e instanceof S3Exception answer && refusesCredentials(answer)) {
                throw new StoreRefusalException(
                        "The object store refuses the service's credentials, on " + key + ": " + describe(e)
                                + ". Check SPSR_S3_ACCESS_KEY, SPSR_S3_SECRET_KEY, any AWS_SESSION_TOKEN, the bucket's policy and this machine's clock.");
            }
            throw new StoreOutageException("The object store failed on " + key + ": " + describe(e));
        }
    }

    /** Amazon answers an expired session token with 400. */
    private static boolean refusesCredentials(S3Exception answer) {
        return answer.statusCode() == 401
                || answer.statusCode() == 403
                || (answer.awsErrorDetails() != null
                        && "ExpiredToken".equals(answer.awsErrorDetails().errorCode()));
    }

    static String describe(RuntimeException failure) {
        return failure instanceof S3Exception answer
                ? "it answered " + answer.statusCode()
                : String.valueOf(
                        NestedExceptionUtils.getMostSpecificCause(failure).getMessage());
    }
}
