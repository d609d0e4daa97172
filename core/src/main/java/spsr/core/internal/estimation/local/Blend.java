package spsr.core.internal.estimation.local;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Pixels;

/** The error of a source that has close neighbours. */
public final class Blend {
    static final double REACH_IN_WIDTHS = 4;

    private static final int NEIGHBOURS = 24;
    /** The variance, relative to a lone source's, beyond which the correlations are too rough to say anything. */
    private static final double MOST_INFLATION = 1e4;

    private final List<Direction> centres;
    private final DirectionIndex index;
    private final double width;
    private final FluxBound bound;

    /** The width is that of the beam, in radians. */
    public Blend(List<Direction> centres, DirectionIndex index, double width, FluxBound bound) {
        this.bound = bound;
        this.centres = centres;
        this.index = index;
        this.width = width;
    }

    /** The correlation of two fluxes' gradients by the distance of the sources, from its multipoles in any unit. */
    public static Radial correlation(Pixels grid, double[] byEll, double width) {
        double atZero = IntStream.range(0, byEll.length)
                        .mapToDouble(l -> (2 * l + 1) * byEll[l])
                        .sum()
                * grid.pixelAreaSr()
                / (4 * Math.PI);
        return new Radial(
                grid, Arrays.stream(byEll).map(c -> c / atZero).toArray(), REACH_IN_WIDTHS * width, width / 100);
    }

    /**
     * From the inverse of the correlation matrix of the source and its nearest neighbours.
     *
     * @param trades whether the source can trade flux with a neighbour
     * @param alone the variance that the source would have with no neighbour
     */
    public double errorJy(int source, IntPredicate trades, Radial correlation, double[] fluxJy, double alone) {
        int[] near = IntStream.concat(
                        IntStream.of(source),
                        Arrays.stream(index.nearest(centres.get(source), REACH_IN_WIDTHS * width / 2, NEIGHBOURS))
                                .filter(other -> other != source && trades.test(other)))
                .toArray();
        double[][] matrix = new double[near.length][near.length];
        double blendFluxJy = 0;
        for (int a = 0; a < near.length; a++) {
            for (int b = 0; b < a; b++) {
                matrix[a][b] = correlation.at(centres.get(near[a]).chord2(centres.get(near[b])));
            }
            matrix[a][a] = 1 + 1 / MOST_INFLATION;
            blendFluxJy += fluxJy[near[a]] * Math.abs(matrix[a][0]);
        }
        double inverse = new Cholesky(matrix, IntStream.range(0, near.length).toArray()).inverseRow(0)[0];
        double inflation = inverse < MOST_INFLATION ? inverse : MOST_INFLATION;
        return Math.sqrt(bound.limitBlending(alone * inflation, inflation, blendFluxJy));
    }
}
