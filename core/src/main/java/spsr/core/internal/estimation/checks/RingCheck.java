package spsr.core.internal.estimation.checks;

import java.util.Optional;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.basis.Bins;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.healpix.Gaussian;

/**
 * Notices a map-maker's filter or a beam's wings that were not stated. The map is regressed on the fitted sources in ranges of multipoles. That gives
 * the share of their power that the map holds, which for a beam of the right or a wrong width is level at scales far above its own.
 */
public final class RingCheck {
    /** Times σ of the beam. Up to there, a beam that is stated twice too wide tilts the shares by less than the ratio below. */
    private static final double LAST_MULTIPOLE = 1.2;

    private static final double LEAST_RATIO = 0.6;
    /** Of the difference between two ranges, of which some dozens are tried. */
    private static final double SIGNIFICANCE = 6;
    /** A range from 2 up to some multipole is set against the one that goes on to this many times that. */
    private static final double NEXT = 3;

    /** Slighter wings are within most maps' calibration. They raise the spectrum that judges them, so fewer errors must do. */
    private static final double LEAST_WINGS = 1.05, SIGNIFICANT_WINGS = 4;

    /** Up to a multipole, the map holds a share of the sources. It is under 1 for negative rings, and above 1 for wings. */
    public record Rings(int multipole, double share) {}

    private RingCheck() {}

    /** The background holds the map less the sources, and its work map holds the sources. */
    static Optional<Rings> of(Background background, Observation sky) {
        GaussianSky model = background.model();
        Bins bins = model.maps().basis().bins();
        double last =
                Math.min(model.maps().basis().lmax(0), LAST_MULTIPOLE / (Gaussian.SIGMA_PER_FWHM * sky.beamWidth()));
        int count = bins.upTo(last);
        float[] sources = background.windowed(model.work(), count)[0];
        float[] left = background.windowed(background.filledWith(background.sky()), count)[0];
        // Running sums of the regression's gradient and its information.
        double[] gradient = new double[count + 1], information = new double[count + 1];
        for (int bin = bins.upTo(1.5); bin < count; bin++) {
            double weight = 1 / model.covariance().total(0, bin);
            gradient[bin + 1] =
                    gradient[bin] + weight * Fields.dot(sources, left, bins.start(bin), bins.start(bin + 1));
            information[bin + 1] =
                    information[bin] + weight * Fields.dot(sources, sources, bins.start(bin), bins.start(bin + 1));
        }
        Optional<Rings> wings = Optional.empty();
        for (double l = last / NEXT; l > 4; l /= 1.2) {
            int split = bins.upTo(l), end = bins.upTo(NEXT * l);
            double above = information[end] - information[split];
            double low = 1 + gradient[split] / information[split], high = 1 + (gradient[end] - gradient[split]) / above;
            if (low < LEAST_RATIO * high && high - low > SIGNIFICANCE * Math.sqrt(1 / information[split] + 1 / above)) {
                return Optional.of(new Rings((int) l, Math.max(0, low / high)));
            } else if (low > LEAST_WINGS && (low - 1) * Math.sqrt(information[split]) > SIGNIFICANT_WINGS) {
                wings = Optional.of(new Rings((int) l, low));
            }
        }
        return wings;
    }
}
