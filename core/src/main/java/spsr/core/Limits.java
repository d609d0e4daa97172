package spsr.core;

/**
 * The largest inputs that are accepted.
 *
 * @param maxFileBytes the size of one file, after decompression
 */
public record Limits(long maxFileBytes, int maxNside, int maxSources) {
    public static final Limits DEFAULT = new Limits(4L << 30, 4096, 200_000);
}
