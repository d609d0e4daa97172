package spsr.core.internal.estimation.checks;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Cancellation;

/**
 * What the fit leaves at every source.
 *
 * @param poor the sources at which that is significantly unlike the background
 * @param significance by how many σ the sources together hold more flux than blank sky; NaN if none can be tested
 */
public record SourceResiduals(BitSet poor, double significance) {
    /** For six degrees of freedom. Gaussian noise passes it once in 10⁷, which leaves room for a sky that is not. */
    private static final double POOR_CHI2 = 45;

    /** No model is held to less than this share of a source, even on a map with no noise. */
    private static final double EXACT_SHARE = 0.005;

    /** So that a few chance hits do not speak for a whole catalogue. */
    private static final double MOST_SIGMAS = 5;

    private static final int MOST_COUNTED = 300;

    static SourceResiduals of(Subtraction fit, StampSizes scales, Monitor monitor) {
        int count = fit.beams().size();
        List<Blanks> blanks = fit.sources().stream()
                .map(source -> scales.at(Math.hypot(fit.imager().beam(source).fwhm(), source.sizeRad())))
                .toList();
        boolean[] poor = new boolean[count];
        double[] sigmas = new double[count];
        boolean allMasked = IntStream.range(0, count).allMatch(fit::isMasked);
        int stride = Math.ceilDiv(count, MOST_COUNTED);
        Cancellation.forEach(monitor, count, i -> {
            Blanks sky = blanks.get(i);
            Column image = fit.column(i);
            Stamp left = sky.stamp(image.centre());
            sigmas[i] = Double.NaN;
            if (left == null) {
                return;
            }
            double floor = Math.pow(EXACT_SHARE * fit.fluxJy()[i] * peak(image) * left.norms()[Stamp.FLUX], 2);
            poor[i] = sky.chi2(left, Blanks.LEAST_LEVEL, floor) > POOR_CHI2
                    && sky.chi2(left, sky.level(image.centre()), floor) > POOR_CHI2;
            if (i % stride == 0 && (allMasked || !fit.isMasked(i))) {
                Stamp unit = Objects.requireNonNull(Stamp.of(fit.sky(), image::at, image.centre(), sky.sigma()));
                double found = left.components()[Stamp.FLUX] + fit.fluxJy()[i] * unit.components()[Stamp.FLUX];
                sigmas[i] =
                        found / Math.sqrt(sky.variance(left, Stamp.FLUX) * (allMasked ? sky.level(image.centre()) : 1));
            }
        });
        BitSet flagged = new BitSet();
        IntStream.range(0, count).filter(i -> poor[i]).forEach(flagged::set);
        return new SourceResiduals(
                flagged,
                significance(Arrays.stream(sigmas).filter(Double::isFinite).toArray(), fit));
    }

    /** Where fluxes have either sign, as in Q or U, sources show in the scatter and not in the mean. */
    private static double significance(double[] sigmas, Subtraction fit) {
        double[] clipped = Arrays.stream(sigmas)
                .map(z -> Math.clamp(z, -MOST_SIGMAS, MOST_SIGMAS))
                .toArray();
        double mean = Arrays.stream(clipped).average().orElse(Double.NaN) * Math.sqrt(clipped.length);
        if (Arrays.stream(fit.fluxJy()).allMatch(flux -> flux >= 0)) {
            return mean;
        }
        // The size of a normal variable has the mean 0.8 and the deviation 0.6. The blanks know σ as well as 50
        // sources.
        double size = Arrays.stream(clipped).map(Math::abs).average().orElse(Double.NaN);
        return Math.max(mean, (size - 0.8) / 0.6 * Math.sqrt(Math.min(clipped.length, 50)));
    }

    private static double peak(Column image) {
        double peak = 0;
        for (float value : image.values()) {
            peak = Math.max(peak, value);
        }
        return peak;
    }
}
