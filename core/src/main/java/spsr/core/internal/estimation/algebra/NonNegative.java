package spsr.core.internal.estimation.algebra;

import java.util.BitSet;

/** Small least-squares problems with some unknowns held at or above 0 (Lawson and Hanson 1974, chapter 23). */
public final class NonNegative {
    /** An unknown leaves its bound only for a gain above this share of the problem's scale. */
    private static final double TOLERANCE = 1e-9;

    private NonNegative() {}

    /** Minimises ½ xᵀ G x − bᵀ x. The first {@code unbounded} unknowns may take any sign. */
    public static double[] solve(double[][] normal, double[] right, int unbounded) {
        BitSet free = new BitSet();
        free.set(0, right.length);
        double[] x = solveFor(free, normal, right);
        // Dropping every negative unknown at once finds a feasible start in a few solves.
        while (dropNonPositive(x, free, unbounded)) {
            x = solveFor(free, normal, right);
        }
        // The bound on the rounds is a guard against cycling through rounding error.
        for (int round = 0; round < 3 * right.length; round++) {
            int entering = steepestHeld(normal, right, x, free);
            if (entering < 0) {
                break;
            }
            free.set(entering);
            boolean blocked = true;
            while (blocked) {
                blocked = advance(x, solveFor(free, normal, right), free, unbounded);
            }
        }
        return x;
    }

    private static double[] solveFor(BitSet free, double[][] normal, double[] right) {
        return new Cholesky(normal, free.stream().toArray()).solve(right);
    }

    private static boolean dropNonPositive(double[] x, BitSet free, int unbounded) {
        int before = free.cardinality();
        for (int i = unbounded; i < x.length; i++) {
            if (x[i] <= 0) {
                free.clear(i);
            }
        }
        return free.cardinality() < before;
    }

    private static int steepestHeld(double[][] normal, double[] right, double[] x, BitSet free) {
        int best = -1;
        double steepest = TOLERANCE * Math.sqrt(Math.abs(Matrices.dot(x, right)));
        for (int i = free.nextClearBit(0); i < x.length; i = free.nextClearBit(i + 1)) {
            double slope = (right[i] - Matrices.dot(normal[i], x)) / Math.sqrt(normal[i][i]);
            if (slope > steepest) {
                steepest = slope;
                best = i;
            }
        }
        return best;
    }

    /** Moves x toward the target. If a bound is in the way, it stops there, holds that unknown and answers true. */
    private static boolean advance(double[] x, double[] target, BitSet free, int unbounded) {
        double share = 1;
        int blocking = -1;
        for (int i = free.nextSetBit(unbounded); i >= 0; i = free.nextSetBit(i + 1)) {
            if (target[i] < 0 && x[i] / (x[i] - target[i]) <= share) {
                share = x[i] / (x[i] - target[i]);
                blocking = i;
            }
        }
        for (int i = 0; i < x.length; i++) {
            x[i] += share * (target[i] - x[i]);
            x[i] = i == blocking || (i >= unbounded && x[i] < 0) ? 0 : x[i];
        }
        if (blocking >= 0) {
            free.clear(blocking);
        }
        return blocking >= 0;
    }
}
