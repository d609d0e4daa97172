package spsr.core.internal.inputs.maps;

import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import spsr.core.internal.sphere.healpix.Faces;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Subset;

/** The order in which a file holds its pixels, taken a block at a time. */
record FileOrder(Pixels whole, boolean nested) {
    private static final int MAX_SIDE = 128;
    private static final int[] SPREAD =
            IntStream.range(0, MAX_SIDE).map(i -> Integer.expand(i, 0x55555555)).toArray();
    private static final int TRIALS = 10_000;

    /** An image has none, and is never nested. */
    private Grid grid() {
        return (Grid) whole;
    }

    /** The pixels of a block. In a NESTED file, each block is a square on one face. */
    int block() {
        return side() * side();
    }

    /** Writes the RING numbers of the block that starts at a place in the file. */
    void ringNumbers(int start, int[] pixels) {
        if (!nested) {
            for (int i = 0; i < block(); i++) {
                pixels[i] = start + i;
            }
            return;
        }
        int facePixels = grid().nside() * grid().nside();
        int x0 = Integer.compress(start % facePixels, 0x55555555);
        int y0 = Integer.compress(start % facePixels, 0xaaaaaaaa);
        for (int sum = 0; sum < 2 * side() - 1; sum++) {
            diagonal(start / facePixels, x0, y0, sum, pixels);
        }
    }

    /** A diagonal lies on one ring, so its numbers are consecutive, except where it crosses longitude 0. */
    private void diagonal(int face, int x0, int y0, int sum, int[] pixels) {
        int from = Math.max(0, sum - side() + 1);
        int to = sum - from;
        int first = Faces.pixel(grid(), face, x0 + from, y0 + to);
        boolean consecutive = Faces.pixel(grid(), face, x0 + to, y0 + from) == first + to - from;
        for (int x = from; x <= to; x++) {
            pixels[SPREAD[x] | SPREAD[sum - x] << 1] =
                    consecutive ? first + x - from : Faces.pixel(grid(), face, x0 + x, y0 + sum - x);
        }
    }

    int ringNumber(int place) {
        return nested ? Faces.fromNested(grid(), place) : place;
    }

    /** Whether neighbouring pixels would be plainly more alike had the file been read in the other ordering. */
    boolean isContradictedBy(IntToDoubleFunction ringMap) {
        int nside = whole instanceof Grid sphere ? sphere.nside() : 0;
        if (nside < 16 || Integer.bitCount(nside) != 1) {
            return false;
        }
        IntUnaryOperator swap = p -> nested ? Faces.fromNested(grid(), p) : Faces.toNested(grid(), p);
        // Pairs across the edge of a NESTED square lie far apart in a file of either ordering.
        int square = Math.min(nside / 2, 8 * Integer.highestOneBit((int) Math.sqrt(nside)));
        int lines = nside / square - 1;
        int pairs = 12 * nside * lines;
        int smoother = 0;
        int rougher = 0;
        for (int i = 0; i < pairs; i += (pairs / TRIALS) | 1) {
            int face = i / nside / lines;
            int x = square * (1 + (i / nside) % lines);
            int y = i % nside;
            for (boolean across : List.of(true, false)) {
                IntUnaryOperator at =
                        step -> across ? Faces.pixel(grid(), face, step, y) : Faces.pixel(grid(), face, y, step);
                // A RING file is smooth or rough anywhere, and is tried off the edge, where an upgraded map has its
                // steps.
                int stated = nested ? x - 1 : x;
                int order = compare(
                        ringMap,
                        at.applyAsInt(stated),
                        at.applyAsInt(stated + 1),
                        swap.applyAsInt(at.applyAsInt(x - 1)),
                        swap.applyAsInt(at.applyAsInt(x)));
                smoother += order > 0 ? 1 : 0;
                rougher += order < 0 ? 1 : 0;
            }
        }
        return !(nested && isUpgraded(ringMap))
                && smoother > 1.4 * rougher
                && smoother - rougher > 5 * Math.sqrt(smoother + rougher);
    }

    /** The pixels that {@link #isContradictedBy} looks at. */
    Subset probes() {
        IntStream.Builder probes = IntStream.builder();
        isContradictedBy(pixel -> {
            probes.add(pixel);
            return 0;
        });
        return new Subset(whole, probes.build().sorted().distinct(), 0);
    }

    /** A NESTED map that was upgraded from a far lower nside has long runs of one value, which look smooth as rings too. */
    private boolean isUpgraded(IntToDoubleFunction map) {
        int blocks = grid().pixels() / 16;
        return IntStream.iterate(0, block -> block < blocks, block -> block + ((blocks / TRIALS) | 1))
                .allMatch(block -> Double.compare(
                                map.applyAsDouble(ringNumber(16 * block)),
                                map.applyAsDouble(ringNumber(16 * block + 15)))
                        == 0);
    }

    /** Above 0 if the step from a to b is the larger. The edge of the observed sky counts, so a patch shows by its shape. */
    private int compare(IntToDoubleFunction map, int a, int b, int c, int d) {
        double first = Math.abs(map.applyAsDouble(a) - map.applyAsDouble(b));
        double second = Math.abs(map.applyAsDouble(c) - map.applyAsDouble(d));
        if (grid().ringOf(c) == grid().ringOf(d)) {
            // On one ring, a map that varies only with latitude has no step at all.
            return 0;
        }
        return Double.isNaN(first + second)
                ? Boolean.compare(isEdge(map, a, b), isEdge(map, c, d))
                : Double.compare(first, second);
    }

    private static boolean isEdge(IntToDoubleFunction map, int a, int b) {
        return Double.isNaN(map.applyAsDouble(a)) != Double.isNaN(map.applyAsDouble(b));
    }

    private int side() {
        return nested ? Math.min(grid().nside(), MAX_SIDE) : MAX_SIDE;
    }
}
