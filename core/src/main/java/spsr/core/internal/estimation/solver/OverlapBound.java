package spsr.core.internal.estimation.solver;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/**
 * A sparse upper bound on B†B, which gives the fluxes their steps.
 *
 * <p>B†B is the diagonal of its row sums, less a term g (f_i − f_j)² for each pair of sources that overlap by g. The
 * diagonal alone is a bound, but lets close pairs trade flux so slowly that they are the last thing to converge. Giving
 * back some of those terms, at less than their full weight, is still a bound.
 */
final class OverlapBound {
    /** Any choice of pairs gives a bound, and the closest matter most. */
    private static final int NEIGHBOURS = 8;
    /** What these leave unsolved only shortens a step. They cost little beside a transform. */
    private static final int SWEEPS = 40;

    private final double[] diagonal;
    private final int[][] neighbours;
    private final double[][] couplings;
    private final int[] blended;

    /** The scratch map must be 0, and is left so. */
    OverlapBound(SourceBeams beams, BeamSpectra spectra, double radius, float[] scratch) {
        double[] ones = new double[beams.size()];
        Arrays.fill(ones, 1);
        beams.apply(ones, 1, scratch);
        diagonal = beams.adjoint(scratch);
        Arrays.fill(scratch, 0);
        List<Direction> centres = beams.centres();
        DirectionIndex index = new DirectionIndex(centres);
        int[][] nearest = new int[beams.size()][];
        Parallel.forEach(beams.size(), i -> nearest[i] = index.nearest(centres.get(i), radius, NEIGHBOURS + 1));
        neighbours = new int[beams.size()][];
        couplings = new double[beams.size()][];
        Parallel.forEach(beams.size(), i -> {
            neighbours[i] = Arrays.stream(nearest[i])
                    .filter(j -> j != i && Arrays.stream(nearest[j]).anyMatch(back -> back == i))
                    .toArray();
            couplings[i] = Arrays.stream(neighbours[i])
                    .mapToDouble(j -> coupling(beams, spectra, i, j))
                    .toArray();
            // A beam with negative wings can have a row sum below its own power.
            diagonal[i] = Math.max(diagonal[i] - Arrays.stream(couplings[i]).sum(), spectra.power(i));
        });
        blended = IntStream.range(0, beams.size())
                .filter(i -> neighbours[i].length > 0)
                .toArray();
    }

    /**
     * The fluxes, within their bound, that minimise ½ δᵀGδ − δᵀ gradient for their change δ. Found by coordinate descent.
     *
     * @param damping the share by which each source's diagonal is raised
     */
    double[] step(double[] fluxJy, double[] gradient, double[] damping, FluxBound bound) {
        double leastJy = bound.clamp(Double.NEGATIVE_INFINITY);
        double[] curvature = new double[fluxJy.length];
        Arrays.setAll(curvature, i -> diagonal[i] * (1 + damping[i]));
        double[] change = new double[fluxJy.length];
        Arrays.setAll(
                change, i -> neighbours[i].length > 0 ? 0 : Math.max(gradient[i] / curvature[i], leastJy - fluxJy[i]));
        for (int sweep = 0; sweep < SWEEPS; sweep++) {
            for (int n = 0; n < blended.length; n++) {
                int i = blended[sweep % 2 == 0 ? n : blended.length - 1 - n];
                double left = gradient[i];
                for (int k = 0; k < neighbours[i].length; k++) {
                    left -= couplings[i][k] * change[neighbours[i][k]];
                }
                change[i] = Math.max(left / curvature[i], leastJy - fluxJy[i]);
            }
        }
        Arrays.setAll(change, i -> fluxJy[i] + change[i]);
        return change;
    }

    /**
     * The overlap of two beams, times their correlation. The difference of two sources lies at higher multipoles than
     * either, where the cost is more curved; that factor leaves it three times the curvature that B†B gives it.
     */
    private static double coupling(SourceBeams beams, BeamSpectra spectra, int i, int j) {
        Column a = beams.columns().get(i);
        Column b = beams.columns().get(j);
        double overlap = 0;
        for (int p = 0; p < a.pixels().length; p++) {
            overlap += a.values()[p] * b.at(a.pixels()[p]);
        }
        return overlap > 0 ? overlap * overlap / Math.sqrt(spectra.power(i) * spectra.power(j)) : 0;
    }
}
