package spsr.core.internal.estimation.checks;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.healpix.Difference;

/**
 * The map's scatter at the very finest scale, where a beam leaves no sky. It is the sixth difference along both sides
 * of a block of pixels.
 */
public final class FinestScatter {
    private static final Difference DIFFERENCE = Difference.SIXTH;
    private static final int BLOCKS = 2000;
    private static final int FEWEST_BLOCKS = 200;
    private static final int TRIES = 200_000;

    /** Of the size of a normal variable, and the share by which that of one sample errs. */
    private static final double MEDIAN = 0.6745, MEDIAN_ERROR = 1.166;

    /** A noise is questioned when the map's scatter over it is outside these. The sky can only add to it. */
    private static final double LEAST_RATIO = 0.8;

    private static final double MOST_RATIO = 1.5;

    private final Observation sky;
    private final IntToDoubleFunction values;
    private final List<int[]> blocks;

    public FinestScatter(Subtraction fit) {
        this(fit.sky(), fit::residual);
    }

    /** Sources may be left in the values, as long as most of the sky is free of them. */
    public FinestScatter(Observation sky, IntToDoubleFunction values) {
        this.sky = sky;
        this.values = values;
        blocks = Samples.below(sky.map().length, TRIES)
                .filter(this::isOpen)
                .mapToObj(pixel -> DIFFERENCE.around(sky.grid(), pixel))
                .filter(block -> Arrays.stream(block).allMatch(this::isOpen))
                .limit(BLOCKS)
                .toList();
    }

    /**
     * The scatter outside the mask, over a noise; NaN when too little of the map can tell.
     *
     * @param noise takes a pixel's stated σ to the one to compare with
     */
    public double over(DoubleUnaryOperator noise) {
        return blocks.size() < FEWEST_BLOCKS
                ? Double.NaN
                : Samples.median(blocks.stream().mapToDouble(block -> ratio(block, noise))) / MEDIAN;
    }

    /** The error of {@link #over}, as a share of it. On a small map the blocks overlap, and count for less. */
    public double relativeError() {
        return MEDIAN_ERROR * Math.sqrt(1.0 / blocks.size() + (double) DIFFERENCE.side() / sky.map().length);
    }

    public static boolean agrees(double ratio) {
        return ratio >= LEAST_RATIO && ratio <= MOST_RATIO;
    }

    /** When the stated noise disagrees with the map, the name of the first other reading of it that would agree. */
    public Optional<String> betterReading(Map<String, DoubleUnaryOperator> readings) {
        return agrees(over(sigma -> sigma))
                ? Optional.empty()
                : readings.entrySet().stream()
                        .filter(reading -> agrees(over(reading.getValue())))
                        .map(Map.Entry::getKey)
                        .findFirst();
    }

    private double ratio(int[] block, DoubleUnaryOperator noise) {
        return Math.abs(DIFFERENCE.inNoise(block, values, p -> noise.applyAsDouble(sky.sigma()[p])));
    }

    private boolean isOpen(int pixel) {
        return pixel >= 0 && !Double.isNaN(sky.map()[pixel]) && !sky.extended().get(pixel);
    }
}
