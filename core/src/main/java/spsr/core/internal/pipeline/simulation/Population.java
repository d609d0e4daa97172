package spsr.core.internal.pipeline.simulation;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Predicate;
import spsr.core.BadInputException;
import spsr.core.internal.model.polarisation.PolarisedFlux;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/** The catalogued sources of a sky: how many, how bright, and from which seed. */
public record Population(long seed, int count, double leastJy, double mostJy) {
    private static final double MEAN_INDEX = -0.1;
    private static final double INDEX_SCATTER = 0.25;
    private static final double LEAST_POLARISED = 0.02;
    private static final double MOST_POLARISED = 0.2;
    private static final int MOST_TRIES = 20_000_000;
    private static final int BATCH = 1024;

    /**
     * Draws the sources.
     *
     * @param places draws a Galactic direction, which {@code allowed} tests
     * @param flat true to give every source one flux at all frequencies
     */
    List<Emitter> draw(Function<Draws, Direction> places, Predicate<Direction> allowed, boolean flat) {
        Draws draws = new Draws(seed, "sources");
        Draws polarisation = new Draws(seed, "polarisation");
        List<Emitter> sources = new ArrayList<>();
        for (int tries = 0; sources.size() < count; tries++) {
            if (tries == MOST_TRIES) {
                throw new BadInputException(
                        "sources",
                        "Too little of the sky is observed and outside the mask: " + sources.size()
                                + " sources found a place.",
                        "Ask for fewer, or give a mask that leaves more.");
            }
            Direction place = places.apply(draws);
            double flux = draws.fluxJy(leastJy, mostJy);
            double index = MEAN_INDEX + INDEX_SCATTER * draws.normal();
            if (allowed.test(place)) {
                String name = String.format(Locale.ROOT, "SIM%05d", sources.size() + 1);
                sources.add(new Emitter(name, place, flux, flat ? 0 : index, fraction(polarisation)));
            }
        }
        return sources;
    }

    private static PolarisedFlux fraction(Draws draws) {
        double share = draws.uniform(LEAST_POLARISED, MOST_POLARISED);
        double phase = draws.uniform(0, 2 * Math.PI);
        return PolarisedFlux.exact(share * Math.cos(phase), share * Math.sin(phase));
    }

    /** Adds sources to a map, holding the images of only a few at a time. */
    static void paint(List<Emitter> sources, double[] map, Frame frame, Response response, double frequencyGhz) {
        for (int from = 0; from < sources.size(); from += BATCH) {
            List<Emitter> batch = sources.subList(from, Math.min(from + BATCH, sources.size()));
            Column[] images = new Column[batch.size()];
            Parallel.forEach(
                    images.length,
                    i -> images[i] = response.column(
                            Frame.GALACTIC.to(frame, batch.get(i).galactic())));
            for (int i = 0; i < images.length; i++) {
                batch.get(i).addTo(map, images[i], frequencyGhz);
            }
        }
    }
}
