package spsr.core.internal.estimation.checks;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Frame;

/**
 * The flux, over its scatter, that a method would measure at places with no source. The places follow from the catalogue alone, so
 * bands that share one have the same, and these values show how far their errors go together.
 *
 * @param places Galactic
 * @param snr NaN where the place is missing, masked or near a source
 */
public record NullTest(List<Direction> places, double[] snr) {
    /** About a third suits any one map, which gives a correlation to 0.02. */
    private static final int PLACES = 8000;

    /** From a row, in radians. They are spread evenly in the logarithm, to suit any beam and any map. */
    private static final double NEAREST = 5e-5, FARTHEST = 2;

    /** In widths. A source's fit has taken the scatter away that lies nearer. */
    private static final double CLEAR = 1.5;

    /** In widths: the Gaussian that stands for the mean of a local fit's disc. */
    private static final double LOCAL_MEAN = 0.75;

    /** Unless the method is {@code matched} to the spectrum, it is taken to be the beam less its mean over a disc. */
    public static NullTest of(Subtraction fit, List<Source> rows, boolean matched, Monitor monitor) {
        Observation sky = fit.sky();
        SplittableRandom random = new SplittableRandom(0);
        List<Direction> places = IntStream.range(0, rows.isEmpty() ? 0 : PLACES)
                .mapToObj(i -> {
                    double distance = NEAREST * Math.pow(FARTHEST / NEAREST, random.nextDouble()),
                            angle = random.nextDouble(2 * Math.PI);
                    return rows.get(i % rows.size())
                            .galactic()
                            .offset(distance * Math.cos(angle), distance * Math.sin(angle));
                })
                .toList();
        SkyMaps maps = SkyMaps.of(List.of(sky), SkyMaps.Layout.of(sky));
        Background background = new Background(maps);
        // The model has been through any filter already.
        Fields.set(
                background.values()[0],
                p -> -(fit.model()[p] + fit.unlisted(p)) / maps.field(0).unit());
        maps.load(background.values());
        DoubleUnaryOperator total = background.measure().covariance().total(0);
        background.settle(monitor);
        DoubleUnaryOperator beam = fit.imager().transform(Source.detected(new Direction(1, 0, 0), 0, List.of()));
        DoubleUnaryOperator local =
                l -> (beam.applyAsDouble(l) - Math.exp(-Math.pow(l * LOCAL_MEAN * sky.beamWidth(), 2) / 2))
                        * total.applyAsDouble(l);
        float[] scores = new MatchedFilter(background)
                .of(0, List.of(matched ? beam : local))
                .values();
        DirectionIndex sources = new DirectionIndex(fit.beams().centres());
        return new NullTest(
                places,
                places.stream()
                        .map(place -> Frame.GALACTIC.to(fit.imager().frame(), place))
                        .mapToDouble(place -> sky.isObserved(place)
                                        && !sky.isMasked(place)
                                        && sources.within(place, CLEAR * sky.beamWidth()).length == 0
                                ? scores[sky.grid().pixel(place)]
                                : Double.NaN)
                        .toArray());
    }
}
