package spsr.core.internal.estimation.basis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * The waves of some tiles, each of which is a region. A bin is a box in kx and ky whose sides grow with those, so that it follows both a
 * steep spectrum and a stripe along an axis. It holds the real and imaginary parts of its waves with ky ≥ 0, for one tile after another.
 */
final class WaveBins implements Bins {
    /** The atmosphere's power then changes by a third across a bin, which costs a flux 0.1% of its error. */
    private static final double GROWTH = 0.1;
    /** In bins. Two running means of this reach gather some hundreds of modes where the sources' weight lies. */
    private static final int SMOOTHING = 2;

    private final int width, height;
    /** By tile, as {@link Plane#steps}. */
    private final List<double[]> steps;

    private final List<Direction> centres;
    private final ToIntFunction<Direction> region;
    /** By |kx| and by ky, the column and the row of the boxes. */
    private final int[] columnOf, rowOf;

    private final int columns, rows;
    /** The boxes in order of their multipole, and by row and signed column the place of each in that order, or −1. */
    private final List<Box> boxes = new ArrayList<>();

    private final int[] order;
    private final int[] firstWaves, starts, lastKy;
    private final int[] waveX, waveY;

    private record Box(int cell, int fromX, int toX, int fromY, int toY, double multipole) {
        int waves() {
            return (toX - fromX) * (toY - fromY);
        }
    }

    WaveBins(
            int width,
            int height,
            List<double[]> steps,
            List<Direction> centres,
            ToIntFunction<Direction> region,
            double lmax) {
        this.centres = centres;
        this.width = width;
        this.height = height;
        this.steps = steps;
        this.region = region;
        int[] xEdges = edges(width / 2), yEdges = edges(height / 2);
        columnOf = places(xEdges);
        rowOf = places(yEdges);
        columns = 2 * xEdges.length - 3;
        rows = yEdges.length - 1;
        // The tile with the largest pixels needs the most waves for a multipole.
        double[] widest =
                Collections.max(steps, Comparator.comparingDouble(own -> Math.abs(own[0] * own[3] - own[1] * own[2])));
        for (int cell = columns / 2; cell < rows * columns; cell++) {
            int column = cell % columns - columns / 2, size = Math.abs(column), row = cell / columns;
            int fromX = column < 0 ? 1 - xEdges[size + 1] : xEdges[size],
                    toX = column < 0 ? 1 - xEdges[size] : xEdges[size + 1];
            double multipole = multipole(widest, (fromX + toX - 1) / 2.0, (yEdges[row] + yEdges[row + 1] - 1) / 2.0);
            if (multipole <= lmax) {
                boxes.add(new Box(cell, fromX, toX, yEdges[row], yEdges[row + 1], multipole));
            }
        }
        boxes.sort(Comparator.comparingDouble(Box::multipole));
        order = new int[rows * columns];
        Arrays.fill(order, -1);
        firstWaves = new int[boxes.size() + 1];
        lastKy = new int[boxes.size() + 1];
        waveX = new int[boxes.stream().mapToInt(Box::waves).sum()];
        waveY = new int[waveX.length];
        starts = new int[boxes.size() * regions() + 1];
        for (int i = 0, wave = 0; i < boxes.size(); firstWaves[++i] = wave) {
            Box box = boxes.get(i);
            order[box.cell] = i;
            lastKy[i + 1] = Math.max(lastKy[i], box.toY - 1);
            for (int kx = box.fromX; kx < box.toX; kx++) {
                for (int ky = box.fromY; ky < box.toY; ky++, wave++) {
                    waveX[wave] = kx;
                    waveY[wave] = ky;
                }
            }
            for (int bin = i * regions(); bin < (i + 1) * regions(); bin++) {
                starts[bin + 1] = starts[bin] + 2 * box.waves();
            }
        }
    }

    private static int[] edges(int end) {
        return IntStream.concat(
                        IntStream.iterate(0, k -> k < end, k -> k + (int) Math.max(1, Math.round(GROWTH * k))),
                        IntStream.of(end))
                .toArray();
    }

    private static int[] places(int[] edges) {
        int[] places = new int[edges[edges.length - 1]];
        for (int i = 0; i + 1 < edges.length; i++) {
            Arrays.fill(places, edges[i], edges[i + 1], i);
        }
        return places;
    }

    private double multipole(double[] own, double kx, double ky) {
        double x = kx / width, y = ky / height, east = x * own[3] - y * own[1], north = y * own[0] - x * own[2];
        return 2 * Math.PI * Math.sqrt(east * east + north * north) / Math.abs(own[0] * own[3] - own[1] * own[2]);
    }

    /** The first wave of a box; for the box after the last, the number of a tile's waves. */
    int firstWave(int box) {
        return firstWaves[box];
    }

    int kx(int wave) {
        return waveX[wave];
    }

    int ky(int wave) {
        return waveY[wave];
    }

    int waves() {
        return waveX.length;
    }

    /** How many boxes an array of coefficients holds. */
    int boxes(int modes) {
        return Arrays.binarySearch(starts, modes) / regions();
    }

    /** The highest in the first boxes. */
    int lastKy(int count) {
        return lastKy[count];
    }

    @Override
    public int start(int bin) {
        return starts[bin];
    }

    @Override
    public double multipole(int bin) {
        return boxes.get(bin / regions()).multipole;
    }

