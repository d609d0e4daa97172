package spsr.common.store;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/**
 * An input or a result.
 *
 * @param name what its user calls it; never part of a path
 * @param sha256 in hexadecimal
 */
public record StoredFile(String name, String key, long bytes, String sha256) {
    /** Describes a local file that is about to be stored. */
    public static StoredFile of(String name, String key, Path file) throws IOException {
        MessageDigest digest = newDigest();
        try (OutputStream out = new DigestOutputStream(OutputStream.nullOutputStream(), digest)) {
            return new StoredFile(
                    name, key, Files.copy(file, out), HexFormat.of().formatHex(digest.digest()));
        }
    }

    public static MessageDigest newDigest() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK has SHA-256", e);
        }
    }
}
