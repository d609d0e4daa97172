package spsr.core.internal.estimation.linear;

import java.util.ArrayList;
import java.util.List;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.beam.Stretch;
import spsr.core.internal.model.estimate.FittedModel;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Frame;

/**
 * Places of blank sky that are measured as the sources are, to show how much maps of one sky really differ. A tight prior holds each
 * one's flux to a fixed, tiny share of what it would be, so they take nothing from the map.
 */
final class BlankPlaces {
    /** Two maps then give their variance to 8%, and ten to 3%. */
    static final int COUNT = 300;

    /** In widths of the beam, from a source or from each other. */
    private static final double APART = 2;

    /** Times the most that the map could tell of a flux. */
    private static final double TIGHT = 1e6;

    private BlankPlaces() {}

    static List<FittedModel.Drawn> place(Observation sky, Imager imager, FittedModel model) {
        DirectionIndex index = new DirectionIndex(
                model.sources().stream().map(FittedModel.Drawn::galactic).toList());
        Stretch stretch = model.stretch();
        double apart = APART * stretch.width() * sky.beamWidth();
        List<FittedModel.Drawn> probes = new ArrayList<>();
        for (int p : Samples.below(sky.map().length, 20 * COUNT).toArray()) {
            if (probes.size() == COUNT
                    || Double.isNaN(sky.map()[p])
                    || sky.extended().get(p)) {
                continue;
            }
            Direction place = imager.frame().to(Frame.GALACTIC, sky.grid().direction(p));
            if (index.within(place, apart).length > 0
                    || probes.stream().anyMatch(other -> other.galactic().chord2(place) < apart * apart)) {
                continue;
            }
            Column image = imager.with(stretch).column(Source.detected(place, Double.NaN, List.of()));
            if (sky.observedShare(image) > 0.99) {
                double information =
                        Parallel.total(image.values().length, i -> Math.pow(image.values()[i] / sky.sigma()[p], 2));
                probes.add(FittedModel.Drawn.left(place, 0, stretch, TIGHT * information));
            }
        }
        return probes;
    }
}
