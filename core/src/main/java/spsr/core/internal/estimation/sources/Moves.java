package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Gaussian;

/** Moves and resizes the images of a fit's sources, between its rounds. */
final class Moves {
    /** In widths, the error of positions that may miss their sources; and the S/N under which one may have been missed. */
    private static final double ROUGH = 0.17, FAINT = 3;

    private final SourceFit fit;
    private final List<FittedSource> sources;

    Moves(SourceFit fit) {
        this.fit = fit;
        sources = fit.sources;
    }

    /** Tells of each source how much of it the modes have wrong, and unless it is a dry run takes its Gauss-Newton step. */
    void forEachStep(boolean dryRun, BiConsumer<Integer, Double> wrong) {
        List<Direction> listed =
                sources.stream().map(source -> source.listed[0].galactic()).toList();
        DirectionIndex index = new DirectionIndex(listed);
        for (int i = 0; i < listed.size(); i++) {
            FittedSource source = sources.get(i);
            if (source.isShaped()) {
                int own = i;
                double beam = source.seen()
                        .mapToDouble(
                                image -> image.imager().beam(image.source()).fwhm())
                        .max()
                        .orElseThrow();
                double largest = fit.settings.sizes() == FitSettings.Prior.LEARNED
                        ? 2 * beam
                        : Math.clamp(Math.toRadians(2), 2 * beam, 10 * beam);
                wrong.accept(i, source.step(wanted -> allowed(own, wanted, listed, index), largest, dryRun));
            }
        }
    }

    /** Two sources may close half of their distance, or come within half a beam, but no more: they could not be told apart. */
    private Direction allowed(int source, Direction wanted, List<Direction> listed, DirectionIndex index) {
        Direction origin = listed.get(source);
        double distance = origin.angleTo(wanted), beam = sources.get(source).sigma() / Gaussian.SIGMA_PER_FWHM;
        double share = 1;
        for (int other : index.within(origin, 2 * distance + beam)) {
            double apart = origin.angleTo(listed.get(other));
            double closed = apart - wanted.angleTo(listed.get(other)),
                    most = Math.max(apart / 4, (apart - beam / 2) / 2);
            boolean matters = sources.get(other).brightness()
                    > SourceFit.BRIGHT_NEIGHBOUR * sources.get(source).brightness();
            share = other != source && matters && closed > most ? Math.min(share, most / closed) : share;
        }
        return share == 1
                ? wanted
                : origin.offset(share * wanted.dot(origin.east()), share * wanted.dot(origin.north()));
    }

    /**
     * A source that is listed a beam away from its place may show no flux there, and so no way to go. Where positions are that rough,
     * each source that seems faint moves to the most probable peak of the matched filter. It answers whether any did.
     */
    boolean searchAround(Hessian hessian, List<double[][]> own, double typicalShift) {
        int band = IntStream.range(0, fit.maps.bands())
                .boxed()
                .min(Comparator.comparingDouble(b -> fit.maps.ofBand(b).band().beamWidth()))
                .orElseThrow();
        Observation sky = fit.maps.ofBand(band).band();
        if (fit.settings.positions() == FitSettings.Prior.FREE
                || typicalShift < FittedSource.variance(ROUGH * sky.beamWidth())) {
            return false;
        }
        double[] jy = new double[fit.maps.bands()];
        Arrays.setAll(jy, b -> fit.maps.areCorrelated(b, band) ? 1 : 0);
        fit.subtract(hessian.templates());
        MatchedFilter.Scores scores = new MatchedFilter(fit.background).of(band, fit.pointSource(jy, band));
        return Parallel.map(sources.size(), i -> {
                    FittedSource source = sources.get(i);
                    Image image = source.images[band];
                    double snr = source.snr(own.get(i));
                    double variance = fit.settings.positions() == FitSettings.Prior.STATED
                            ? Math.pow(fit.settings.positionErrorRad(source.listed[0]), 2)
                            : typicalShift;
                    if (image == null || snr > FAINT || variance == 0) {
                        return false;
                    }
                    Direction listed = image.imager().centre(source.listed[band]);
                    int best = -1;
                    // Twice the log of the posterior. A peak must beat the source as it stands by more than chance
                    // would.
                    double most = snr * snr / source.excess[band] + 2;
                    for (int pixel : sky.grid().disc(listed, 4 * Math.sqrt(variance))) {
                        double z = scores.values()[pixel],
                                odds =
                                        z * Math.abs(z) / source.excess[band]
                                                - sky.grid().direction(pixel).chord2(listed) / variance;
                        best = odds > most ? pixel : best;
                        most = odds > most ? odds : most;
                    }
                    if (best >= 0) {
                        double flux = scores.values()[best] / scores.unit().applyAsDouble(best);
                        source.moveTo(
                                image.imager()
                                        .frame()
                                        .to(Frame.GALACTIC, sky.grid().direction(best)),
                                flux,
                                1 / variance);
                    }
                    return best >= 0;
                })
                .contains(true);
    }
}
