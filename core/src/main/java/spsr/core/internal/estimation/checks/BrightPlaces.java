package spsr.core.internal.estimation.checks;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.hipparchus.distribution.discrete.BinomialDistribution;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;

/** Tells, with no fit, at which places outside the mask a map shows a source of either sign. */
public final class BrightPlaces {
    /** In σ of blank sky. The first is for a place that was named, and the second for one that was searched for. */
    private static final double BRIGHT = 4;

    private static final double BRIGHT_ANYWHERE = 7;
    private static final int MOST_TRIED = 500;
    private static final int SEARCHED_STRIPS = 64;
    /** Even in a crowded map, chance puts a source at fewer places than this. */
    private static final double PLAINLY_RIGHT = 0.05;
    /** Until the other readings tell better, chance is taken to put a source at one place in so many. */
    private static final int CHANCE_PLACES = 100;

    private final Observation sky;
    private final Blanks blanks;

    private record Count(int tried, int bright) {}

    /**
     * A reading of a catalogue that the map bears out.
     *
     * @param bright how many of the places that were tried show a source
     * @param brightAsListed the same, with the catalogue as it stands
     * @param chance the probability of so many, had the reading been wrong
     */
    public record Better<T>(T reading, int bright, int brightAsListed, double chance) {}

    public BrightPlaces(Observation sky) {
        this.sky = sky;
        blanks = new Blanks(
                sky,
                pixel -> sky.map()[pixel],
                StampSizes.sigma(sky.grid(), sky.response().fwhm()));
    }

    /** Of some ways to move the listed places, the one that puts them on sources, if they are not there as listed. */
    public <T extends UnaryOperator<Direction>> Optional<Better<T>> betterReading(
            List<Direction> listed, List<T> readings) {
        int stride = Math.max(1, Math.ceilDiv(listed.size(), MOST_TRIED));
        List<Direction> places = IntStream.iterate(0, i -> i < listed.size(), i -> i + stride)
                .mapToObj(listed::get)
                .toList();
        Count own = count(places, place -> place);
        if (own.bright > 1 + PLAINLY_RIGHT * places.size()) {
            return Optional.empty();
        }
        List<Count> counts =
                readings.stream().map(reading -> count(places, reading)).toList();
        Count best = counts.stream().max(Comparator.comparingInt(Count::bright)).orElseThrow();
        if (best.bright <= 3 * own.bright) {
            return Optional.empty();
        }
        double rate =
                (1.0 + own.bright + counts.stream().mapToInt(Count::bright).sum() - best.bright)
                        / (CHANCE_PLACES
                                + own.tried
                                + counts.stream().mapToInt(Count::tried).sum()
                                - best.tried);
        double chance = 1 - new BinomialDistribution(best.tried, rate).cumulativeProbability(best.bright - 1);
        return Optional.of(new Better<>(readings.get(counts.indexOf(best)), best.bright, own.bright, chance));
    }

    /** Whether the map has sources at all. One peak alone may be a knot of the Galaxy. */
    public boolean existAnywhere() {
        return Parallel.map(SEARCHED_STRIPS, strip -> sigmas(sky.grid().direction(sharpest(strip)))).stream()
                        .filter(sigmas -> sigmas > BRIGHT_ANYWHERE)
                        .count()
                > 1;
    }

    /** The pixel of a strip of the map that stands out most from those two beams before and after it. */
    private int sharpest(int strip) {
        double[] map = sky.map();
        int reach = (int) Math.ceil(2 * sky.beamWidth() / Math.sqrt(sky.grid().pixelAreaSr()));
        int length = map.length / SEARCHED_STRIPS;
        int best = strip * length;
        double most = 0;
        for (int p = Math.max(best, reach); p < Math.min((strip + 1) * length, map.length - reach); p++) {
            double height = Math.abs(2 * map[p] - map[p - reach] - map[p + reach]) / sky.sigma()[p];
            if (height > most && !sky.extended().get(p)) {
                most = height;
                best = p;
            }
        }
        return best;
    }

    private Count count(List<Direction> places, UnaryOperator<Direction> reading) {
        List<Double> sigmas = Parallel.map(places.size(), i -> sigmas(reading.apply(places.get(i))));
        return new Count((int) sigmas.stream().filter(Double::isFinite).count(), (int)
                sigmas.stream().filter(found -> found > BRIGHT).count());
    }

    /** NaN where the place is masked or missing. */
    private double sigmas(Direction place) {
        Stamp stamp = sky.isMasked(place) ? null : blanks.stamp(place);
        if (stamp == null) {
            return Double.NaN;
        }
        double sigmas = Math.abs(stamp.components()[Stamp.FLUX]) / Math.sqrt(blanks.variance(stamp, Stamp.FLUX));
        return sigmas > BRIGHT ? sigmas / Math.sqrt(Math.max(1, blanks.level(place))) : sigmas;
    }
}
