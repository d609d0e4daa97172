package spsr.core.testing;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.inputs.options.MethodChoice;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Frame;

/** Runs an estimator on a Galactic sky that is held in memory. */
public final class Estimates {
    private Estimates() {}

    /** With a row for each column of B. */
    public static BandSources band(Observation sky, SourceBeams beams) {
        BeamResponse response = sky.response() instanceof BeamResponse own
                ? own
                : BeamResponse.gaussian(sky.grid(), sky.response().fwhm(), 1);
        return new BandSources(
                sky,
                new Imager(Frame.GALACTIC, response, false),
                beams.centres().stream()
                        .map(place -> Source.detected(place, Double.NaN, List.of()))
                        .toList(),
                beams,
                IntStream.range(0, beams.size()).toArray());
    }

    public static MethodChoice method(Observation sky, Map<String, String> options) {
        return MethodChoice.of(
                Options.parse(options), sky.grid(), sky.response().fwhm());
    }

    public static Estimate of(BandSources band, Map<String, String> options, Monitor monitor) throws IOException {
        return method(band.sky(), options)
                .estimator(false)
                .estimate(List.of(band), monitor)
                .getFirst();
    }
}
