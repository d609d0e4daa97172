package spsr.core.internal.estimation.basis;

import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * The layout of a field's coefficients. Modes that share one covariance lie together in a bin, and the bins are in order
 * of their multipole, so a lower band limit is a shorter array. A map may be cut into regions with bins of their own; a
 * bin's region is its number modulo {@link #regions}.
 */
public interface Bins {
    /** The first mode of a bin; for the bin after the last, the number of modes. */
    int start(int bin);

    double multipole(int bin);

    /** The number of bins up to a multipole. */
    int upTo(double multipole);

    int regions();

    /** The region that best describes a place. */
    int region(Direction place);

    /** The bin of a wave in a region, by its multipole and its direction in radians. It may lie beyond the last. */
    int at(int region, double multipole, double angle);

    /** A function of the multipole, for each mode of the first bins. */
    float[] perMode(int bins, DoubleUnaryOperator ofMultipole);

    /** The same, of the multipole that a wave has once each region has been stretched, if it is flat. */
    default float[] perMode(int bins, DoubleUnaryOperator ofMultipole, IntFunction<Matrix2> stretch) {
        return perMode(bins, ofMultipole);
    }

    /** That of a flat region. */
    default Optional<Direction> centre(int region) {
        return Optional.empty();
    }

    /** A map's filter, likewise. */
    default float[] perMode(int bins, MapFilter filter) {
        return perMode(bins, l -> filter.at(l, Double.NaN, Double.NaN));
    }

    /** A wave's cycles per pixel along the rows and the columns of a flat image. */
    default double[] cycles(int region, double multipole, double angle) {
        return new double[] {Double.NaN, Double.NaN};
    }

    /** Averages a value of each of the first bins with its neighbours', more widely when less of a region is observed. */
    double[] smooth(double[] byBin, double observedShare);

    /** The number of independent modes in such an average. */
    double averaged(int bin, double observedShare);

    /** 1, falling smoothly to 0 over the last fifth of the multipoles. A step would ring around the Galaxy. */
    static double fading(double multipole, double lmax) {
        double inside = Math.clamp(5 * (1 - multipole / (lmax + 1)), 0, 1);
        return inside * inside * (3 - 2 * inside);
    }

    default int size(int bin) {
        return start(bin + 1) - start(bin);
    }
}
