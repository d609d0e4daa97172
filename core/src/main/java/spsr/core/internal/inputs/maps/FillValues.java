package spsr.core.internal.inputs.maps;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import spsr.core.internal.formats.files.Input;

/** Finds the numbers with which a file fills unobserved sky, where its header does not declare them. */
final class FillValues {
    private static final int SAMPLE = 50_000;
    private static final int LEAST_PIXELS = 8;
    /** How many times the width of the sky's central two thirds a fill value lies beyond every other pixel. */
    private static final double FAR = 10;

    private static final double LARGE_SHARE = 0.005;
    private static final int BINS = 4093;

    private FillValues() {}

    /**
     * A repeated value far from all others becomes NaN. One that the sky could have stays, with a warning. Gives the
     * number of pixels that are then NaN.
     */
    static int blankOrWarn(Input input, double[] map) {
        while (true) {
            Ends ends = Ends.of(map);
            double[] sample = sample(map);
            Extreme end = ends.lowest.isFarFrom(sample) ? ends.lowest : ends.highest;
            if (!end.isFarFrom(sample)) {
                warnOfCommonest(input, sample);
                return ends.missing;
            }
            Arrays.setAll(map, p -> map[p] == end.value ? Double.NaN : map[p]);
            input.warn("has the one value " + plain(end.value) + " in " + Input.count(end.pixels)
                    + " pixels, far from all its others, so they count as missing.");
        }
    }

    private static double[] sample(double[] map) {
        int step = (map.length / SAMPLE) | 1;
        double[] sample = new double[Math.ceilDiv(map.length, step)];
        int count = 0;
        for (int p = 0; p < map.length; p += step) {
            sample[count] = map[p] + 0.0;
            count += Double.isNaN(map[p]) ? 0 : 1;
        }
        return Arrays.copyOf(sample, count);
    }

    private record Ends(Extreme lowest, Extreme highest, int missing) {
        static Ends of(double[] map) {
            Extreme lowest = new Extreme(-1);
            Extreme highest = new Extreme(1);
            int missing = 0;
            for (double value : map) {
                if (!(value > lowest.next && value < highest.next)) {
                    lowest.add(value);
                    highest.add(value);
                    missing += Double.isNaN(value) ? 1 : 0;
                }
            }
            return new Ends(lowest, highest, missing);
        }
    }

    /** The lowest or the highest value of a map, and the nearest other one. */
    private static final class Extreme {
        private final int sign;
        double value;
        double next;
        int pixels;

        Extreme(int sign) {
            this.sign = sign;
            value = sign * Double.NEGATIVE_INFINITY;
            next = value;
        }

        void add(double other) {
            if (sign * other > sign * value) {
                next = value;
                value = other;
                pixels = 1;
            } else if (other == value) {
                pixels++;
            } else if (sign * other > sign * next) {
                next = other;
            }
        }

        boolean isFarFrom(double[] sample) {
            if (pixels < LEAST_PIXELS) {
                return false;
            }
            double[] rest = Arrays.stream(sample)
                    .filter(other -> other != value)
                    .sorted()
                    .toArray();
            double width = rest.length < 30 ? 0 : rest[5 * rest.length / 6] - rest[rest.length / 6];
            return width > 0 && Math.abs(value - next) > FAR * width;
        }
    }

    /** In a map of few digits many values are common, so the commonest must stand out from the fourth. */
    private static void warnOfCommonest(Input input, double[] sample) {
        if (mostInOneBin(sample) <= LARGE_SHARE * sample.length) {
            return;
        }
        List<Map.Entry<Double, Long>> common =
                Arrays.stream(sample).boxed().collect(groupingBy(value -> value, counting())).entrySet().stream()
                        .sorted(Map.Entry.<Double, Long>comparingByValue().reversed())
                        .limit(4)
                        .toList();
        long count = common.getFirst().getValue();
        long usual = common.size() < 4 ? 1 : common.getLast().getValue();
        if (count > LARGE_SHARE * sample.length && count > 10 * usual) {
            input.warn(String.format(
                    Locale.ROOT,
                    "has one value, exactly %s, in %.0f%% of its pixels, which count as observed. If they were not, set"
                            + " them to UNSEEN or NaN, or give the value as BAD_DATA in the header.",
                    plain(common.getFirst().getKey()),
                    100.0 * count / sample.length));
        }
    }

    /** A quick upper bound on how often any one value occurs. */
    private static int mostInOneBin(double[] sample) {
        int[] counts = new int[BINS];
        int most = 0;
        for (double value : sample) {
            most = Math.max(most, ++counts[Math.floorMod(Double.hashCode(value), BINS)]);
        }
        return most;
    }

    private static String plain(double value) {
        return new BigDecimal(Float.toString((float) value))
                .stripTrailingZeros()
                .toPlainString();
    }
}
