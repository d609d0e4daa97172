package spsr.core.internal.estimation.defaults;

import java.util.function.IntToDoubleFunction;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.SingularValueDecomposition;
import spsr.core.internal.sphere.healpix.Direction;

/** A monopole and a dipole, in a map's unit. */
public record Dipole(double monopole, double x, double y, double z) {
    /** A row of the normal matrix and its right-hand side. */
    private static final int ROW = 5;

    /** How many sums {@link #add} keeps. */
    public static final int SUMS = 4 * ROW;

    /** Over the places whose value is not NaN. */
    static Dipole fit(Direction[] places, IntToDoubleFunction value) {
        double[] sums = new double[SUMS];
        for (int place = 0; place < places.length; place++) {
            double seen = value.applyAsDouble(place);
            if (!Double.isNaN(seen)) {
                add(sums, places[place], seen);
            }
        }
        return fit(sums);
    }

    /** Adds a place to the upper half of the normal equations. */
    public static void add(double[] sums, Direction place, double value) {
        double x = place.x();
        double y = place.y();
        double z = place.z();
        sums[0] += 1;
        sums[1] += x;
        sums[2] += y;
        sums[3] += z;
        sums[4] += value;
        sums[ROW + 1] += x * x;
        sums[ROW + 2] += x * y;
        sums[ROW + 3] += x * z;
        sums[ROW + 4] += x * value;
        sums[2 * ROW + 2] += y * y;
        sums[2 * ROW + 3] += y * z;
        sums[2 * ROW + 4] += y * value;
        sums[3 * ROW + 3] += z * z;
        sums[3 * ROW + 4] += z * value;
    }

    /** By least squares. What the places cannot tell is left at zero. */
    public static Dipole fit(double[] sums) {
        double[][] normal = new double[4][4];
        double[] projected = new double[4];
        for (int i = 0; i < 4; i++) {
            projected[i] = sums[i * ROW + 4];
            for (int j = 0; j < 4; j++) {
                normal[i][j] = sums[Math.min(i, j) * ROW + Math.max(i, j)];
            }
        }
        double[] fitted = new SingularValueDecomposition(new Array2DRowRealMatrix(normal))
                .getSolver()
                .solve(new ArrayRealVector(projected))
                .toArray();
        return new Dipole(fitted[0], fitted[1], fitted[2], fitted[3]);
    }

    public double at(Direction place) {
        return monopole + x * place.x() + y * place.y() + z * place.z();
    }
}
