package spsr.core.internal.estimation.background;

import java.util.Arrays;
import java.util.BitSet;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Grid;

/** Where a background's spectrum is measured: smoothly away from the mask and from noisy pixels, if enough is left. */
final class Window {
    private static final double FWHM = Math.toRadians(8);
    private static final double LEAST_SHARE = 0.05;

    private final Grid grid;
    private final float[] weights;
    private final Sums sums;

    /** Of the usable pixels: their squared weights, and those times their stated variances. */
    private record Sums(double power, double noise) {}

    /** The transform must reach {@link #lmax}. */
    Window(Observation sky, Depth depth, Harmonics harmonics) {
        grid = sky.grid();
        weights = new float[grid.pixels()];
        double least = LEAST_SHARE * depth.usablePixels();
        Sums found = open(sky, depth, depth.quietSigma(), harmonics);
        if (found.power < least) {
            found = open(sky, depth, Double.POSITIVE_INFINITY, harmonics);
        }
        if (found.power < least) {
            Alm one = new Alm(0);
            one.values()[0] = Math.sqrt(4 * Math.PI);
            found = set(sky, depth, one, harmonics);
        }
        sums = found;
    }

    static int lmax(Grid grid) {
        return Pixels.smoothingLmax(grid, FWHM);
    }

    float[] weights() {
        return weights;
    }

    /** From the C_ℓ of a map that was multiplied by this window. */
    Spectrum spectrum(double[] windowed) {
        double skyShare = sums.power / weights.length;
        return Spectrum.of(
                Arrays.stream(windowed)
                        .map(c -> c / (skyShare * grid.pixelAreaSr()))
                        .toArray(),
                Spectrum.smoothingWidth(windowed.length - 1, skyShare),
                sums.noise / sums.power);
    }

    /** Makes the weights fall smoothly to 0 before they reach the mask, or a usable pixel that is too noisy. */
    private Sums open(Observation sky, Depth depth, double mostSigma, Harmonics harmonics) {
        float[] sigma = sky.sigma();
        BitSet extended = sky.extended();
        BitSet unusable = depth.unusable();
        Alm wanted = harmonics.analyse(
                (ring, values) -> {
                    for (int i = 0, p = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++, p++) {
                        values[i] = extended.get(p) || (sigma[p] > mostSigma && !unusable.get(p)) ? 0 : 1;
                    }
                },
                lmax(grid),
                0);
        return set(sky, depth, wanted.filter(Gaussian.transfer(FWHM, wanted.lmax())), harmonics);
    }

    private Sums set(Observation sky, Depth depth, Alm smoothed, Harmonics harmonics) {
        float[] sigma = sky.sigma();
        BitSet unusable = depth.unusable();
        double[] powers = new double[grid.rings()];
        double[] noises = new double[grid.rings()];
        harmonics.synthesis(smoothed, (ring, values) -> {
            double power = 0;
            double noise = 0;
            for (int i = 0, p = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++, p++) {
                double ramp = values[i] > 1 ? 1 : values[i] > 0.5 ? 2 * values[i] - 1 : 0;
                weights[p] = (float) (ramp * ramp);
                double square = unusable.get(p) ? 0 : (double) weights[p] * weights[p];
                power += square;
                noise += square * sigma[p] * sigma[p];
            }
            powers[ring] = power;
            noises[ring] = noise;
        });
        return new Sums(Arrays.stream(powers).sum(), Arrays.stream(noises).sum());
    }
}
