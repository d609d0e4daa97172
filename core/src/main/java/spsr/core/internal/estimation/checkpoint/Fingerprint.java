package spsr.core.internal.estimation.checkpoint;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Parallel;

/**
 * Tells one problem from another of the same shape. A hash would also tell processors apart, whose last digits of B and
 * of an estimated noise differ. So an array is reduced to a few sums with pseudo-random factors, which move by about
 * the norm of any change to it, and are compared with a tolerance.
 *
 * <p>The names, their order and the factors are part of the stored format.
 */
public final class Fingerprint {
    private static final int SUMS = 4;
    private static final int FILTER_WAVES = 20_000;
    private static final String BEAMS = "the sources or their beams";

    // Tolerances, as shares of an array's norm.
    private static final double OF_MAP = 1e-8;
    private static final double OF_BEAMS = 1e-5;
    /** The solver goes on from any iterate, so it soon mends what a rough B has left in the fluxes. */
    private static final double OF_ROUGH_BEAMS = 0.02;
    /** The bits of a float are nearly its logarithm, so a hole's huge σ hides nothing. They are about 10⁹. */
    private static final double OF_SIGMA_BITS = 1e-8;

    private record Part(String name, double[] values, double tolerance) {}

    private final List<Part> parts = new ArrayList<>();

    /** Adds a setting that must be the same exactly. A warning shows its name, which is in ASCII. */
    public Fingerprint with(String name, double value) {
        parts.add(new Part(name, new double[] {value}, 0));
        return this;
    }

    /** Adds one band's map, noise, mask, B and any filter. */
    public Fingerprint with(Observation sky, SourceBeams beams) {
        double[] map = sky.map();
        float[] sigma = sky.sigma();
        add("the map", OF_MAP, sums(map.length, p -> Double.isNaN(map[p]) ? 0 : map[p]));
        add(
                "the noise",
                OF_SIGMA_BITS,
                sums(map.length, p -> Double.isNaN(map[p]) ? 0 : Float.floatToIntBits(sigma[p])));
        add("the mask", 0, sums(map.length, p -> sky.extended().get(p) ? 1 : 0));
        add(BEAMS, OF_BEAMS, Parallel.sumsOfTasks(beams.size(), SUMS + 1, (sums, source) -> {
            SourceBeams.Column column = beams.columns().get(source);
            for (int i = 0; i < column.pixels().length; i++) {
                accumulate((long) source << Integer.SIZE | column.pixels()[i], column.values()[i], sums);
            }
        }));
        if (!sky.filter().equals(MapFilter.NONE)) {
            // The waves spiral outward, so that they meet every multipole and direction.
            double step = 1 / (double) FILTER_WAVES;
            add("the filter", OF_BEAMS, sums(FILTER_WAVES, i -> {
                double share = i * step * i * step;
                return sky.filter()
                        .at(share * sky.grid().lastMultipole(), share * Math.cos(i) / 2, share * Math.sin(i) / 2);
            }));
        }
        return this;
    }

    /** Stores the parts, or reads as many and names those that differ. */
    List<String> visit(State state, boolean roughBeams) throws IOException {
        List<String> unlike = new ArrayList<>();
        for (Part part : parts) {
            double[] stored = part.values.clone();
            state.doubles(part.name, stored);
            double tolerance = part.tolerance * (roughBeams && part.name.equals(BEAMS) ? OF_ROUGH_BEAMS / OF_BEAMS : 1);
            if (IntStream.range(0, stored.length).anyMatch(i -> Math.abs(stored[i] - part.values[i]) > tolerance)) {
                unlike.add(part.name);
            }
        }
        return unlike.stream().distinct().toList();
    }

    private void add(String name, double share, double[] sums) {
        parts.add(new Part(name, Arrays.copyOf(sums, SUMS), share * Math.sqrt(sums[SUMS])));
    }

    private static double[] sums(int length, IntToDoubleFunction values) {
        return Parallel.sums(length, SUMS + 1, (from, to, sums) -> {
            for (int i = from; i < to; i++) {
                accumulate(i, values.applyAsDouble(i), sums);
            }
        });
    }

    /** The factors lie between −1 and 1, and are the quarters of SplitMix64's output. The last sum is of squares. */
    private static void accumulate(long key, double value, double[] sums) {
        long bits = (key + 1) * 0x9e3779b97f4a7c15L;
        bits = (bits ^ (bits >>> 30)) * 0xbf58476d1ce4e5b9L;
        bits = (bits ^ (bits >>> 27)) * 0x94d049bb133111ebL;
        bits ^= bits >>> 31;
        for (int i = 0; i < SUMS; i++) {
            sums[i] += value * (short) (bits >>> (Short.SIZE * i)) * 0x1p-15;
        }
        sums[SUMS] += value * value;
    }
}
