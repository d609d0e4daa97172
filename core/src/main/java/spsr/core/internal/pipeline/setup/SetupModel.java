package spsr.core.internal.pipeline.setup;

import java.util.List;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.beam.Elongation;
import spsr.core.internal.model.beam.Profile;
import spsr.core.internal.model.estimate.FittedModel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Wcs;

/**
 * The second entry of a set-up: all that is not a map.
 *
 * @param perJansky the integral of a source of 1 Jy
 * @param windowed whether the sources' own beams hold the pixel window
 * @param filterPlane absent unless the map-maker's filter is an image in Fourier space
 */
public record SetupModel(
        Profile.Numbers beam,
        Elongation elongation,
        double perJansky,
        boolean windowed,
        @Nullable FilterPlane filterPlane,
        FittedModel fit,
        List<ConjugateGradients.Step> steps,
        double[] confusionJy,
        List<TableRow> rows) {

    /** Version 1 took a flat image's beam for round, and held what its elongation costs in every source's kept share. */
    SetupModel upgraded(SetupHeader header) {
        if (header.formatVersion() > 1 || header.image() == null || elongation.ratio() == 1) {
            return this;
        }
        double usual = Samples.median(fit.sources().stream().mapToDouble(FittedModel.Drawn::kept));
        FittedModel exact = new FittedModel(
                fit.lmax(),
                fit.power(),
                fit.sources().stream()
                        .map(own -> own.keeping(own.kept() / usual))
                        .toList());
        return new SetupModel(beam, elongation, perJansky, windowed, filterPlane, exact, steps, confusionJy, rows);
    }

    /** How the factors of such an image lie. */
    public record FilterPlane(Wcs.Numbers map, int columns, boolean centred) {}

    /**
     * One row of the run's flux table.
     *
     * @param source its place among the fit's, or −1 if it has none
     * @param fluxJy the run's, which stands for a row that is not fitted
     * @param factor the colour correction
     */
    public record TableRow(
            String name,
            Direction galactic,
            List<String> flags,
            int source,
            double fluxJy,
            double errorJy,
            double factor) {}
}
