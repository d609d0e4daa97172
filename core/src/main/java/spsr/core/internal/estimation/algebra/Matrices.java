package spsr.core.internal.estimation.algebra;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.EigenDecompositionSymmetric;
import org.hipparchus.linear.MatrixUtils;

/** Small symmetric matrices, with about as many rows as there are bands. No argument is changed. */
public final class Matrices {
    @FunctionalInterface
    public interface Element {
        double at(int row, int column);
    }

    private Matrices() {}

    public static double[][] of(int size, Element element) {
        double[][] matrix = new double[size][size];
        for (int a = 0; a < size; a++) {
            for (int b = 0; b < size; b++) {
                matrix[a][b] = element.at(a, b);
            }
        }
        return matrix;
    }

    /** A row whose diagonal is 0 is left out, and stays 0. */
    public static double[][] inverse(double[][] matrix) {
        if (matrix.length == 1) {
            return new double[][] {{matrix[0][0] > 0 ? 1 / matrix[0][0] : 0}};
        }
        Cholesky factor = new Cholesky(matrix);
        double[][] inverse = new double[matrix.length][];
        Arrays.setAll(inverse, factor::inverseRow);
        return inverse;
    }

    /** The matrix with the same eigenvectors, and a function of the eigenvalues. */
    public static double[][] withEigenvalues(double[][] matrix, DoubleUnaryOperator function) {
        if (matrix.length <= 1) {
            return of(matrix.length, (_, _) -> function.applyAsDouble(matrix[0][0]));
        }
        var eigen = new EigenDecompositionSymmetric(new Array2DRowRealMatrix(
                of(matrix.length, (a, b) -> (matrix[a][b] + matrix[b][a]) / 2), false));
        double[] values = Arrays.stream(eigen.getEigenvalues()).map(function).toArray();
        return eigen.getV()
                .multiply(MatrixUtils.createRealDiagonalMatrix(values))
                .multiplyTransposed(eigen.getV())
                .getData();
    }

    /** An R for which R Rᵀ is the inverse. Rows in very different units keep their precision. */
    public static double[][] inverseRoot(double[][] matrix) {
        double[] scales = new double[matrix.length];
        Arrays.setAll(scales, a -> matrix[a][a] > 0 ? 1 / Math.sqrt(matrix[a][a]) : 0);
        double[][] root = withEigenvalues(
                of(scales.length, (a, b) -> matrix[a][b] * scales[a] * scales[b]),
                value -> value > 1e-12 ? 1 / Math.sqrt(value) : 0);
        return of(scales.length, (a, b) -> scales[a] * root[a][b]);
    }

    public static double[] times(double[][] matrix, double[] vector) {
        double[] product = new double[matrix.length];
        for (int a = 0; a < product.length; a++) {
            product[a] = dot(matrix[a], vector);
        }
        return product;
    }

    /** vᵀ M v. */
    public static double form(double[][] matrix, double[] vector) {
        return dot(vector, times(matrix, vector));
    }

    /** Adds a multiple of one vector's first elements to another. */
    public static void addScaled(double factor, double[] x, double[] sum, int count) {
        for (int i = 0; i < count; i++) {
            sum[i] += factor * x[i];
        }
    }

    /** Over the length of the first. */
    public static double dot(double[] a, double[] b) {
        double sum = 0;
        for (int i = 0; i < a.length; i++) {
            sum += a[i] * b[i];
        }
        return sum;
    }
}
