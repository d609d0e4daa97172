package spsr.core.internal.pipeline.simulation;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Predicate;
import spsr.core.BadInputException;
import spsr.core.internal.model.polarisation.PolarisedFlux;
import spsr.core.internal.sphere.healpix.Direction;

/** The catalogued sources of a sky: how many, how bright, and from which seed. */
public record Population(long seed, int count, double leastJy, double mostJy) {
    private static final double MEAN_INDEX = -0.1;
    private static final double INDEX_SCATTER = 0.25;
    private static final double LEAST_POLARISED = 0.02;
    private static final double MOST_POLARISED = 0.2;
    private static final int MOST_TRIES = 20_000_000;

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
}
