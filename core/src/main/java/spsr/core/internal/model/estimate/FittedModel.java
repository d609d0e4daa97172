package spsr.core.internal.model.estimate;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.model.beam.Ellipse;
import spsr.core.internal.model.beam.Stretch;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * All that a fit of one band has measured, but for the amplitudes. A stored set-up holds it under these names.
 *
 * @param power of the map less its sources, by bin and in units of its noise
 * @param sources one for each column of B, and then any that stay in the map
 */
public record FittedModel(int lmax, double[] power, List<Drawn> sources) {
    /**
     * How one source was drawn, and what was left free.
     *
     * @param beam its own, if the catalogue gave one
     * @param priors the flux's, and then those of the modes that were free
     * @param excess the variance of the sky around it, over the model's
     * @param kept the share of its information that holes leave
     * @param subtracted false for one that is fitted for its neighbours' sake, and stays in the map
     */
    public record Drawn(
            Direction galactic,
            double sizeRad,
            @Nullable Ellipse beam,
            Stretch stretch,
            List<ModePrior> priors,
            double excess,
            double kept,
            boolean subtracted) {
        /** One that is fitted with a flux alone, and stays in the map. */
        public static Drawn left(Direction galactic, double sizeRad, Stretch stretch, double precision) {
            return new Drawn(galactic, sizeRad, null, stretch, List.of(new ModePrior(0, precision)), 0, 1, false);
        }

        public Drawn keeping(double share) {
            return new Drawn(galactic, sizeRad, beam, stretch, priors, excess, share, subtracted);
        }

        public Source source() {
            return new Source(
                    "", galactic, Double.NaN, List.of(), List.of(), beam, Map.of(Quantity.SIZE_RAD, sizeRad), null);
        }
    }

    /** The beam as the fit measured it, for a source that has no shape of its own. */
    public Stretch stretch() {
        return new Stretch(sources.isEmpty() ? 1 : sources.getFirst().stretch().width(), 0, 0);
    }

    /** About 0, on the amplitude of one of the shape's modes, or for mode 0 on the flux. The precision is in Jy⁻². */
    public record ModePrior(int mode, double precision) {}
}
