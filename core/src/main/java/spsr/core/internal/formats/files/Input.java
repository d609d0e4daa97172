package spsr.core.internal.formats.files;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.io.input.ProxyInputStream;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Limits;

/** One file of a request. It also gathers what its readers made of it: their notes and their warnings. */
public final class Input {
    private static final int BUFFER = 1 << 16;
    private static final int HEAD = 4096;
    private static final long BOMB_SAMPLE = 128 << 20;
    private static final double BOMB_RATIO = 200;

    private final String part;
    private final InputFile file;
    private final Limits limits;
    private final boolean gzip;
    private final byte @Nullable [] held;
    private final Map<String, Object> notes = Collections.synchronizedMap(new LinkedHashMap<>());
    private final Set<String> warnings = Collections.synchronizedSet(new LinkedHashSet<>());
    private long size = -1;
    private long claimed;
    private boolean cutShort;
    private long skipped;
    private String start = "";

    public Input(String part, InputFile file, Limits limits) throws IOException {
        this.part = part;
        this.file = file;
        this.limits = limits;
        this.held = null;
        Path path = file.path();
        if (!Files.isRegularFile(path)) {
            throw Files.exists(path)
                    ? new BadInputException(part, path + " is a folder or a pipe.", "Give a file.")
                    : new BadInputException(part, path + " does not exist.", "Check the path.");
        }
        if (!Files.isReadable(path)) {
            throw refuse("may not be read.", "Check its permissions.");
        }
        checkSize((double) Files.size(path), "holds");
        try (InputStream in = Files.newInputStream(path)) {
            gzip = in.read() == 0x1f && in.read() == 0x8b;
        }
        record Stored(String file, long bytes, Optional<String> compression) implements Report {}
        report(new Stored(file.name(), Files.size(path), gzip ? Optional.of("gzip") : Optional.empty()));
    }

    private Input(String name, byte[] content) {
        this.part = name;
        this.file = new InputFile(Path.of(name), name);
        this.limits = new Limits(Long.MAX_VALUE, Integer.MAX_VALUE, Integer.MAX_VALUE);
        this.gzip = false;
        this.held = content;
        this.size = content.length;
    }

    /** Bytes that are in no local file, such as the headers of a result in an object store. */
    public static Input inMemory(String name, byte[] content) {
        return new Input(name, content);
    }

    public static Input of(String part, Path path) throws IOException {
        return new Input(part, InputFile.of(path), Limits.DEFAULT);
    }

    public String name() {
        return file.name();
    }

    public String part() {
        return part;
    }

    public Path path() {
        return file.path();
    }

    public Limits limits() {
        return limits;
    }

    /** The content, decompressed. A damaged, cut or oversized gzip file is refused before any of it is given. */
    public InputStream open() throws IOException {
        size();
        if (cutShort) {
            throw refuse(
                    "is truncated: its gzip stream breaks off after " + count(size) + " bytes of content.",
                    "Download or copy it again.");
        }
        return peek();
    }

    /** The content, for a look at its headers before the cost of {@link #size} is paid. It may end early. */
    public InputStream peek() throws IOException {
        InputStream in = gzip ? inflating(stored()) : stored();
        if (skipped == 0) {
            return in;
        }
        in.skipNBytes(skipped);
        return new SequenceInputStream(new ByteArrayInputStream(start.getBytes(StandardCharsets.ISO_8859_1)), in);
    }

    /** From now on, the content has this text in the place of its first bytes. */
    public void replaceStart(long bytes, String text) {
        skipped = bytes;
        start = text;
    }

    private InputStream stored() throws IOException {
        return held == null ? Files.newInputStream(file.path()) : new ByteArrayInputStream(held);
    }

    /** The length of the content, which for gzip takes one pass over it. */
    public synchronized long size() throws IOException {
        if (size < 0 && !gzip) {
            size = Files.size(file.path());
        } else if (size < 0) {
            size = inflatedSize();
        }
        return size;
    }

