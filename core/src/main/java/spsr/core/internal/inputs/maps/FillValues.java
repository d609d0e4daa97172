package spsr.core.internal.inputs.maps;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import org.hipparchus.stat.StatUtils;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Grid;

/** Finds the numbers with which a file fills unobserved sky, where its header does not declare them. */
final class FillValues {
    private static final int SAMPLE = 50_000;
    /** A fill value is this many times as common as the value next to it, which sets it apart in a map of few digits. */
    private static final int LEAST_PIXELS = 8;
    /** How many times the width of the sky's central two thirds a fill value lies beyond every other pixel. */
    private static final double FAR = 10;
    /** Any value but 0 that the sky could have is a fill only in this share of the pixels. */
    private static final double LARGE_SHARE = 0.005;

    private FillValues() {}

    /** Turns every fill value into NaN, and gives the number of pixels that are then NaN. */
    static int blank(MapFile file, double[] map) {
        for (OptionalDouble fill = find(map); fill.isPresent(); fill = find(map)) {
            double value = fill.getAsDouble();
            blank(file, value, p -> map[p] == value, map);
        }
        return (int) Parallel.total(map.length, p -> Double.isNaN(map[p]) ? 1 : 0);
    }

    /** Q and U are unobserved together, so a value that only one of them has is its own. */
    static void blankTogether(MapFile file, double[] q, double[] u) {
        for (double[] map : List.of(q, u)) {
            find(map).ifPresent(value -> blank(file, value, p -> q[p] == value && u[p] == value, q));
        }
    }

    private static void blank(MapFile file, double value, IntPredicate filled, double[] map) {
        int count = 0;
        for (int p = 0; p < map.length; p++) {
            if (filled.test(p)) {
                map[p] = Double.NaN;
                count++;
            }
        }
        // Zeros are the usual mark in an image.
        if (count > 0 && (value != 0 || file.grid() instanceof Grid)) {
            String plain = new BigDecimal(Float.toString((float) value))
                    .stripTrailingZeros()
                    .toPlainString();
            file.input()
                    .warn("has the one value " + plain + " in " + Input.count(count)
                            + " pixels, as no observed sky would, so they count as missing.");
        }
    }

    private static OptionalDouble find(double[] map) {
        double lowest = Double.POSITIVE_INFINITY;
        double highest = Double.NEGATIVE_INFINITY;
        int[] counts = new int[3];
        for (double value : map) {
            if (value <= lowest) {
                counts[0] = value == lowest ? counts[0] + 1 : 1;
                lowest = value;
            }
            if (value >= highest) {
                counts[1] = value == highest ? counts[1] + 1 : 1;
                highest = value;
            }
            counts[2] += value == 0 ? 1 : 0;
        }
        double[] candidates = {lowest, highest, 0};
        for (int i = 0; i < candidates.length; i++) {
            if (counts[i] >= LEAST_PIXELS
                    && (i < 2
                            ? Repeat.of(map, candidates[i]).isFar()
                            : Repeat.of(map, 0).isFill())) {
                return OptionalDouble.of(candidates[i]);
            }
        }
        return commonest(map).stream()
                .filter(value -> Repeat.of(map, value).isFill())
                .findAny();
    }

    /** Unobserved sky comes in stretches, so only values that equal the one before them are counted. */
    private static OptionalDouble commonest(double[] map) {
        int step = (map.length / SAMPLE) | 1;
        Map<Double, Integer> counts = new HashMap<>();
        for (int p = 1; p < map.length; p += step) {
            if (map[p] == map[p - 1]) {
                counts.merge(map[p], 1, Integer::sum);
            }
        }
        return counts.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .filter(most -> most.getValue() > Math.max(LEAST_PIXELS, LARGE_SHARE * map.length / step))
                .stream()
                .mapToDouble(Map.Entry::getKey)
                .findAny();
    }

    /**
     * How a repeated value lies among a map's others, which are measured from it.
     *
     * @param others a sample
     * @param edges the sizes of those that follow the value
     * @param nearest the size of the least, which {@code nearestPixels} have
     * @param crossings how often two successive others lie on opposite sides of the value
     */
    private record Repeat(
            int pixels,
            int otherPixels,
            double[] others,
            double[] edges,
            double nearest,
            int nearestPixels,
            int crossings) {
        /** In a map of noise or of the CMB, a tenth or more of the neighbours differ in sign. */
        private static final double CROSSING_SHARE = 0.02;
        /** Of the sky's bright end. The image of a source ends below this. */
        private static final double FADED = 0.03;

        static Repeat of(double[] map, double value) {
            DoubleStream.Builder others = DoubleStream.builder();
            DoubleStream.Builder edges = DoubleStream.builder();
            int step = (map.length / SAMPLE) | 1;
            int pixels = 0, otherPixels = 0, nearestPixels = 0, crossings = 0;
            double nearest = Double.POSITIVE_INFINITY;
            for (int p = 0; p < map.length; p++) {
                double here = map[p] - value;
                double before = map[Math.max(p - 1, 0)] - value;
                pixels += here == 0 ? 1 : 0;
                crossings += here * before < 0 ? 1 : 0;
                if (Math.abs(here) > 0) {
                    nearestPixels = Math.abs(here) < nearest ? 1 : nearestPixels + (Math.abs(here) == nearest ? 1 : 0);
                    nearest = Math.min(nearest, Math.abs(here));
                    if (otherPixels++ < SAMPLE || p % step == 0) {
                        others.add(here);
                    }
                    if (before == 0) {
                        edges.add(Math.abs(here));
                    }
                }
            }
            return new Repeat(
                    pixels,
                    otherPixels,
                    others.build().toArray(),
                    edges.build().toArray(),
                    nearest,
                    nearestPixels,
                    crossings);
        }

        boolean isFar() {
            double width = others.length < 30
                    ? 0
                    : StatUtils.percentile(others, 500 / 6.0) - StatUtils.percentile(others, 100 / 6.0);
            return width > 0 && nearest > FAR * width;
        }

        /** Not so the true zeros between the sources of a map with no sky and no noise, which fade into them or are specks. */
        boolean isFill() {
            if (otherPixels == 0 || pixels < LEAST_PIXELS * nearestPixels) {
                return false;
            }
            double bright =
                    StatUtils.percentile(Arrays.stream(others).map(Math::abs).toArray(), 90);
            boolean specks = otherPixels < 3 * edges.length && otherPixels < pixels;
            boolean fades = edges.length > 0 && StatUtils.percentile(edges, 50) < FADED * bright;
            return crossings > CROSSING_SHARE * otherPixels || !(specks || fades);
        }
    }
}
