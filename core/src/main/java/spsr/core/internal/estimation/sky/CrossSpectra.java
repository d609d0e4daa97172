package spsr.core.internal.estimation.sky;

import java.io.IOException;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.basis.Bins;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.parallel.Parallel;

/**
 * The power and the cross-power of the fields inside the window, as measured.
 *
 * @param power by bin, for each pair of fields with the second no later than the first, as far as both reach
 */
public record CrossSpectra(double[][][] power) implements Checkpoints.Resumable {
    /** A region with this share of its pixels in the window takes half of its spectrum from the other regions. */
    private static final double THIN_SHARE = 0.02;

    /** All zeros, to be filled in. */
    static CrossSpectra blank(SkyMaps maps) {
        double[][][] power = new double[maps.size()][][];
        for (int a = 0; a < power.length; a++) {
            power[a] = new double[a + 1][];
            for (int b = 0; b <= a; b++) {
                power[a][b] = new double[Math.min(maps.bins(a), maps.bins(b))];
            }
        }
        return new CrossSpectra(power);
    }

    /** Of maps whose holes are filled. They are overwritten. */
    static CrossSpectra of(SkyMaps maps, Window window, float[][] values) {
        float[][] coefficients = maps.newCoefficients();
        window.analyse(maps, values, coefficients);
        CrossSpectra spectra = blank(maps);
        for (int a = 0; a < values.length; a++) {
            for (int b = 0; b <= a; b++) {
                if (maps.areCorrelated(a, b)) {
                    measure(
                            maps.basis().bins(),
                            coefficients[a],
                            coefficients[b],
                            window.share()[a],
                            window.share()[b],
                            spectra.power[a][b]);
                }
            }
        }
        return spectra;
    }

    private static void measure(
            Bins bins, float[] first, float[] second, double[] firstShare, double[] secondShare, double[] power) {
        int regions = bins.regions();
        Parallel.forEach(power.length / regions, row -> {
            double sum = 0, shares = 0;
            for (int region = 0, bin = row * regions; region < regions; region++, bin++) {
                power[bin] = Fields.dot(first, second, bins.start(bin), bins.start(bin + 1)) / bins.size(bin);
                sum += power[bin];
                shares += Math.sqrt(firstShare[region] * secondShare[region]);
            }
            for (int region = 0, bin = row * regions; region < regions; region++, bin++) {
                power[bin] = (power[bin] + THIN_SHARE * sum / shares)
                        / (Math.sqrt(firstShare[region] * secondShare[region]) + THIN_SHARE);
            }
        });
    }

    @Override
    public void visit(State state) throws IOException {
        for (double[][] row : power) {
            for (double[] pair : row) {
                state.doubles("power", pair);
            }
        }
    }
}