    /** Inflating all of a bomb takes seconds, so one is known by how its content grows where no header accounts for it. */
    private long inflatedSize() throws IOException {
        long total = 0;
        long packedWhenClaimEnded = 0;
        byte[] buffer = new byte[BUFFER];
        try (FileChannel packed = FileChannel.open(file.path());
                InputStream in = inflating(Channels.newInputStream(packed))) {
            for (int read = in.read(buffer); read >= 0; read = in.read(buffer)) {
                total += read;
                checkSize((double) total, "decompresses to at least");
                packedWhenClaimEnded = total <= claimed ? packed.position() : packedWhenClaimEnded;
                double ratio = (total - claimed) / (packed.position() - packedWhenClaimEnded + 1.0);
                if (total - claimed > BOMB_SAMPLE && ratio > BOMB_RATIO) {
                    checkSize(total + ratio * (packed.size() - packed.position()), "decompresses to about");
                }
            }
        }
        return total;
    }

    /** Takes note of the size that a header states, or refuses it. */
    public synchronized void claim(double bytes) {
        checkSize(bytes, "has a header that claims");
        claimed = Math.max(claimed, (long) bytes);
    }

    public FileKind kind() throws IOException {
        return FileKind.of(head());
    }

    public byte[] head() throws IOException {
        try (InputStream in = peek()) {
            return in.readNBytes(HEAD);
        }
    }

    public String sha256() throws IOException {
        try (InputStream in = new BufferedInputStream(stored(), BUFFER)) {
            return DigestUtils.sha256Hex(in);
        }
    }

    /** Refuses a size past the limit. The verb says how the file comes by that size. */
    private void checkSize(double bytes, String verb) {
        if (bytes > limits.maxFileBytes()) {
            throw tooLarge(
                    String.format(
                            Locale.ROOT, "%s %,.0f bytes, and the limit is %,d.", verb, bytes, limits.maxFileBytes()),
                    "Send a smaller file, or have the limit raised.");
        }
    }

    /** The reason continues a sentence that starts with the file's name. */
    public BadInputException refuse(String reason, String remedy) {
        return new BadInputException(part, quote(name()) + " " + reason, remedy);
    }

    public BadInputException tooLarge(String reason, String remedy) {
        return BadInputException.tooLarge(part, quote(name()) + " " + reason, remedy);
    }

    /** Says what the file is, given what it should have been, such as "a HEALPix FITS map". */
    public BadInputException wrongKind(String expected) throws IOException {
        open().close();
        FileKind kind = kind();
        return refuse("is " + kind.description() + ", not " + expected + ".", kind.remedy(expected));
    }

    /** The warning continues a sentence that starts with the file's name. */
    public void warn(String warning) {
        warnings.add("The " + part + " " + quote(name()) + " " + warning);
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    /** A later report's entry replaces an earlier one's of the same name. */
    public void report(Report report) {
        notes.putAll(report.entries());
    }

    public Map<String, Object> notes() {
        return new LinkedHashMap<>(notes);
    }

    /** Makes text from a file fit to stand in a one-line message. */
    public static String quote(String text) {
        String line = text.length() > 80 ? text.substring(0, text.offsetByCodePoints(79, 1)) + "…" : text;
        return "'" + line.replaceAll("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]", "?") + "'";
    }

    public static String count(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    /** It ends where the file breaks off, which {@link #open} then refuses. */
    private InputStream inflating(InputStream packed) throws IOException {
        try {
            return new ProxyInputStream(new GZIPInputStream(packed, BUFFER)) {
                @Override
                protected void handleIOException(IOException e) throws IOException {
                    noteDamage(e);
                }
            };
        } catch (IOException e) {
            packed.close();
            noteDamage(e);
            return InputStream.nullInputStream();
        }
    }

    private void noteDamage(IOException e) throws IOException {
        cutShort = switch (e) {
            case EOFException _ -> true;
            case ZipException _ ->
                throw refuse("is a damaged gzip file (" + e.getMessage() + ").", "Download or copy it again.");
            default -> throw e;
        };
    }
}
