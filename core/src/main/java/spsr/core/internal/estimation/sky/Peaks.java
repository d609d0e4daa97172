package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Pixels;

/** The peaks of either sign in one filtered map, and the map's scatter around any place. */
public final class Peaks {
    /** The filter's rings around a feature stay below this share of its height, and within this many widths. */
    private static final double RING_SHARE = 0.25;

    public static final double RING_REACH = 4;
    /** Nowhere is the scatter taken to be under this share of the typical one, which spares most pixels any further look. */
    private static final double QUIETEST = 0.8;
    /** Unless that is over this many times the quiet sky's. A fit scatters more there than the filter, which lacks the finest scales. */
    private static final double OVER_QUIET = 1.6;
    /** In widths. A peak this near to a hole may be the ring of something in it. */
    private static final double EDGE_REACH = 1.5;
    /** An S/N that neither such a ring nor a noisy rim keeps, once the peak has been fitted. */
    private static final double BEYOND_DOUBT = 10;
    /** A few scattered missing pixels do no harm. */
    private static final double MOST_MISSING_SHARE = 0.3;

    /** A source's flux and its two coordinates each take one independent value out of the map. */
    private static final int FITTED_VALUES = 3;

    private final Observation sky;
    private final Pixels grid;
    private final MatchedFilter.Scores scores;
    private final float[] values;
    private final LocalVariance variance;
    private final DirectionIndex fitted;
    private final double width;
    private final double leastVariance;

    /**
     * One peak, in the map's frame.
     *
     * @param snr over the local scatter
     * @param height over the predicted scatter, and without its sign
     * @param amplitude in units of the source that the filter is for
     */
    public record Peak(Direction centre, double snr, double height, double amplitude) {}

    /** The filtered map at a pixel, in local standard deviations, and the amplitude of one of those. */
    public record Reading(double snr, double sigma) {}

    /** The scatter is that of an earlier map, if there is one. */
    public Peaks(Observation sky, MatchedFilter.Scores scores, DirectionIndex fitted, @Nullable Peaks earlier) {
        this.fitted = earlier == null ? fitted : earlier.fitted;
        this.sky = sky;
        this.scores = scores;
        width = sky.beamWidth(1);
        grid = sky.grid();
        values = scores.values();
        variance = earlier == null ? new LocalVariance(sky, values, width) : earlier.variance;
        leastVariance = Math.min(QUIETEST * QUIETEST * variance.typical(), OVER_QUIET * OVER_QUIET * variance.quiet());
    }

    /** The same on a copy of the map, which the next filter would overwrite. */
    public Peaks copy() {
        return new Peaks(
                sky,
                new MatchedFilter.Scores(values.clone(), scores.unit(), scores.overLocal(), scores.correlationArea()),
                fitted,
                null);
    }

    public Observation sky() {
        return sky;
    }

    public BitSet searched(boolean inMask) {
        BitSet searched = new BitSet();
        IntStream.range(0, values.length)
                .filter(p ->
                        !Float.isNaN(values[p]) && (inMask || !sky.extended().get(p)))
                .forEach(searched::set);
        return searched;
    }

    public Reading at(int pixel) {
        double rms = Math.sqrt(variance(grid.direction(pixel)));
        return new Reading(values[pixel] / rms, rms / scores.unit().applyAsDouble(pixel));
    }

    private double variance(Direction place) {
        return Math.max(variance.nearOrAround(place), leastVariance)
                * LocalVariance.crowding(fitted, place, width, FITTED_VALUES * scores.correlationArea());
    }

    /** The local variance over the one that the model predicts there. */
    public double excess(Direction place) {
        return variance(place) * scores.overLocal().applyAsDouble(place);
    }

    /** Those above a threshold, in local standard deviations, that are not the ring of something brighter. */
    public List<Peak> above(double threshold, boolean inMask) {
        return above(threshold, 0, inMask, _ -> true);
    }

