package spsr.core.internal.pipeline.run;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/** Sources of known flux, such as clusters, that are out of a map while the others are measured, and stay in its results. */
final class Retained {
    /** In widths. A row that is nearer is the same source, and takes its flux. */
    private static final double SAME_SOURCE = 0.35;

    private Retained() {}

    /** The sky without them and without those of its request, but for any that are among the rows to be measured. */
    static Sky less(Sky sky, List<Source> found, List<Source> rows) {
        Observation whole = sky.observation();

        List<Source> given = apart(sky.plan().retained(), rows, whole);
        List<Source> sources = Stream.concat(given.stream(), apart(apart(found, rows, whole), given, whole).stream())
                .toList();
        if (sources.isEmpty()) {
            return sky;
        }
        double[] map = new double[whole.map().length];
        IntToDoubleFunction painted = SparseSources.of(sources, sky, new float[map.length]);
        double factor = sky.plan().colourCorrection();
        Arrays.setAll(map, p -> whole.map()[p] - painted.applyAsDouble(p) / factor);
        return sky.with(whole.with(map), sources);
    }

    private static List<Source> apart(List<Source> sources, List<Source> others, Observation sky) {
        DirectionIndex index =
                new DirectionIndex(others.stream().map(Source::galactic).toList());
        return sources.stream()
                .filter(source -> source.isPlaced() && Double.isFinite(source.get(Quantity.FLUX_JY)))
                .filter(source -> index.within(source.galactic(), SAME_SOURCE * sky.beamWidth()).length == 0)
                .toList();
    }
}
