package spsr.core.internal.pipeline.setup;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.apache.commons.io.function.IOBiFunction;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.input.BoundedInputStream;
import spsr.core.BadInputException;
import spsr.core.Limits;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Wcs;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A set-up, and its stored form: a zip of {@code setup.json}, {@code model.json} and then the arrays, in the order of this record's
 * components. The JSON has the records' own names, so none of those may change without a new version. Floats are big-endian, and a
 * set of pixels is laid out as {@link BitSet#toByteArray} does it.
 *
 * @param patch the pixels of the sphere that are held; empty where all are, and for an image
 * @param mask set where extended sources are expected
 * @param sigma NaN where a pixel is missing
 * @param filter by multipole, or as its plane says; empty where there is none
 * @param galaxy as {@link LinearFit.Recording} has it
 */
public record SetupFile(
        SetupHeader header,
        SetupModel model,
        BitSet patch,
        BitSet mask,
        float[] sigma,
        float[] filter,
        float[] galaxy) {
    public static final String NAME = "setup.spsr";
    public static final int FORMAT_VERSION = 2;

    private static final String HEADER = "setup.json", MODEL = "model.json";
    private static final int MOST_HEADER_BYTES = 1 << 16;

    /** What the b_ℓ of the narrowest beam takes, and several times a row with a long name and all of its shape. */
    private static final long MOST_BEAM_BYTES = 256 << 20, MOST_ROW_BYTES = 4096;

    private static final int BLOCK = 1 << 14;
    private static final JsonMapper JSON = JsonMapper.builder()
            .changeDefaultVisibility(seen -> seen.withIsGetterVisibility(JsonAutoDetect.Visibility.NONE))
            .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
            .build();

    public static int bytes(SetupModel model) {
        return JSON.writeValueAsBytes(model).length;
    }

    public void write(Path file) throws IOException {
        try (ZipOutputStream zip = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(file)))) {
            zip.setLevel(Deflater.BEST_SPEED);
            start(zip, HEADER).write(JSON.writeValueAsBytes(header));
            start(zip, MODEL).write(JSON.writeValueAsBytes(model));
            start(zip, "patch").write(patch.toByteArray());
            start(zip, "mask").write(mask.toByteArray());
            write(start(zip, "sigma"), sigma);
            write(start(zip, "filter"), filter);
            write(start(zip, "galaxy"), galaxy);
        }
    }

    /** Entries have no time of their own, so that the same run gives the same file. */
    private static OutputStream start(ZipOutputStream zip, String name) throws IOException {
        ZipEntry entry = new ZipEntry(name);
        entry.setTimeLocal(LocalDateTime.of(2000, 1, 1, 0, 0));
        zip.putNextEntry(entry);
        return zip;
    }

    private static void write(OutputStream out, float[] values) throws IOException {
        byte[] block = new byte[Float.BYTES * BLOCK];
        for (int from = 0; from < values.length; from += BLOCK) {
            int count = Math.min(BLOCK, values.length - from);
            ByteBuffer.wrap(block).asFloatBuffer().put(values, from, count);
            out.write(block, 0, Float.BYTES * count);
        }
    }

    /** Checks the size and the checksum of every entry, but holds only the first. */
    public static SetupHeader check(Input input) throws IOException {
        return read(input, (header, zip) -> {
            for (Map.Entry<String, Long> entry : sizes(header).entrySet()) {
                next(zip, entry.getKey(), entry.getValue()).transferTo(OutputStream.nullOutputStream());
            }
            return header;
        });
    }

    public static SetupFile read(Input input) throws IOException {
        return read(input, (header, zip) -> {
            Map<String, Long> sizes = sizes(header);
            IOFunction<String, InputStream> entry = name -> next(zip, name, Objects.requireNonNull(sizes.get(name)));
            return new SetupFile(
                    header,
                    JSON.readValue(entry.apply(MODEL).readAllBytes(), SetupModel.class)
                            .upgraded(header),
                    BitSet.valueOf(entry.apply("patch").readAllBytes()),
                    BitSet.valueOf(entry.apply("mask").readAllBytes()),
                    floats(entry.apply("sigma"), header.pixels()),
                    floats(entry.apply("filter"), header.filterLength()),
                    floats(entry.apply("galaxy"), header.pixels()));
        });
    }

    /** The most bytes of each entry after the first. */
    private static Map<String, Long> sizes(SetupHeader header) {
        Map<String, Long> sizes = new LinkedHashMap<>();
        sizes.put(MODEL, (long) header.modelBytes());
        sizes.put("patch", Math.ceilDiv(12L * header.nside() * header.nside(), Byte.SIZE));
        sizes.put("mask", Math.ceilDiv((long) header.pixels(), Byte.SIZE));
        sizes.put("sigma", (long) Float.BYTES * header.pixels());
        sizes.put("filter", (long) Float.BYTES * header.filterLength());
        sizes.put("galaxy", (long) Float.BYTES * header.pixels());
        return sizes;
    }

    private static <T> T read(Input input, IOBiFunction<SetupHeader, ZipInputStream, T> rest) throws IOException {
        try (ZipInputStream zip = new ZipInputStream(new BufferedInputStream(input.open(), Float.BYTES * BLOCK))) {
            ZipEntry first = zip.getNextEntry();
            if (first == null || !first.getName().equals(HEADER)) {
                throw input.refuse(
                        "is not a set-up.", "Give the " + NAME + " of a run with 'keepSetup', as it was written.");
            }
            JsonNode fields = JSON.readTree(zip.readNBytes(MOST_HEADER_BYTES));
            int version = fields.required("formatVersion").intValue();
            if (version < 1 || version > FORMAT_VERSION) {
                throw input.refuse(
                        "has a format that this release does not know.",
                        "Use the release that wrote it, or a later one.");
            }
            SetupHeader header = JSON.treeToValue(fields, SetupHeader.class);
            checkLimits(header, input);
            if (zip.read() >= 0) {
                throw new ZipException();
            }
            return rest.apply(header, zip);
        } catch (ZipException | EOFException | JacksonException | IllegalArgumentException e) {
            throw damaged(input, e);
        }
    }

    public static BadInputException damaged(Input input, Exception cause) {
        BadInputException refusal =
                input.refuse("is a set-up that has been cut short or changed.", "Copy it again, or make it anew.");
        refusal.initCause(cause);
        return refusal;
    }

    private static void checkLimits(SetupHeader header, Input input) throws ZipException {
        Limits limits = input.limits();
        long mostPixels = new Grid(Math.min(limits.maxNside(), Grid.MAX_NSIDE)).pixels();
        if (header.pixels() > mostPixels || header.rows() > limits.maxSources()) {
            throw input.tooLarge(
                    "has " + Input.count(header.pixels()) + " pixels and " + Input.count(header.rows())
                            + " sources, and the limits are " + Input.count(mostPixels) + " and "
                            + Input.count(limits.maxSources()) + ".",
                    "Have the limit raised.");
        }
        Wcs.Numbers image = header.image();
        if (header.pixels() < 1
                || header.nside() > Grid.MAX_NSIDE
                || header.modelBytes() > MOST_BEAM_BYTES + MOST_ROW_BYTES * header.rows()
                || (image != null && (image.width() < 1 || (long) image.width() * image.height() != header.pixels()))
                || sizes(header).values().stream().anyMatch(bytes -> bytes < 0)) {
            throw new ZipException();
        }
        input.claim(
                sizes(header).values().stream().mapToDouble(Long::doubleValue).sum());
    }

    /** An entry's content. Its checksum is tested when its end is read. */
    private static InputStream next(ZipInputStream zip, String name, long mostBytes) throws IOException {
        ZipEntry entry = zip.getNextEntry();
        if (entry == null || !entry.getName().equals(name)) {
            throw new ZipException();
        }
        return BoundedInputStream.builder()
                .setInputStream(zip)
                .setMaxCount(mostBytes + 1)
                .setOnMaxCount((_, _) -> {
                    throw new ZipException();
                })
                .get();
    }

    /** So many, or none. */
    private static float[] floats(InputStream in, int count) throws IOException {
        FloatBuffer values = FloatBuffer.allocate(count);
        byte[] block = new byte[Float.BYTES * BLOCK];
        for (int read; (read = in.readNBytes(block, 0, block.length)) > 0; ) {
            values.put(ByteBuffer.wrap(block, 0, read).asFloatBuffer());
        }
        if (values.position() > 0 && values.hasRemaining()) {
            throw new EOFException();
        }
        return values.position() == 0 ? new float[0] : values.array();
    }
}
