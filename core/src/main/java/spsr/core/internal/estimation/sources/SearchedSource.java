package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.model.estimate.Placement;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Gaussian;

/**
 * A source as the fit of a search has measured it. Angles are in radians.
 *
 * @param jy by band, less what the fit of the position adds
 * @param covariance of those fluxes
 * @param positionErrorRad on one axis
 * @param sizeRad the intrinsic FWHM that goes with the fluxes, even if it is not significant
 * @param extended whether it is
 * @param kept the share of the information that the search took it to have, which a hole or an elongated beam leaves
 */
public record SearchedSource(
        double[] jy, double[][] covariance, double positionErrorRad, double sizeRad, boolean extended, double kept) {

    /** Some of a fit's sources. */
    public static List<SearchedSource> of(SourceFit fit, List<FittedSource> wanted, Monitor monitor) {
        FitErrors errors = new FitErrors(fit, monitor);
        Map<FittedSource, Integer> places = new HashMap<>();
        fit.sources.forEach(source -> places.put(source, places.size()));
        return Parallel.map(wanted.size(), n -> {
            FittedSource source = wanted.get(n);
            int i = Objects.requireNonNull(places.get(source));
            double[][] covariance = errors.covariance(i);
            Placement placement = Placements.of(fit, source, 0, covariance, errors.information(i), 0);
            return new SearchedSource(
                    Arrays.stream(source.amplitudes, 0, source.fields())
                            .map(jy -> jy / (1 + placement.gain()))
                            .toArray(),
                    Matrices.of(source.fields(), (a, b) -> covariance[a][b]),
                    placement.positionErrorRad(),
                    Math.sqrt(Math.max(0, source.spread())) / Gaussian.SIGMA_PER_FWHM,
                    placement.extended(),
                    Math.min(1, errors.kept(i)));
        });
    }

    /** The amplitude that it has if its fluxes follow a spectrum. */
    public double amplitude(double[] spectrum) {
        return Matrices.dot(spectrum, Matrices.times(Matrices.inverse(covariance), jy)) * Math.pow(error(spectrum), 2);
    }

    /** That of the amplitude. */
    public double error(double[] spectrum) {
        return 1 / Math.sqrt(Matrices.form(Matrices.inverse(covariance), spectrum));
    }
}
