package spsr.core.internal.estimation.local;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/**
 * Sources that share one local fit. Sources whose discs overlap form one group, as in the paper. A long chain or a
 * crowd of them is cut into compact groups, each fitted with the neighbours that reach into its discs, so that the work
 * grows in step with the catalogue.
 *
 * @param own the sources that take their flux from this fit, and whose discs are its pixels
 * @param neighbours sources of other groups, whose fluxes are free in this fit but are not kept
 */
public record Group(int[] own, int[] neighbours, Direction centre) {
    /** No pixel of a group lies further than this many disc radii from another. */
    public static final double WIDEST_IN_RADII = 24;

    private static final int LARGEST_UNCUT = 12;
    private static final int LARGEST_CUT = 32;
    private static final double CUT_REACH_IN_RADII = 2;
    private static final int MOST_NEIGHBOURS = 96;

    public static List<Group> of(List<Direction> centres, double radius) {
        DirectionIndex index = new DirectionIndex(centres);
        List<Group> groups = new ArrayList<>();
        BitSet seen = new BitSet();
        int[] queue = new int[centres.size()];
        for (int first = 0; first < centres.size(); first = seen.nextClearBit(first)) {
            int size = 0;
            queue[size++] = first;
            seen.set(first);
            for (int head = 0; head < size; head++) {
                for (int other : index.within(centres.get(queue[head]), 2 * radius)) {
                    if (!seen.get(other)) {
                        seen.set(other);
                        queue[size++] = other;
                    }
                }
            }
            int[] linked = Arrays.copyOf(queue, size);
            if (size <= LARGEST_UNCUT) {
                groups.add(new Group(linked, new int[0], middle(linked, centres)));
            } else {
                cut(linked, centres, index, radius, groups);
            }
        }
        return groups;
    }

    /** Own sources first. */
    public int[] members() {
        return IntStream.concat(Arrays.stream(own), Arrays.stream(neighbours)).toArray();
    }

    private static void cut(
            int[] sources, List<Direction> centres, DirectionIndex index, double radius, List<Group> groups) {
        Direction middle = middle(sources, centres);
        double reach = Arrays.stream(sources)
                .mapToDouble(i -> centres.get(i).angleTo(middle))
                .max()
                .orElseThrow();
        if (sources.length == 1 || (sources.length <= LARGEST_CUT && reach <= CUT_REACH_IN_RADII * radius)) {
            int[] neighbours = Arrays.stream(index.within(middle, reach + 2 * radius))
                    .filter(i -> Arrays.stream(sources).noneMatch(j -> i == j))
                    .mapToObj(i -> new Ranked(i, distance(centres.get(i), sources, centres)))
                    .filter(near -> near.key < 2 * radius)
                    .sorted(Comparator.comparingDouble(Ranked::key))
                    .limit(MOST_NEIGHBOURS)
                    .mapToInt(Ranked::source)
                    .toArray();
            groups.add(new Group(sources, neighbours, middle));
            return;
        }
        ToDoubleFunction<Direction> axis = longestAxis(sources, centres);
        int[] sorted = Arrays.stream(sources)
                .mapToObj(i -> new Ranked(i, axis.applyAsDouble(centres.get(i))))
                .sorted(Comparator.comparingDouble(Ranked::key))
                .mapToInt(Ranked::source)
                .toArray();
        cut(Arrays.copyOfRange(sorted, 0, sorted.length / 2), centres, index, radius, groups);
        cut(Arrays.copyOfRange(sorted, sorted.length / 2, sorted.length), centres, index, radius, groups);
    }

    private record Ranked(int source, double key) {}

    private static double distance(Direction point, int[] sources, List<Direction> centres) {
        Direction nearest = centres.get(sources[0]);
        for (int source : sources) {
            if (centres.get(source).chord2(point) < nearest.chord2(point)) {
                nearest = centres.get(source);
            }
        }
        return nearest.angleTo(point);
    }

    private static ToDoubleFunction<Direction> longestAxis(int[] sources, List<Direction> centres) {
        List<ToDoubleFunction<Direction>> axes = List.of(Direction::x, Direction::y, Direction::z);
        return axes.stream()
                .max(Comparator.comparingDouble(axis -> {
                    var range = Arrays.stream(sources)
                            .mapToDouble(i -> axis.applyAsDouble(centres.get(i)))
                            .summaryStatistics();
                    return range.getMax() - range.getMin();
                }))
                .orElseThrow();
    }

    private static Direction middle(int[] sources, List<Direction> centres) {
        double x = 0;
        double y = 0;
        double z = 0;
        for (int source : sources) {
            x += centres.get(source).x();
            y += centres.get(source).y();
            z += centres.get(source).z();
        }
        return x * x + y * y + z * z > 1e-12 ? Direction.along(x, y, z) : centres.get(sources[0]);
    }
}
