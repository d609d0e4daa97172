package spsr.core.internal.solver;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.linear.LUDecomposition;
import org.hipparchus.linear.MatrixUtils;
import spsr.core.internal.background.Radial;
import spsr.core.internal.healpix.Direction;
import spsr.core.internal.healpix.DirectionIndex;
import spsr.core.internal.healpix.Grid;

/** The error of a source that has close neighbours. */
final class Blend {
    private final List<Direction> centres;
    private final DirectionIndex index;
    private final double width;
    private final double[] fluxJy;

    Blend(List<Direction> centres, double width, double[] fluxJy) {
        this.centres = centres;
        this.index = new DirectionIndex(centres);
        this.width = width;
        this.fluxJy = fluxJy;
    }

    static Radial correlation(Grid grid, double[] byEll, double width) {
        double atZero = IntStream.range(0, byEll.length)
                        .mapToDouble(l -> (2 * l + 1) * byEll[l])
                        .sum()
                / grid.pixels();
        return new Radial(grid, Arrays.stream(byEll).map(c -> c / atZero).toArray(), 4 * width, width / 100);
    }

    long activeNear(int source, double radius) {
        return Arrays.stream(index.within(centres.get(source), radius))
                .filter(i -> fluxJy[i] > 0)
                .count();
    }

    double errorJy(int source, Radial correlation, double alone) {
        int[] near = IntStream.concat(
                        IntStream.of(source),
                        Arrays.stream(index.nearest(centres.get(source), 2 * width, 24))
                                .filter(other -> other != source && fluxJy[other] > 0))
                .toArray();
        double[][] matrix = new double[near.length][near.length];
        double total = 0;
        for (int a = 0; a < near.length; a++) {
            for (int b = 0; b < near.length; b++) {
                matrix[a][b] =
                        a == b ? 1.0001 : correlation.at(centres.get(near[a]).chord2(centres.get(near[b])));
            }
            total += fluxJy[near[a]] * Math.abs(matrix[a][0]);
        }
        double inflation = new LUDecomposition(MatrixUtils.createRealMatrix(matrix), 0)
                .getSolver()
                .getInverse()
                .getEntry(0, 0);
        double added = alone * (inflation > 0 ? Math.max(inflation - 1, 0) : 1e4);
        return Math.sqrt(alone + 1 / (1 / added + 3 / Math.pow(total + 2 * Math.sqrt(alone), 2)));
    }
}
