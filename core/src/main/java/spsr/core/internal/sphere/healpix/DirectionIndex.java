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
    /** The buckets that hold any direction, in rising order. The arrays below go by the place among these. */
    private final int[] occupied;

    private final int[] starts;
    private final int[] ends;
    private final int[] members;

    public DirectionIndex(List<Direction> directions) {
        this(directions, Math.sqrt(directions.size() / (12.0 * PER_BUCKET * skyShare(directions))));
        IntStream.range(0, directions.size()).forEach(i -> members[ends[slot(i)]++] = i);
    }

    private DirectionIndex(List<Direction> directions, double nside) {
        this.directions = directions;
        buckets = new Grid((int) Math.min(1 + nside, Grid.MAX_NSIDE));
        int[] sorted =
                IntStream.range(0, directions.size()).map(this::bucket).sorted().toArray();
        starts = IntStream.rangeClosed(0, sorted.length)
                .filter(i -> i == 0 || i == sorted.length || sorted[i] != sorted[i - 1])
                .toArray();
        occupied =
                Arrays.stream(starts, 0, starts.length - 1).map(i -> sorted[i]).toArray();
        ends = starts.clone();
        members = new int[directions.size()];
    }

    /** That of the cap about the first direction which holds them all. */
    private static double skyShare(List<Direction> directions) {
        List<Direction> finite = directions.stream().filter(Direction::isFinite).toList();
        return finite.stream()
                .mapToDouble(one -> one.chord2(finite.getFirst()) / 4)
                .reduce(Double.MIN_NORMAL, Math::max);
    }

    /** An index that finds only the members that are {@linkplain #add added}, for searches of about this radius. */
    public static DirectionIndex empty(List<Direction> candidates, double radius) {
        return new DirectionIndex(
                candidates, Math.min(1 / radius, Math.sqrt(candidates.size() / skyShare(candidates))));
    }

    /** Adds a candidate, once and from one thread, unless it is not finite or a crowd is already within the radius. */
    public void add(int candidate, double radius) {
        int slot = slot(candidate);
        Direction direction = directions.get(candidate);
        if (direction.isFinite() && (ends[slot] - starts[slot] < CROWD || within(direction, radius).length < CROWD)) {
            members[ends[slot]++] = candidate;
        }
    }

    private int slot(int member) {
        return Arrays.binarySearch(occupied, bucket(member));
    }

    private int bucket(int member) {
        return directions.get(member).isFinite() ? buckets.pixel(directions.get(member)) : 0;
    }

    /** The places in the list of the directions within an angle (radians) of a centre, in a fixed order. */
    public int[] within(Direction centre, double radius) {
        double chord = 2 * Math.sin(Math.min(radius, Math.PI) / 2);
        IntStream.Builder found = IntStream.builder();
        boolean wide = Math.PI * chord * chord > occupied.length * buckets.pixelAreaSr();
        for (int bucket : wide ? occupied : buckets.disc(centre, radius + buckets.pixelRadius())) {
            int slot = Arrays.binarySearch(occupied, bucket);
            for (int k = slot < 0 ? 0 : starts[slot]; slot >= 0 && k < ends[slot]; k++) {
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
