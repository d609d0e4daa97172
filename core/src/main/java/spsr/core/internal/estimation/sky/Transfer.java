package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.basis.Bins;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.model.sky.FourierImage;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.PeriodicFilter;
import spsr.core.internal.sphere.healpix.Lattice;

/**
 * T, the map-maker's filter, as it acts on the sources. Above the highest multipole it is one constant, so it is that constant less a
 * smooth part: T m = c·m − S (c − T) S†m. B then stays sparse, however far a source's rings reach.
 */
public final class Transfer {
    /** A source's flux would have to be known to this share for less to show. */
    private static final double NEGLIGIBLE = 1e-4;

    private final SkyBasis basis;
    private final List<MapFilter> filters;
    private final double[] constants;
    /** By field, the bins in which T is not its constant; and c − T for each of their modes. */
    private final int[] reach;

    private final float[][] lost;

    /** There is a filter for each field. */
    Transfer(SkyBasis basis, List<MapFilter> filters) {
        this.basis = basis;
        this.filters = filters;
        Bins bins = basis.bins();
        constants = new double[filters.size()];
        reach = new int[constants.length];
        lost = new float[constants.length][];
        Arrays.setAll(lost, f -> {
            MapFilter filter = filters.get(f);
            double constant = Samples.median(Arrays.stream(basis.directions())
                    .map(angle -> at(f, 0, basis.lmax(f), angle))
                    .toArray());
            float[] all = filter.equals(MapFilter.NONE)
                    ? new float[0]
                    : bins.perMode(bins.upTo(basis.lmax(f)), (l, x, y) -> constant - filter.at(l, x, y));
            int last = all.length;
            while (last > 0 && Math.abs(all[last - 1]) < NEGLIGIBLE) {
                last--;
            }
            while (bins.start(reach[f]) < last) {
                reach[f] += bins.regions();
            }
            constants[f] = constant;
            return Arrays.copyOf(all, bins.start(reach[f]));
        });
    }

    /** Filters a map of the sources in one band, or two of their Q and U, in place. */
    public static float[][] apply(Observation sky, float[]... sources) {
        if (!sky.filter().equals(MapFilter.NONE) && sources[0].length > 0) {
            List<Observation> fields = Collections.nCopies(sources.length, sky);
            int[] lmax = fields.stream()
                    .mapToInt(_ -> SkyMaps.Layout.of(sky).lmax()[0])
                    .toArray();
            new Transfer(
                            SkyMaps.basis(fields, lmax, sources.length > 1),
                            fields.stream().map(Observation::filter).toList())
                    .apply(sources, Fields.zerosLike(sources));
        }
        return sources;
    }

    public static void apply(Observation sky, double[] sources) {
        if (!sky.filter().equals(MapFilter.NONE)) {
            float[] single = new float[sources.length];
            Fields.set(single, p -> sources[p]);
            apply(sky, single);
            Arrays.setAll(sources, p -> single[p]);
        }
    }

    /** For a wave in a region, by its multipole and its direction. */
    double at(int field, int region, double multipole, double angle) {
        double[] cycles = basis.bins().cycles(region, multipole, angle);
        return filters.get(field).at(multipole, cycles[0], cycles[1]);
    }

    public double constant(int field) {
        return constants[field];
    }

    /** The number of a field's bins in which T is not its constant. */
    int reach(int field) {
        return reach[field];
    }

    public boolean isConstant() {
        return Arrays.stream(reach).sum() == 0;
    }

    /**
     * Filters maps in place. The work maps are overwritten. A filter that follows the scan throws stripes across many tiles, so it is
     * applied to the whole image, and the tiles' form of it only steers the solver.
     */
    public void apply(float[][] values, float[][] work) {
        float[][] tiled = lost.clone();
        Arrays.setAll(tiled, f -> filters.get(f) instanceof FourierImage ? new float[0] : lost[f]);
        basis.filter(values, tiled, work);
        for (int f = 0; f < lost.length; f++) {
            if (filters.get(f) instanceof FourierImage image && basis.pixels(f) instanceof Lattice held) {
                Lattice whole = (Lattice) held.whole();
                PeriodicFilter.apply(
                        image::wave, held.width(), held.height(), whole.width(), whole.height(), values[f]);
            } else if (reach[f] > 0 || constants[f] != 1) {
                Fields.combine(new float[][] {values[f]}, constants[f], reach[f] > 0 ? -1 : 0, new float[][] {work[f]});
            }
        }
    }

    public void damp(float[][] coefficients) {
        IntStream.range(0, coefficients.length).forEach(f -> damp(f, coefficients[f]));
    }

    /** Multiplies a field's coefficients by T, in place. */
    public void damp(int field, float[] coefficients) {
        float[] own = lost[field];
        float constant = (float) constants[field];
        Parallel.ranges(constant == 1 ? Math.min(own.length, coefficients.length) : coefficients.length, (from, to) -> {
            for (int i = from; i < to; i++) {
                coefficients[i] *= i < own.length ? constant - own[i] : constant;
            }
        });
    }

    /** Zeros, as far as T is not its constant. */
    public float[][] newCoefficients() {
        return Fields.zerosLike(lost);
    }

    /** Multiplies such coefficients by c − T, in place. */
    public void lose(float[][] coefficients) {
        IntStream.range(0, lost.length).forEach(f -> Fields.multiply(coefficients[f], lost[f], coefficients[f]));
    }
}
