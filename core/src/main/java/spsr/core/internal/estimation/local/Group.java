package spsr.core.internal.estimation.local;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/**
 * Sources that share one local fit. A long chain or a crowd of them is cut into compact groups, each fitted with the
 * neighbours that reach into its discs, so that the work grows in step with the catalogue.
 *
 * @param own the sources that take their flux from this fit, and whose discs are its pixels
 * @param neighbours sources of other groups, whose fluxes are free in this fit but are not kept
 */
record Group(int[] own, int[] neighbours, Direction centre) {
    /** A chain of up to so many is fitted whole, as in the paper. */
    private static final int LARGEST_UNCUT = 12;
    /** No pixel of a group lies further than this many disc radii from another. */
    static final double WIDEST_IN_RADII = 2 * LARGEST_UNCUT;
    // These keep the matrices of a crowd small, and its background nearly flat across a group.
    private static final int LARGEST_CUT = 32, MOST_NEIGHBOURS = 96;
    private static final double CUT_REACH_IN_RADII = 2;

    /** Sources that are nearer than {@code link} are fitted together. That and the discs' radius are in radians. */
    static List<Group> of(List<Direction> centres, double radius, double link) {
        DirectionIndex index = new DirectionIndex(centres);
        List<Group> groups = new ArrayList<>();
        BitSet seen = new BitSet();
        for (int first = 0; first < centres.size(); first = seen.nextClearBit(first)) {
            List<Integer> linked = new ArrayList<>(List.of(first));
            seen.set(first);
            for (int head = 0; head < linked.size(); head++) {
                for (int other : index.within(centres.get(linked.get(head)), link)) {
                    if (!seen.get(other)) {
                        seen.set(other);
                        linked.add(other);
                    }
                }
            }
            if (linked.size() <= LARGEST_UNCUT) {
                groups.add(new Group(
                        unboxed(linked),
                        new int[0],
                        middle(linked.stream().map(centres::get).toList())));
            } else {
                cut(linked, centres, index, radius, groups);
            }
        }
        return groups;
    }

    /** Own sources first. */
    int[] members() {
        return IntStream.concat(Arrays.stream(own), Arrays.stream(neighbours)).toArray();
    }

    /** Halves the sources along the axis on which they spread most, until each part is compact. */
    private static void cut(
            List<Integer> sources, List<Direction> centres, DirectionIndex index, double radius, List<Group> groups) {
        List<Direction> places = sources.stream().map(centres::get).toList();
        Direction middle = middle(places);
        double reach = places.stream().mapToDouble(middle::angleTo).max().orElseThrow();
        if (sources.size() == 1 || (sources.size() <= LARGEST_CUT && reach <= CUT_REACH_IN_RADII * radius)) {
            Map<Integer, Double> distances = new LinkedHashMap<>();
            for (int other : index.within(middle, reach + 2 * radius)) {
                Direction place = centres.get(other);
                distances.put(other, place.angleTo(Collections.min(places, Comparator.comparingDouble(place::chord2))));
            }
            sources.forEach(distances::remove);
            int[] neighbours = distances.entrySet().stream()
                    .filter(near -> near.getValue() < 2 * radius)
                    .sorted(Map.Entry.comparingByValue())
                    .limit(MOST_NEIGHBOURS)
                    .mapToInt(Map.Entry::getKey)
                    .toArray();
            groups.add(new Group(unboxed(sources), neighbours, middle));
            return;
        }
        List<ToDoubleFunction<Direction>> axes = List.of(Direction::x, Direction::y, Direction::z);
        ToDoubleFunction<Direction> axis = Collections.max(axes, Comparator.comparingDouble(along -> {
            var range = places.stream().mapToDouble(along).summaryStatistics();
            return range.getMax() - range.getMin();
        }));
        List<Integer> sorted = new ArrayList<>(sources);
        sorted.sort(Comparator.comparingDouble(i -> axis.applyAsDouble(centres.get(i))));
        cut(sorted.subList(0, sorted.size() / 2), centres, index, radius, groups);
        cut(sorted.subList(sorted.size() / 2, sorted.size()), centres, index, radius, groups);
    }

    private static int[] unboxed(List<Integer> sources) {
        return sources.stream().mapToInt(Integer::intValue).toArray();
    }

    static Direction middle(List<Direction> places) {
        double x = 0, y = 0, z = 0;
        for (Direction place : places) {
            x += place.x();
            y += place.y();
            z += place.z();
        }
        return x * x + y * y + z * z > 1e-12 ? Direction.along(x, y, z) : places.getFirst();
    }
}
