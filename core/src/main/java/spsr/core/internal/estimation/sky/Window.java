package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Where the spectrum is measured: smoothly away from the mask, the holes and the noisy pixels, as far as enough is left.
 * Correlated bands share one window, or their correlations would not be as close to 1 as the sky's are.
 *
 * @param weights for each field, from 0 to 1
 * @param share by field and region, the mean squared weight, with 0 for an unusable pixel
 * @param statedVariance by field and region, under those weights
 */
record Window(float[][] weights, double[][] share, double[][] statedVariance) {
    /** An edge this many beams wide spreads the large scales over a thirtieth of the multipoles. */
    private static final double EDGE_IN_BEAMS = 10;

    private static final double WIDEST_EDGE = Math.toRadians(8);
    /** Of the usable pixels. A spectrum of less would be too noisy, so the window then takes worse pixels too. */
    private static final double LEAST_SHARE = 0.05;
    /** Times the lower quartile of σ. Noisier pixels would hide the sky that the deep ones see. */
    private static final double QUIET_SIGMA = 2.5;

    /** The pixels that a window may hold, from the best on. */
    private enum Choice {
        QUIET,
        UNMASKED,
        USABLE,
        ALL
    }

    /** The work maps are overwritten. */
    static Window of(SkyMaps maps, float[][] work) {
        Window window = of(maps, Choice.QUIET, work);
        for (int next = 1; next < Choice.values().length && !window.isWide(maps, work); next++) {
            window = of(maps, Choice.values()[next], work);
        }
        return window;
    }

    /** Writes the coefficients of maps as they are seen through it. The maps are overwritten. */
    void analyse(SkyMaps maps, float[][] values, float[][] coefficients) {
        for (int f = 0; f < values.length; f++) {
            Fields.multiply(values[f], weights[f], values[f]);
            if (!maps.isPolarised()) {
                // The window would spread a mean over the low multipoles.
                float[][] own = {values[f]}, shape = {weights[f]};
                Fields.combine(own, 1, -Fields.dot(own, shape) / Fields.dot(shape, shape), shape);
            }
        }
        maps.basis().analyse(values, coefficients);
    }

    private boolean isWide(SkyMaps maps, float[][] work) {
        return IntStream.range(0, maps.size())
                .allMatch(f -> StatUtils.sum(share[f]) > LEAST_SHARE * StatUtils.sum(maps.usableShares(f, work[f])));
    }

    private static Window of(SkyMaps maps, Choice choice, float[][] work) {
        float[][] weights = smoothed(maps, choice);
        double[][] share = new double[maps.size()][];
        double[][] stated = new double[maps.size()][];
        for (int f = 0; f < weights.length; f++) {
            float[] own = weights[f],
                    squares = work[f],
                    sigma = maps.field(f).band().sigma();
            Parallel.ranges(own.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    float ramp = choice == Choice.ALL ? 1 : Math.min(1, Math.max(0, 2 * own[p] - 1));
                    own[p] = ramp * ramp;
                    squares[p] = own[p] * own[p];
                }
            });
            maps.field(f).unusable().stream().forEach(p -> squares[p] = 0);
            double[] shares = maps.basis().meanByRegion(f, squares);
            float scale = (float) (1 / maps.field(f).unit());
            Parallel.ranges(own.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    squares[p] *= squares[p] > 0 ? (scale * sigma[p]) * (scale * sigma[p]) : 0;
                }
            });
            maps.levels().apply(f, squares);
            maps.levels().apply(f, squares);
            double[] sums = maps.basis().meanByRegion(f, squares);
            share[f] = shares;
            stated[f] = IntStream.range(0, sums.length)
                    .mapToDouble(region -> shares[region] > 0 ? sums[region] / shares[region] : 1)
                    .toArray();
        }
        return new Window(weights, share, stated);
    }

    /** The share of the wanted pixels around each pixel. */
    private static float[][] smoothed(SkyMaps maps, Choice choice) {
        int count = maps.size();
        double widest = IntStream.range(0, count)
                .mapToDouble(f -> maps.field(f).band().beamWidth())
                .max()
                .orElseThrow();
        double edge = Math.min(WIDEST_EDGE, EDGE_IN_BEAMS * widest);
        int[] lmax =
                IntStream.range(0, count).map(f -> lmax(maps.basis(), f, edge)).toArray();
        SkyBasis coarse = maps.basis().coarse(lmax);
        List<IntPredicate> wanted =
                IntStream.range(0, count).mapToObj(f -> wanted(maps, f, choice)).toList();
        float[][] lattice = new float[count][];
        float[][] coefficients = new float[count][];
        for (int f = 0; f < count; f++) {
            Pixels places = coarse.pixels(f);
            lattice[f] = new float[places.pixels()];
            Arrays.fill(lattice[f], 1);
            for (int other = 0; other < count; other += maps.fieldsPerBand()) {
                if (maps.areCorrelated(f, other)) {
                    keep(wanted.get(other), maps.field(other).pixels(), places, lattice[f]);
                }
            }
            coefficients[f] = new float[coarse.bins().start(coarse.bins().upTo(lmax[f]))];
        }
        coarse.adjoint(lattice, coefficients);
        for (int f = 0; f < count; f++) {
            double norm = coarse.pixels(f).pixelSide() / maps.field(f).pixels().pixelSide();
            Fields.multiply(coefficients[f], gaussian(coarse, f, edge), coefficients[f]);
            Fields.combine(coefficients[f], 0, (float) norm, coefficients[f], 0, coefficients[f].length);
        }
        float[][] smooth = maps.newMaps();
        maps.basis().scalar().synthesise(coefficients, smooth);
        return smooth;
    }

    /** Clears a map wherever the pixel of another grid that lies there is not wanted. */
    private static void keep(IntPredicate wanted, Pixels own, Pixels places, float[] map) {
        boolean same = own.equals(places);
        Parallel.ranges(map.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                map[p] = map[p] != 0 && wanted.test(same ? p : own.pixel(places.direction(p))) ? 1 : 0;
            }
        });
    }

    /** The highest multipole that a Gaussian of some FWHM leaves of a field, at 10⁻⁴. */
    private static int lmax(SkyBasis basis, int field, double fwhm) {
        return (int) Math.min(basis.lmax(field), 4.3 / (Gaussian.SIGMA_PER_FWHM * fwhm));
    }

    /** Its gain for each mode up to there. */
    static float[] gaussian(SkyBasis basis, int field, double fwhm) {
        return basis.bins()
                .perMode(
                        basis.bins().upTo(lmax(basis, field, fwhm)),
                        l -> Math.exp(-Math.pow(l * Gaussian.SIGMA_PER_FWHM * fwhm, 2) / 2));
    }

    private static IntPredicate wanted(SkyMaps maps, int f, Choice choice) {
        SkyMaps.Field field = maps.field(f);
        float[] sigma = field.band().sigma();
        double quiet = choice == Choice.QUIET
                ? QUIET_SIGMA
                        * Samples.quantile(
                                Samples.of(
                                        sigma.length,
                                        p -> field.isObserved(p)
                                                ? sigma[p] * maps.levels().at(f, p)
                                                : Double.NaN),
                                0.25)
                : Double.POSITIVE_INFINITY;
        return p -> p >= 0
                && !field.unusable().get(p)
                && sigma[p] * maps.levels().at(f, p) <= quiet
                && (choice == Choice.USABLE || !field.band().extended().get(p));
    }
}
