package spsr.core.internal.estimation.algebra;

import java.util.stream.IntStream;
import org.hipparchus.exception.MathIllegalArgumentException;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.CholeskyDecomposition;
import org.hipparchus.linear.DecompositionSolver;
import org.jspecify.annotations.Nullable;

/**
 * Solves with some rows and columns of a small symmetric matrix, of which the lower triangle is read. Columns that cannot
 * be told apart are allowed: they share what they explain, and their variance is huge but finite.
 */
public final class Cholesky {
    /** Just above the rounding of a matrix with a unit diagonal. */
    private static final double LEAST_RIDGE = 1e-10;

    private final int size;
    private final int[] chosen;
    private final double[] scales;
    private final @Nullable DecompositionSolver solver;

    /** Of all rows but those whose diagonal is 0. */
    public Cholesky(double[][] matrix) {
        this(matrix, IntStream.range(0, matrix.length).toArray());
    }

    public Cholesky(double[][] matrix, int[] chosen) {
        this.chosen = chosen;
        size = matrix.length;
        scales = new double[chosen.length];
        for (int i = 0; i < scales.length; i++) {
            double diagonal = matrix[chosen[i]][chosen[i]];
            scales[i] = diagonal > 0 ? 1 / Math.sqrt(diagonal) : 0;
        }
        solver = chosen.length > 1 ? factor(matrix, LEAST_RIDGE) : null;
    }

    /** A matrix that was approximated may fall short of being positive, and gets the least ridge that mends it. */
    private DecompositionSolver factor(double[][] matrix, double ridge) {
        double[][] scaled = new double[chosen.length][chosen.length];
        for (int i = 0; i < scaled.length; i++) {
            scaled[i][i] = 1 + ridge;
            for (int j = 0; j < i; j++) {
                scaled[i][j] = scaled[j][i] = matrix[chosen[i]][chosen[j]] * scales[i] * scales[j];
            }
        }
        try {
            return new CholeskyDecomposition(new Array2DRowRealMatrix(scaled, false), 0, ridge / 2).getSolver();
        } catch (MathIllegalArgumentException notPositive) {
            return factor(matrix, 10 * ridge);
        }
    }

    /** Both vectors have the size of the whole matrix. The solution is 0 in the rows that were not chosen. */
    public double[] solve(double[] right) {
        double[] x = new double[chosen.length];
        for (int i = 0; i < x.length; i++) {
            x[i] = right[chosen[i]] * scales[i];
        }
        x = solver == null ? x : solver.solve(new ArrayRealVector(x, false)).toArray();
        double[] solution = new double[size];
        for (int i = 0; i < x.length; i++) {
            solution[chosen[i]] = x[i] * scales[i];
        }
        return solution;
    }

    public double[] inverseRow(int row) {
        double[] unit = new double[size];
        unit[row] = 1;
        return solve(unit);
    }
}
