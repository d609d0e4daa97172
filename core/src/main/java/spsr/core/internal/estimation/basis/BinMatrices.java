package spsr.core.internal.estimation.basis;

import java.util.function.IntFunction;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.parallel.Parallel;

/** A matrix between the fields for each bin, which mixes their coefficients mode by mode. */
public final class BinMatrices {
    /** Small bins are handed to a thread together. */
    private static final int BINS_PER_TASK = 32;

    private final Bins bins;
    private final int count;
    /** By row, column and bin. */
    private final float[][][] elements;

    /** For the first {@code count} bins. Above them the matrices are 0. */
    public BinMatrices(Bins bins, int fields, int count, IntFunction<double[][]> ofBin) {
        this.bins = bins;
        this.count = count;
        elements = new float[fields][fields][count];
        Parallel.forEach(Math.ceilDiv(count, BINS_PER_TASK), task -> {
            for (int bin = task * BINS_PER_TASK; bin < Math.min(count, (task + 1) * BINS_PER_TASK); bin++) {
                double[][] matrix = ofBin.apply(bin);
                for (int a = 0; a < fields; a++) {
                    for (int b = 0; b < fields; b++) {
                        elements[a][b][bin] = (float) matrix[a][b];
                    }
                }
            }
        });
    }

    /** y becomes kept · y + factor · M x. The two must not share an array. */
    public void apply(float[][] x, double factor, double kept, float[][] y) {
        Parallel.forEach(Math.ceilDiv(count, BINS_PER_TASK), task -> {
            for (int bin = task * BINS_PER_TASK; bin < Math.min(count, (task + 1) * BINS_PER_TASK); bin++) {
                int from = bins.start(bin), to = bins.start(bin + 1);
                for (int a = 0; a < y.length; a++) {
                    float share = (float) kept;
                    for (int b = 0; b < x.length && to <= y[a].length; b++) {
                        boolean present = to <= x[b].length;
                        Fields.combine(
                                y[a],
                                share,
                                present ? (float) factor * elements[a][b][bin] : 0,
                                present ? x[b] : y[a],
                                from,
                                to);
                        share = 1;
                    }
                }
            }
        });
    }
}
