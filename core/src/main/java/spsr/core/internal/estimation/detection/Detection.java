package spsr.core.internal.estimation.detection;

import java.util.Optional;
import spsr.core.internal.estimation.counts.CountsLaw;
import spsr.core.internal.estimation.sources.SearchedSource;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * A source that was found. Its flux is the one that it has with the first of the spectra that were looked for.
 *
 * @param snr behind the matched filter, in local standard deviations; negative for a cold spot
 * @param spectrum the place, among those spectra, of the one that suits it best
 * @param row its place in the list of known sources, or −1 for a new one
 * @param firstSnr that behind the first spectrum's filter
 */
public record Detection(
        Direction galactic,
        double snr,
        int spectrum,
        boolean masked,
        int row,
        double fluxJy,
        double errorJy,
        double firstSnr,
        SearchedSource fit) {
    /** What the fit of its position adds to the square of a peak's height (Vanderlinde et al. 2010), and the flux is without. */
    private static final double POSITION_GAIN = 2;

    /** A fainter row of a known list is not there because the sky has raised it. */
    private static final double LEAST_SELECTED = 2.5;

    /** The scatter by which the sky has raised or lowered the flux. */
    public double sigmaJy() {
        return Math.abs(fluxJy) / Math.sqrt(firstSnr * firstSnr - POSITION_GAIN);
    }

    /** Without its sign. */
    public Optional<CountsLaw.TrueFlux> trueFlux(CountsLaw law) {
        return Math.abs(firstSnr) > LEAST_SELECTED && fluxJy != 0
                ? Optional.of(law.posterior(Math.abs(firstSnr), sigmaJy()))
                : Optional.empty();
    }
}
