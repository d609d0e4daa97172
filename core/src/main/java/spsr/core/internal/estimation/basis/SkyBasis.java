package spsr.core.internal.estimation.basis;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * S, which takes the coefficients of several fields to their maps, and its adjoint. S is orthonormal as nearly as the pixels
 * allow, so white noise has its pixels' variance in every mode. An array of coefficients may end at any bin, and a field with
 * none is passed over. One thread may use a basis at a time.
 */
public interface SkyBasis {
    Bins bins();

    Pixels pixels(int field);

    /** The highest multipole of a field. */
    int lmax(int field);

    /** Overwrites the maps. */
    void synthesise(float[][] coefficients, float[][] maps);

    /** Overwrites the coefficients. */
    void adjoint(float[][] maps, float[][] coefficients);

    /** The coefficients of smooth maps, which differ from the adjoint's where the pixels lie unevenly. */
    default void analyse(float[][] maps, float[][] coefficients) {
        adjoint(maps, coefficients);
    }

    /** The same for maps with NaN in their holes, which are filled smoothly first. The maps may be changed. */
    void analyseFilled(float[][] maps, float[][] coefficients);

    /** Convolves maps, by a gain for each mode. */
    default void filter(float[][] maps, float[][] gains, float[][] result) {
        float[][] coefficients = Fields.zerosLike(gains);
        adjoint(maps, coefficients);
        IntStream.range(0, gains.length).forEach(f -> Fields.multiply(coefficients[f], gains[f], coefficients[f]));
        synthesise(coefficients, result);
    }

    /** The mean of a map over each region, weighted as the region's modes weigh its pixels. */
    double[] meanByRegion(int field, float[] map);

    /** The directions of a wave that stand for all, in a mean over the modes of one multipole. */
    double[] directions();

    /** Takes a matrix between the coefficients to one between the maps, for a wave in some direction. */
    default double[][] betweenMaps(double[][] matrix, double angle) {
        return matrix;
    }

    /** The number of pixels that all regions together could hold. */
    double capacity(int field);

    /** The same with every field taken as a scalar. */
    SkyBasis scalar();

    /** The same modes of scalar fields, up to some multipoles, on pixels that may be as few as those allow. */
    SkyBasis coarse(int[] lmax);

    /** One that is right only in some pixels of each field, and for maps that are 0 in all others. */
    SkyBasis within(List<BitSet> pixels);
}