    /** Of those, the ones above a height whose place passes a test. That is asked before the costly scatter. */
    public List<Peak> above(double threshold, double leastHeight, boolean inMask, Predicate<Direction> wanted) {
        float least = (float) Math.max(leastHeight, threshold * Math.sqrt(leastVariance));
        return Parallel.findInner(values.length, (from, to, found) -> {
            for (int p = from; p < to; p++) {
                float height = Math.abs(values[p]);
                if (height > least
                        && !(Math.signum(values[p]) * values[p - 1] > height)
                        && !(Math.signum(values[p]) * values[p + 1] > height)
                        && (inMask || isOutsideOrBeside(p))) {
                    peak(p, threshold, wanted).ifPresent(found::add);
                }
            }
        });
    }

    /** A source just outside the mask may have its highest pixel just inside. */
    private boolean isOutsideOrBeside(int pixel) {
        if (!sky.extended().get(pixel)) {
            return true;
        }
        for (int side = 0; side < 4; side++) {
            int other = grid.beside(pixel, (side - 1) % 2, (side - 2) % 2);
            if (other >= 0 && !sky.extended().get(other)) {
                return true;
            }
        }
        return false;
    }

    private Optional<Peak> peak(int pixel, double threshold, Predicate<Direction> wanted) {
        Direction centre = grid.direction(pixel);
        float sign = Math.signum(values[pixel]), height = sign * values[pixel];
        double x = 0, y = 0, z = 0;
        for (int other : grid.disc(centre, Math.max(width / 2, 1.7 * grid.pixelSide()))) {
            float theirs = sign * values[other];
            if (theirs > height || (theirs == height && other < pixel)) {
                return Optional.empty();
            }
            // The centroid of the peak's upper half places it within its pixel.
            double weight = theirs > height / 2 ? theirs - height / 2 : 0;
            Direction at = grid.direction(other);
            x += weight * at.x();
            y += weight * at.y();
            z += weight * at.z();
        }
        if (!wanted.test(centre)) {
            return Optional.empty();
        }
        double snr = values[pixel] / Math.sqrt(variance(centre));
        if (Math.abs(snr) <= threshold) {
            return Optional.empty();
        }
        for (int other : grid.disc(centre, RING_REACH * width)) {
            double theirs = Math.abs(values[other]);
            if (RING_SHARE * theirs > height
                    && ring(theirs, grid.direction(other).angleTo(centre) / width) > height) {
                return Optional.empty();
            }
        }
        return Optional.of(new Peak(
                Direction.along(x, y, z),
                snr,
                height,
                values[pixel] / scores.unit().applyAsDouble(pixel)));
    }

    /** A bound on the ring that a feature throws at some widths from it. */
    public static double ring(double height, double widths) {
        return RING_SHARE * height * Math.min(1, 2 / (widths * widths));
    }

    /** Whether a peak of some S/N is on a missing pixel; or, unless it is high, beside a hole or among many missing pixels. */
    public boolean isAtHole(Direction point, double snr) {
        if (Math.abs(snr) > BEYOND_DOUBT) {
            return !sky.isObserved(point);
        }
        double reach = Math.max(EDGE_REACH * width, 2 * grid.pixelSide());
        int[] near = grid.disc(point, reach);
        int[] missing =
                Arrays.stream(near).filter(p -> Double.isNaN(sky.map()[p])).toArray();
        return !sky.isObserved(point)
                || grid.isAtEdge(point, reach)
                || missing.length > MOST_MISSING_SHARE * near.length
                || Arrays.stream(missing).anyMatch(this::isInsideHole);
    }

    private boolean isInsideHole(int pixel) {
        int[] around = grid.disc(grid.direction(pixel), 1.6 * grid.pixelSide());
        return Arrays.stream(around).filter(p -> !Double.isNaN(sky.map()[p])).count() <= around.length / 4;
    }
}
