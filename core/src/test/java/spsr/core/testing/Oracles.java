package spsr.core.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** The outside tools and data that tests compare with. A missing one skips the test aloud, or fails it in CI. */
public final class Oracles {
    public static final Path ROOT =
            Path.of(System.getProperty("spsr.root", "..")).toAbsolutePath().normalize();

    private static final String PYTHON = System.getenv().getOrDefault("SPSR_PYTHON", "/usr/bin/python3");
    private static Boolean healpy;

    private Oracles() {}

    public static void require(boolean present, String what) {
        if (!present) {
            if ("true".equals(System.getenv("CI"))) {
                throw new AssertionError("CI needs " + what);
            }
            System.err.println("SKIPPED: this test needs " + what);
            Assumptions.abort("needs " + what);
        }
    }

    /** A file or folder of the public data and reference code that lie beside the checkout. */
    public static Path shared(String relative) {
        Path path = ROOT.resolveSibling("shared").resolve(relative);
        require(Files.exists(path), "../shared/" + relative);
        return path;
    }

    /** A program on the PATH. */
    public static Path program(String name) {
        Path found = Arrays.stream(System.getenv("PATH").split(":"))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable)
                .findFirst()
                .orElse(null);
        require(found != null, name);
        return found;
    }

    /** Runs a script that may use healpy, astropy and scipy, and gives what it printed. */
    public static String python(String script, Object... arguments) {
        requireHealpy();
        return run(Stream.concat(Stream.of(PYTHON, "-B", "-c", script), Arrays.stream(arguments))
                .toArray());
    }

    /** A sky with known fluxes from {@code ../shared/tools/make_sky.py}, made once for each build. */
    public static synchronized Path sky(String band, int nside, int sources) {
        Path tool = shared("tools/make_sky.py");
        requireHealpy();
        Path folder = ROOT.resolve("target/skies/" + band + "-" + nside + "-" + sources);
        // Several JVMs run the tests.
        try (FileChannel turn = FileChannel.open(
                Files.createDirectories(folder).resolveSibling(folder.getFileName() + ".lock"),
                StandardOpenOption.CREATE,
                StandardOpenOption.WRITE)) {
            turn.lock();
            if (!Files.exists(folder.resolve("sky.json"))) {
                run(PYTHON, "-B", tool, folder, "--band", band, "--nside", nside, "--sources", sources);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return folder;
    }

    /** Runs a command that must succeed, and gives what it printed. */
    public static String run(Object... command) {
        List<String> words = new ArrayList<>();
        Arrays.stream(command).forEach(word -> words.add(word.toString()));
        try {
            Path errors = Files.createTempFile("oracle", ".log");
            try {
                Process process =
                        new ProcessBuilder(words).redirectError(errors.toFile()).start();
                process.getOutputStream().close();
                String output = new String(process.getInputStream().readAllBytes(), UTF_8);
                if (process.onExit().join().exitValue() != 0) {
                    throw new AssertionError(words.getFirst() + " failed:\n" + output + Files.readString(errors));
                }
                return output;
            } finally {
                Files.delete(errors);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Reads what numpy's {@code tofile} wrote from an array of float64 or complex128. */
    public static double[] readDoubles(Path file) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.nativeOrder());
        double[] values = new double[bytes.remaining() / Double.BYTES];
        bytes.asDoubleBuffer().get(values);
        return values;
    }

    /** Writes what numpy's {@code fromfile} reads. */
    public static Path writeDoubles(Path file, double[] values) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(values.length * Double.BYTES).order(ByteOrder.nativeOrder());
        bytes.asDoubleBuffer().put(values);
        return Files.write(file, bytes.array());
    }

    private static synchronized void requireHealpy() {
        if (healpy == null) {
            try {
                run(PYTHON, "-c", "import healpy, astropy, scipy");
                healpy = true;
            } catch (AssertionError | UncheckedIOException e) {
                healpy = false;
            }
        }
        require(healpy, "healpy, astropy and scipy in " + PYTHON + " (or set SPSR_PYTHON)");
    }
}
