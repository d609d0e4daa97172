package spsr.core.internal.estimation.background;

import java.util.Arrays;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * The variance that is found near a point, over the one that a model predicts. It carries what no isotropic model knows:
 * the Galaxy, and noise that is not as stated. Safe to ask from several threads.
 */
public final class Excess {
    /** No place is believed to be quieter than this share of its predicted variance. */
    public static final double LEAST = 0.01;

    private static final double CELL_IN_FWHM = 1.5;
    private static final double CELL_IN_PIXELS = 2.5;
    private static final double WINDOW_IN_CELLS = 5;
    private static final double WIDE_WINDOW = 2.5;
    private static final int TREND_SWEEPS = 5;
    /** Cells count for less as the log of their trend departs from a point's own by more than this. */
    private static final double LIKENESS = 0.5;

    private final Grid cells;
    private final double[] excess;
    private final double[] logTrend;

    /** The observed cells around a point, and how much each says about it. */
    public record Window(int[] cells, double[] weights) {}

    /** From the excess of each cell, which is NaN where nothing is observed. */
    public Excess(Grid cells, double[] ofCell) {
        this.cells = cells;
        excess = Arrays.stream(ofCell).map(value -> Math.max(value, LEAST)).toArray();
        logTrend = trend(cells, excess);
    }

    /** The cells that suit a map with a beam of this FWHM, in radians. */
    public static Grid cellsFor(Grid grid, double fwhm) {
        double pixel = Math.sqrt(grid.pixelAreaSr());
        double cell = Math.max(CELL_IN_FWHM * fwhm, CELL_IN_PIXELS * pixel);
        return new Grid(Math.max(1, (int) Math.round(grid.nside() * pixel / cell)));
    }

    /**
     * The mean near a point. It follows edges: a quiet place beside the Galaxy is compared with quiet cells, and a bright
     * cloud with bright ones. With nothing observed nearby, it is 1.
     */
    public double near(Direction point) {
        return mean(window(point));
    }

    /**
     * The larger of the excess near a point and that in a wider window. Across a whole sky, the places where the first
     * is low by chance would give more false peaks than the background does.
     */
    public double cautious(Direction point) {
        return Math.max(near(point), mean(window(point, WIDE_WINDOW * windowRadius())));
    }

    /** The median near a point, which a source that is still in the map does not raise. */
    public double median(Direction point) {
        double[] near = Arrays.stream(observedCells(point, windowRadius()))
                .mapToDouble(cell -> excess[cell])
                .sorted()
                .toArray();
        return near.length > 0 ? near[near.length / 2] : 1;
    }

    /** A quick lower bound on the excess of nearly all the sky. */
    public double low() {
        double[] trends =
                Pixels.sampleValues(excess.length, cell -> Double.isNaN(excess[cell]) ? Double.NaN : logTrend[cell]);
        Arrays.sort(trends);
        return Math.exp(trends[trends.length / 100]);
    }

    /** In radians. */
    public double windowRadius() {
        return WINDOW_IN_CELLS * Math.sqrt(cells.pixelAreaSr());
    }

    public Window window(Direction point) {
        return window(point, windowRadius());
    }

    private Window window(Direction point, double radius) {
        double own = logTrend[cells.pixel(point)];
        int[] near = observedCells(point, radius);
        double[] weights = new double[near.length];
        Arrays.setAll(weights, i -> {
            double unlike = (logTrend[near[i]] - own) / LIKENESS;
            return (1 - cells.direction(near[i]).chord2(point) / (radius * radius))
                    / Math.pow(1 + unlike * unlike / 4, 4);
        });
        return new Window(near, weights);
    }

    private double mean(Window window) {
        double sum = 0;
        double weights = 0;
        for (int i = 0; i < window.cells.length; i++) {
            sum += window.weights[i] * excess[window.cells[i]];
            weights += window.weights[i];
        }
        return weights > 0 ? sum / weights : 1;
    }

    private int[] observedCells(Direction point, double radius) {
        return Arrays.stream(cells.disc(point, radius))
                .filter(cell -> !Double.isNaN(excess[cell]))
                .toArray();
    }

    private static double[] trend(Grid cells, double[] excess) {
        double[] trend = Arrays.stream(excess).map(Math::log).toArray();
        Holes.fillInPlace(cells, trend);
        for (int sweep = 0; sweep < TREND_SWEEPS; sweep++) {
            double[] before = trend.clone();
            Parallel.forEach(cells.rings(), ring -> {
                for (int column = 0, cell = cells.ringStart(ring); column < cells.ringLength(ring); column++, cell++) {
                    trend[cell] = 0.2 * before[cell] + 0.8 * Rings.around(cells, before, ring, column);
                }
            });
        }
        return trend;
    }
}
