package spsr.core.internal.estimation.background;

import java.util.Optional;
import java.util.stream.IntStream;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;

/** A map with its sources taken out and its holes filled, ready to be measured. One thread may use it at a time. */
public final class Background {
    /** The Galaxy is bright enough to leak through the quadrature error of an analysis that is not refined. */
    static final int REFINEMENTS = 1;

    private final Observation sky;
    private final int lmax;
    private final Harmonics harmonics;
    private final Depth depth;
    private final double[] values;
    private final Window window;
    private final float[] work;

    /** Call {@link #takeOut} before anything is measured. */
    public Background(Observation sky, int lmax) {
        this.sky = sky;
        this.lmax = lmax;
        double[] map = sky.map();
        harmonics = Harmonics.fast(sky.grid(), Math.max(lmax, Window.lmax(sky.grid())));
        depth = Depth.of(sky);
        window = new Window(sky, depth, harmonics);
        values = new double[map.length];
        work = new float[map.length];
    }

    /** The heap that one of these needs. */
    public static long memoryBytes(Grid grid, int lmax) {
        return 20L * grid.pixels() + 3 * Alm.memoryBytes(lmax) + Harmonics.fastMemoryBytes(grid, lmax);
    }

    /** Above this multipole, a beam of this width (radians) leaves nothing: a Gaussian has fallen to 10⁻⁴. */
    public static int beamLmax(double fwhm) {
        return (int) Math.max(10 / fwhm, 32);
    }

    /** The multipoles that the beam leaves and the grid holds well. */
    public static int lmaxFor(Grid grid, double fwhm) {
        return Math.min(2 * grid.nside(), beamLmax(fwhm));
    }

    public Harmonics harmonics() {
        return harmonics;
    }

    /** The constant that is taken off the map along with the sources. */
    public double offset() {
        return depth.mean();
    }

    /** False for a pixel that is missing, or so noisy that it is filled like a missing one. */
    public boolean isUsable(int pixel) {
        return !depth.unusable().get(pixel);
    }

    public int usablePixels() {
        return depth.usablePixels();
    }

    /** Starts again from the observed map, and takes these sources out of it. */
    public void takeOut(SourceBeams beams, double[] fluxJy) {
        double[] map = sky.map();
        double offset = offset();
        Parallel.ranges(values.length, (from, to) -> {
            for (int pixel = from; pixel < to; pixel++) {
                values[pixel] = map[pixel] - offset;
            }
        });
        depth.unusable().stream().forEach(pixel -> values[pixel] = Double.NaN);
        beams.apply(fluxJy, -1, values);
        if (!depth.unusable().isEmpty()) {
            Holes.fillInPlace(sky.grid(), values);
        }
    }

    /** The map less the offset and the sources. It is absent if holes were filled, and valid until {@link #takeOut}. */
    public Optional<double[]> unfilled() {
        return depth.unusable().isEmpty() ? Optional.of(values) : Optional.empty();
    }

    public Alm coefficients() {
        return harmonics.analyse(values, lmax, REFINEMENTS);
    }

    /** The spectrum outside the mask. */
    public Spectrum spectrum() {
        float[] weights = window.weights();
        double[] sums = Parallel.sums(values.length, 2, (from, to, part) -> {
            double weighted = 0;
            double weight = 0;
            for (int p = from; p < to; p++) {
                weighted += weights[p] * values[p];
                weight += weights[p];
            }
            part[0] = weighted;
            part[1] = weight;
        });
        double mean = sums[0] / sums[1];
        Grid grid = sky.grid();
        Harmonics.RingSource windowed = (ring, product) -> {
            for (int i = 0, p = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++, p++) {
                product[i] = weights[p] * (values[p] - mean);
            }
        };
        return window.spectrum(harmonics.analyse(windowed, lmax, 0).power());
    }

    /** Filters the background. The result's map is valid until the next call of this method. */
    public FilteredMap filter(Filter filter, Spectrum spectrum) {
        double beyond = filter.beyond();
        Alm alm = coefficients();
        alm.filter(IntStream.rangeClosed(0, lmax)
                .mapToDouble(l -> filter.gains()[l] - beyond)
                .toArray());
        Grid grid = sky.grid();
        harmonics.synthesis(alm, (ring, smooth) -> {
            for (int i = 0, p = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++, p++) {
                work[p] = (float) (smooth[i] + beyond * values[p]);
            }
        });
        return new FilteredMap(sky, work, depth.unusable(), filter, spectrum);
    }
}