    @Override
    public int upTo(double multipole) {
        int found = Collections.binarySearch(
                boxes, new Box(0, 0, 0, 0, 0, Math.nextUp(multipole)), Comparator.comparingDouble(Box::multipole));
        return Math.clamp(found < 0 ? -found - 1 : found, 1, boxes.size()) * regions();
    }

    @Override
    public int regions() {
        return steps.size();
    }

    @Override
    public int region(Direction place) {
        return region.applyAsInt(place);
    }

    @Override
    public int at(int tile, double multipole, double angle) {
        double[] cycles = cycles(tile, multipole, angle);
        double sign = cycles[1] < 0 ? -1 : 1;
        long kx = Math.round(sign * cycles[0] * width), ky = Math.round(sign * cycles[1] * height);
        kx = ky == 0 ? Math.abs(kx) : kx;
        int box = Math.abs(kx) >= columnOf.length || ky >= rowOf.length
                ? -1
                : order[rowOf[(int) ky] * columns + columns / 2 + Long.signum(kx) * columnOf[(int) Math.abs(kx)]];
        return (box < 0 ? boxes.size() : box) * regions() + tile;
    }

    @Override
    public double[] cycles(int tile, double multipole, double angle) {
        double[] own = steps.get(tile);
        double east = multipole * Math.cos(angle) / (2 * Math.PI), north = multipole * Math.sin(angle) / (2 * Math.PI);
        return new double[] {east * own[0] + north * own[1], east * own[2] + north * own[3]};
    }

    @Override
    public Optional<Direction> centre(int tile) {
        return Optional.of(centres.get(tile));
    }

    @Override
    public float[] perMode(int bins, DoubleUnaryOperator ofMultipole) {
        return perMode(bins, tabled(bins, ofMultipole));
    }

    @Override
    public float[] perMode(int bins, DoubleUnaryOperator ofMultipole, IntFunction<Matrix2> stretch) {
        return fill(bins, tabled(bins, ofMultipole), tile -> {
            double[] own = steps.get(tile),
                    right = stretch.apply(tile).times(own[0], own[1]),
                    down = stretch.apply(tile).times(own[2], own[3]);
            return new double[] {right[0], right[1], down[0], down[1]};
        });
    }

    private MapFilter tabled(int bins, DoubleUnaryOperator ofMultipole) {
        double step = Math.max(multipole(bins - 1), 1) / 1024;
        double[] table = new double[4096];
        Arrays.setAll(table, i -> ofMultipole.applyAsDouble(i * step));
        return (l, _, _) -> {
            int below = Math.min((int) (l / step), table.length - 2);
            return table[below] + Math.min(l / step - below, 1) * (table[below + 1] - table[below]);
        };
    }

    @Override
    public float[] perMode(int bins, MapFilter filter) {
        return fill(bins, filter, steps::get);
    }

    private float[] fill(int bins, MapFilter filter, IntFunction<double[]> stepsOfTile) {
        float[] values = new float[start(bins)];
        Parallel.forEach(regions(), tile -> {
            double[] own = stepsOfTile.apply(tile);
            for (int box = 0; box < bins / regions(); box++) {
                for (int wave = firstWaves[box], at = start(box * regions() + tile);
                        wave < firstWaves[box + 1];
                        wave++, at += 2) {
                    values[at] = values[at + 1] = (float) filter.at(
                            multipole(own, waveX[wave], waveY[wave]),
                            (double) waveX[wave] / width,
                            (double) waveY[wave] / height);
                }
            }
        });
        return values;
    }

    /** Each box counts by its modes. A tile's mean is of another kind, and stays as it is. */
    @Override
    public double[] smooth(double[] byBin, double observedShare) {
        double[] smooth = byBin.clone();
        int count = byBin.length / regions();
        double[] weights = new double[order.length];
        IntStream.range(1, count)
                .forEach(box -> weights[boxes.get(box).cell] = boxes.get(box).waves());
        double[] totals = blurred(weights.clone());
        Parallel.forEach(regions(), tile -> {
            double[] sums = new double[order.length];
            for (int box = 1; box < count; box++) {
                sums[boxes.get(box).cell] = weights[boxes.get(box).cell] * byBin[box * regions() + tile];
            }
            blurred(sums);
            for (int box = 1; box < count; box++) {
                smooth[box * regions() + tile] = sums[boxes.get(box).cell] / totals[boxes.get(box).cell];
            }
        });
        return smooth;
    }

    /** Two running sums along the rows, and two along the columns, in place. */
    private double[] blurred(double[] cells) {
        double[] sums = new double[Math.max(rows, columns) + 1];
        for (int pass = 0; pass < 4; pass++) {
            int step = pass < 2 ? 1 : columns, length = pass < 2 ? columns : rows;
            for (int line = 0; line < cells.length / length; line++) {
                int first = pass < 2 ? line * columns : line;
                for (int i = 0; i < length; i++) {
                    sums[i + 1] = sums[i] + cells[first + i * step];
                }
                for (int i = 0; i < length; i++) {
                    cells[first + i * step] =
                            sums[Math.min(length, i + SMOOTHING + 1)] - sums[Math.max(0, i - SMOOTHING)];
                }
            }
        }
        return cells;
    }

    @Override
    public double averaged(int bin, double observedShare) {
        return size(bin) * observedShare * Math.pow(3 * SMOOTHING + 1, 2);
    }
}
