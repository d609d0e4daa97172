package spsr.core.internal.estimation.background;

import java.util.Arrays;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.harmonics.SpinAlm;
import spsr.core.internal.sphere.harmonics.SpinHarmonics;
import spsr.core.internal.sphere.healpix.Grid;

/** What {@link Background} is to one map, for Q and U. One thread may use it at a time. */
public final class SpinBackground {
    private final PolarisedSky sky;
    private final PolarisedBeams beams;
    private final SpinHarmonics harmonics;
    private final Depth depth;
    private final Window window;
    private final float[] q;
    private final float[] u;

    /** Call {@link #takeOut} before anything is measured. */
    public SpinBackground(PolarisedSky sky, PolarisedBeams beams, int lmax) {
        this.sky = sky;
        this.beams = beams;
        harmonics = new SpinHarmonics(sky.grid(), Math.max(lmax, 2));
        depth = Depth.of(sky.even());
        window = new Window(sky.even(), depth, new Harmonics(sky.grid(), Window.lmax(sky.grid())));
        q = new float[sky.grid().pixels()];
        u = new float[q.length];
    }

    public static long memoryBytes(Grid grid, int lmax) {
        return 20L * grid.pixels() + 7 * Alm.memoryBytes(lmax) + SpinHarmonics.memoryBytes(grid, lmax);
    }

    public SpinHarmonics harmonics() {
        return harmonics;
    }

    public int usablePixels() {
        return depth.usablePixels();
    }

    /** Starts again from the observed maps, and takes these sources out of them. */
    public void takeOut(double[] quJy) {
        sky.subtract(beams, quJy, q, u);
        if (!depth.unusable().isEmpty()) {
            double[] values = new double[q.length];
            for (float[] map : new float[][] {q, u}) {
                Arrays.setAll(values, p -> depth.unusable().get(p) ? Double.NaN : map[p]);
                Holes.fillInPlace(sky.grid(), values);
                Pixels.set(map, p -> values[p]);
            }
        }
    }

    public SpinAlm coefficients() {
        return harmonics.analyse(q, u, Background.REFINEMENTS);
    }

    /** The spectra outside the mask. */
    public SpinSpectra spectra() {
        SpinAlm alm = harmonics.analyse(windowed(q), windowed(u), 0);
        double[] e = alm.e().power();
        double[] b = alm.b().power();
        double[] mean = new double[e.length];
        Arrays.setAll(mean, l -> (e[l] + b[l]) / 2);
        return SpinSpectra.of(window.spectrum(mean), window.spectrum(e), window.spectrum(b));
    }

    /** For each source, the variance of the filtered background around it, over the one that the spectra predict. */
    public double[] excessAtSources(Filter filter, SpinSpectra spectra, Monitor monitor) {
        double beyond = filter.beyond();
        double[] gains = IntStream.rangeClosed(0, harmonics.lmax())
                .mapToDouble(l -> filter.gains()[l] - beyond)
                .toArray();
        float[] filteredQ = new float[q.length];
        float[] filteredU = new float[q.length];
        harmonics.synthesis(coefficients().filter(gains, gains), filteredQ, filteredU);
        // The rms of the two does not depend on the axes.
        Pixels.set(filteredQ, p -> {
            double x = filteredQ[p] + beyond * q[p], y = filteredU[p] + beyond * u[p];
            return Math.sqrt((x * x + y * y) / 2);
        });
        double[] allFitted = new double[beams.size()];
        Arrays.fill(allFitted, 1);
        return new FilteredMap(sky.even(), filteredQ, depth.unusable(), filter, spectra.mean())
                .excessAtSources(beams.scalar().centres(), allFitted, monitor);
    }

    private float[] windowed(float[] map) {
        float[] product = new float[map.length];
        Pixels.set(product, p -> window.weights()[p] * map[p]);
        return product;
    }
}
