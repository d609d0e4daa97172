package spsr.core.internal.sphere.harmonics;

import static spsr.core.internal.sphere.harmonics.Kernels.BLOCK;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntUnaryOperator;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.parallel.Pool;
import spsr.core.internal.sphere.harmonics.Harmonics.RingSink;
import spsr.core.internal.sphere.harmonics.Harmonics.RingSource;
import spsr.core.internal.sphere.harmonics.Kernels.Orders;

/** Takes the sums of northern rings, and of their southern mirrors, to pixels and back, a group at a time. */
final class RingFourier<A> {
    /** Points that are turned from rows to rings at a time, so that their rows stay cached for all lanes. */
    private static final int TILE = 128;

    private final Kernels<A> kernels;
    private final RingTable grid;
    private final int lanes;
    private final A z;
    private final List<QuarterSeries<A>> series;
    private final Pool<Workspace<A>> workspaces;

    /** The northern rings come first, and then their mirrors. */
    private record Workspace<A>(A rows, double[][] rings) {}

    @FunctionalInterface
    private interface GroupTask<A> {
        void run(int firstRing, QuarterSeries<A> series, Orders<A> orders, Workspace<A> own);
    }

    @FunctionalInterface
    private interface Tile {
        void copy(int part, int rowsAt, int from, int to);
    }

    RingFourier(Kernels<A> kernels, RingTable grid, int lmax, IntUnaryOperator mmaxOfBlock) {
        this.kernels = kernels;
        this.grid = grid;
        lanes = kernels.lanes();
        int groups = Math.ceilDiv(grid.northernRings(), lanes);
        double[] cosines = new double[groups * lanes];
        Arrays.setAll(cosines, ring -> ring < grid.northernRings() ? grid.ringZ(ring) : 0);
        z = kernels.rounded(cosines, 1);
        int longestRun = QuarterSeries.longestRun(grid, lmax);
        RowFft<A> fft = new RowFft<>(kernels, longestRun);
        Map<List<Boolean>, QuarterSeries<A>> longest = new ConcurrentHashMap<>();
        series = Parallel.map(groups, group -> {
            int first = group * lanes;
            return grid.ringLength(first) == grid.longestRing()
                    ? longest.computeIfAbsent(shifts(first), _ -> new QuarterSeries<>(kernels, fft, grid, first, lmax))
                    : new QuarterSeries<>(kernels, fft, grid, first, mmaxOfBlock.applyAsInt(first / BLOCK));
        });
        // The spare values keep the rings out of each other's cache sets.
        workspaces = new Pool<>(() -> new Workspace<>(
                kernels.allocate(8 * lanes * longestRun), new double[2 * lanes][grid.longestRing() + 24]));
    }

    private List<Boolean> shifts(int firstRing) {
        List<Boolean> shifts = new ArrayList<>();
        for (int lane = 0; lane < ringsFrom(firstRing); lane++) {
            shifts.add(grid.ringShifted(firstRing + lane));
        }
        return shifts;
    }

    /** Gives the sink the pixels times a factor, plus an offset. */
    void synthesis(Batch<A> batch, double factor, double offset, RingSink sink) {
        forEachGroup(batch, (firstRing, group, orders, own) -> {
            group.synthesis(orders, own.rows);
            forEachTile(
                    firstRing,
                    group,
                    (part, at, from, to) -> kernels.toRing(own.rows, at, factor, offset, own.rings[part], from, to));
            for (int lane = 0; lane < ringsFrom(firstRing); lane++) {
                int ring = firstRing + lane;
                sink.accept(ring, own.rings[lane]);
                if (hasMirror(ring)) {
                    sink.accept(grid.rings() - 1 - ring, own.rings[lanes + lane]);
                }
            }
        });
    }

    /** Each ring's sums are scaled down by a power of two, whose exponent is written at the ring's index. */
    void adjoint(RingSource source, Batch<A> batch, int[] exponents) {
        forEachGroup(batch, (firstRing, group, orders, own) -> {
            int exponent = read(source, firstRing, own.rings);
            Arrays.fill(exponents, firstRing, firstRing + lanes, exponent);
            double factor = Math.scalb(1.0, -exponent);
            group.clear(own.rows);
            forEachTile(
                    firstRing,
                    group,
                    (part, at, from, to) -> kernels.fromRing(own.rings[part], from, to, factor, own.rows, at));
            group.adjoint(own.rows, orders);
        });
    }

    /** Gives the magnitude of the largest ring. The equator is its own mirror. */
    private int read(RingSource source, int firstRing, double[][] rings) {
        int exponent = Magnitude.LEAST;
        for (int lane = 0; lane < ringsFrom(firstRing); lane++) {
            int ring = firstRing + lane;
            int length = grid.ringLength(ring);
            source.fill(ring, rings[lane]);
            exponent = Math.max(exponent, Magnitude.of(rings[lane], 0, length));
            if (hasMirror(ring)) {
                source.fill(grid.rings() - 1 - ring, rings[lanes + lane]);
                exponent = Math.max(exponent, Magnitude.of(rings[lanes + lane], 0, length));
            } else {
                System.arraycopy(rings[lane], 0, rings[lanes + lane], 0, length);
            }
        }
        return exponent;
    }

    private void forEachTile(int firstRing, QuarterSeries<A> group, Tile tile) {
        int rings = ringsFrom(firstRing);
        for (int quarter = 0; quarter < 4; quarter++) {
            for (int point = 0; point < group.points(); point += TILE) {
                int at = 2 * lanes * (quarter * group.length() + point);
                for (int lane = 0; lane < rings; lane++) {
                    int n = grid.ringLength(firstRing + lane) / 4;
                    int from = quarter * n + point;
                    int to = quarter * n + Math.min(point + TILE, n);
                    tile.copy(lane, at + lane, from, to);
                    tile.copy(lanes + lane, at + lanes + lane, from, to);
                }
            }
        }
    }

    private void forEachGroup(Batch<A> batch, GroupTask<A> task) {
        int inBlock = BLOCK / lanes;
        Parallel.forEach(batch.blocks().length * inBlock, slot -> {
            int place = slot / inBlock;
            int within = slot % inBlock * lanes;
            int firstRing = batch.blocks()[place] * BLOCK + within;
            int at = batch.at(0, place) + 4 * within;
            int mmax = batch.mmax()[place];
            if (firstRing < grid.northernRings()) {
                QuarterSeries<A> group = series.get(firstRing / lanes);
                Workspace<A> own = workspaces.take();
                task.run(firstRing, group, group.orders(batch.sums(), at, batch.stride(), mmax, z, firstRing), own);
                workspaces.give(own);
            } else {
                for (int m = 0; m <= mmax; m++, at += batch.stride()) {
                    kernels.clear(batch.sums(), at, at + 4 * lanes);
                }
            }
        });
    }

    private int ringsFrom(int firstRing) {
        return Math.min(lanes, grid.northernRings() - firstRing);
    }

    private boolean hasMirror(int ring) {
        return 2 * ring + 1 < grid.rings();
    }
}
