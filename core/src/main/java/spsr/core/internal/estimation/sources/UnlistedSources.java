package spsr.core.internal.estimation.sources;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.estimation.sky.Peaks;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Frame;

/**
 * Finds the bright sources that a catalogue lacks. Left to the sky, they would go into their neighbours' fluxes, and through the
 * spectrum into every error. So they are fitted like any other, but are neither reported nor subtracted.
 */
final class UnlistedSources {
    /** Over the local scatter, which tells a source from a cloud. */
    private static final double LEAST_SNR = 5;
    /** Over the predicted scatter. The rings of a fainter one move a flux by about its error, which is not worth more rounds. */
    private static final double LEAST_HEIGHT = 16;
    /** In widths. A nearer peak is taken for the fitted source itself. */
    private static final double APART = 1;
    /** In widths. A ring that is nearer to its peak can be high enough to pass for a source. */
    private static final double FIRST_RING = 1.5;
    /** In one search. They take memory that the run has not asked for. */
    private static final int MOST = 1000;

    private final SourceFit fit;
    private final Hessian hessian;
    private final List<FittedSource> found = new ArrayList<>();

    UnlistedSources(SourceFit fit, Hessian hessian) {
        this.fit = fit;
        this.hessian = hessian;
    }

    List<FittedSource> found() {
        return found;
    }

    /** The filter is for a source of some Jy in the band. */
    void search(int band, MatchedFilter.Scores scores, double jy) {
        Observation sky = fit.maps.ofBand(band).band();
        Frame frame = fit.frame(band);
        DirectionIndex fitted = new DirectionIndex(fit.sources.stream()
                .map(source -> Frame.GALACTIC.to(frame, source.position()))
                .toList());
        Peaks peaks = new Peaks(sky, scores, fitted, null);
        List<Peaks.Peak> all =
                peaks.above(LEAST_SNR, LEAST_HEIGHT, true, place -> disturbs(place, FIRST_RING, band, fitted)).stream()
                        .sorted(Comparator.comparingDouble(peak -> -peak.height()))
                        .toList();
        DirectionIndex index =
                new DirectionIndex(all.stream().map(Peaks.Peak::centre).toList());
        // A peak near a higher one may be its ring, and is left to the next search.
        List<Peaks.Peak> bright = IntStream.range(0, all.size())
                .filter(i -> Arrays.stream(index.within(all.get(i).centre(), Peaks.RING_REACH * sky.beamWidth(1)))
                        .allMatch(other -> other >= i))
                .mapToObj(all::get)
                .filter(peak -> disturbs(peak.centre(), 0, band, fitted)
                        && !isOfAnother(peak, band, fitted)
                        && !peaks.isAtHole(peak.centre(), peak.snr()))
                .limit(MOST)
                .toList();
        for (Peaks.Peak peak : bright) {
            Direction place = frame.to(Frame.GALACTIC, peak.centre());
            if (found.stream().allMatch(other -> other.centre.angleTo(place) > APART * sky.beamWidth(1))) {
                double[] guessJy = new double[fit.maps.size()];
                guessJy[band] = jy * peak.amplitude();
                found.add(fit.atPeak(place, guessJy));
            }
        }
    }

    /** Outside the mask it raises the spectrum. Within, the extended sources stand for it. The margin is in widths. */
    private boolean disturbs(Direction place, double margin, int band, DirectionIndex fitted) {
        Observation sky = fit.maps.ofBand(band).band();
        return !sky.isMasked(place)
                || Arrays.stream(fitted.within(place, (margin + Peaks.RING_REACH) * sky.beamWidth(1)))
                        .mapToObj(fit.sources::get)
                        .anyMatch(source -> source.isListed() && !fit.isMasked(source, band));
    }

    /** On one axis. Until the map has shown it, it may be the widest that is learned. */
    private double positionError(FittedSource source) {
        return switch (fit.settings.positions()) {
            case HELD, FREE -> 0;
            case STATED -> fit.settings.positionErrorRad(source.listed[0]);
            case LEARNED ->
                fit.roundsBefore() < SourceFit.MEASURING_ROUNDS ? 2 * source.sigma() : Math.sqrt(fit.typicalShift);
        };
    }

    /** Whether it may be a fitted source that is not yet in its place, or what the shape of one has left. */
    private boolean isOfAnother(Peaks.Peak peak, int band, DirectionIndex fitted) {
        Direction place = fit.frame(band).to(Frame.GALACTIC, peak.centre());
        double beam = fit.maps.ofBand(band).band().beamWidth(1);
        return Arrays.stream(fitted.within(peak.centre(), 2 * Peaks.RING_REACH * beam))
                .anyMatch(i -> {
                    FittedSource source = fit.sources.get(i);
                    double width = Math.max(beam, source.width()),
                            apart = source.position().angleTo(place);
                    return apart < Math.max(APART * width, 4 * positionError(source))
                            || Peaks.ring(source.snr(hessian.of(i)), apart / width) > peak.height();
                });
    }
}
