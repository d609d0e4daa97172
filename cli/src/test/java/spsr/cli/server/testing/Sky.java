package spsr.cli.server.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import spsr.core.Simulation;
import spsr.core.testing.Oracles;

/** A small simulated sky, and jobs on it. */
public final class Sky {
    public static final int SOURCES = 12;
    public static final int NSIDE = 32;

    /** Enough for a few seconds of work, in which a worker can be disturbed. */
    public static final int LONG_RUN = 2000;

    private static final double FWHM_ARCMIN = 240;
    private static final double FREQUENCY_GHZ = 23;
    private static Path folder;

    private Sky() {}

    public static synchronized Path file(String name) {
        if (folder == null) {
            try {
                // The tests run in several JVMs, and one must not rewrite the files that another is sending.
                Path made = Files.createTempDirectory(Oracles.ROOT.resolve("cli/target"), "service-sky");
                Simulation sky = Simulation.of(FWHM_ARCMIN, FREQUENCY_GHZ, 0.02)
                        .nside(NSIDE)
                        .seed(1)
                        .sources(SOURCES);
                sky.writeTo(made);
                sky.sources(4 * SOURCES).fluxesJy(30, 1000).writeTo(Files.createDirectories(made.resolve("bright")));
                folder = made;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return folder.resolve(name);
    }

    public static Form options() {
        return new Form().field("fwhmArcmin", FWHM_ARCMIN).field("frequencyGhz", FREQUENCY_GHZ);
    }

    public static Form job() {
        return options()
                .file("map", file("map.fits"))
                .file("catalogue", file("catalogue.csv"))
                .file("noise", file("noise.fits"));
    }

    /** On a sky whose sources are bright enough to be found. */
    public static Form search() {
        return options()
                .file("map", file("bright/map.fits"))
                .file("noise", file("bright/noise.fits"))
                .field("task", "detect");
    }

    public static Form quickJob() {
        return job().field("method", "fit-c").field("pictures", false);
    }

    public static Form jobOf(int iterations) {
        return job().field("tolerance", 0).field("maxIterations", iterations).field("pictures", false);
    }

    public static Form endlessJob() {
        return jobOf(1_000_000);
    }
}
