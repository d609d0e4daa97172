package spsr.core.internal.sphere.healpix;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Finds the members of a list of directions that lie near a point. Safe to ask from several threads. */
public final class DirectionIndex {
    private static final int PER_BUCKET = 2;
    /** Rows that repeat one position make a crowd, and a search among all of them would take quadratic time. */
    private static final int CROWD = 2000;

    private final List<Direction> directions;
    private final Grid buckets;
    private final int[] starts;
    private final int[] ends;
    private final int[] members;

    public DirectionIndex(List<Direction> directions) {
        this(directions, 1 + (int) Math.sqrt(directions.size() / (12.0 * PER_BUCKET)));
        IntStream.range(0, directions.size()).forEach(i -> members[ends[bucket(i)]++] = i);
    }

    private DirectionIndex(List<Direction> directions, int nside) {
        this.directions = directions;
        buckets = new Grid(nside);
        starts = new int[buckets.pixels() + 1];
        IntStream.range(0, directions.size()).forEach(i -> starts[bucket(i) + 1]++);
        Arrays.parallelPrefix(starts, Integer::sum);
        ends = starts.clone();
        members = new int[directions.size()];
    }

    /** An index that finds only the members that are {@linkplain #add added}, for searches of about this radius. */
    public static DirectionIndex empty(List<Direction> candidates, double radius) {
        return new DirectionIndex(candidates, 1 + (int) Math.min(1 / radius, Math.sqrt(candidates.size())));
    }

    /** Adds a candidate, once and from one thread, unless it is not finite or a crowd is already within the radius. */
    public void add(int candidate, double radius) {
        int bucket = bucket(candidate);
        Direction direction = directions.get(candidate);
        if (direction.isFinite()
                && (ends[bucket] - starts[bucket] < CROWD || within(direction, radius).length < CROWD)) {
            members[ends[bucket]++] = candidate;
        }
    }

    private int bucket(int member) {
        return directions.get(member).isFinite() ? buckets.pixel(directions.get(member)) : 0;
    }

    /** The places in the list of the directions within an angle (radians) of a centre, in a fixed order. */
    public int[] within(Direction centre, double radius) {
        double chord = 2 * Math.sin(Math.min(radius, Math.PI) / 2);
        IntStream.Builder found = IntStream.builder();
        for (int bucket : buckets.disc(centre, radius + buckets.pixelRadius())) {
            for (int k = starts[bucket]; k < ends[bucket]; k++) {
                if (directions.get(members[k]).chord2(centre) <= chord * chord) {
                    found.add(members[k]);
                }
            }
        }
        return found.build().toArray();
    }

    /** At most {@code limit} of the directions within an angle of a centre, nearest first. */
    public int[] nearest(Direction centre, double radius, int limit) {
        return nearest(centre, radius, _ -> true, limit);
    }

    /** The same, of those that pass a test. */
    public int[] nearest(Direction centre, double radius, IntPredicate counted, int limit) {
        int[] near = within(centre, radius);
        long[] keys = new long[near.length];
        int count = 0;
        for (int member : near) {
            if (counted.test(member)) {
                // The bits of a positive float sort as it does.
                keys[count++] = (long) Float.floatToIntBits(
                                        (float) directions.get(member).chord2(centre))
                                << Integer.SIZE
                        | member;
            }
        }
        Arrays.sort(keys, 0, count);
        int[] nearest = new int[Math.min(count, limit)];
        Arrays.setAll(nearest, i -> (int) keys[i]);
        return nearest;
    }
}
