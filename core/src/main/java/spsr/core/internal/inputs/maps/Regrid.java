package spsr.core.internal.inputs.maps;

import java.util.Arrays;
import java.util.stream.IntStream;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Faces;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Subset;

/**
 * Takes a noise map or a mask to the sky's pixels and frame.
 *
 * @param from the old pixels that are read
 */
record Regrid(Pixels from, Frame fromFrame, Pixels to, Frame toFrame) {
    /** An image's pixels may be far finer than a map's, and a noise level or a mask is sampled well enough by this many along a side. */
    private static final int MOST_SIDE = 4;

    /** Of a file with many more pixels than the sky holds, only those that the sky needs are read. */
    static Regrid between(MapFile file, Exposure map) {
        Regrid all = new Regrid(
                isAlike(file, map) ? map.grid() : file.grid(),
                file.frame(),
                map.grid(),
                map.file().frame());
        if (all.from.pixels() <= pixels(file, map)) {
            return all;
        }
        PixelSet needed = new PixelSet(file.grid());
        all.forEach((_, under) -> {
            synchronized (needed) {
                Arrays.stream(under).filter(old -> old >= 0).forEach(needed::add);
            }
        });
        return new Regrid(new Subset(file.grid(), needed.rising(), 0), all.fromFrame, all.to, all.toFrame);
    }

    private static boolean isAlike(MapFile file, Exposure map) {
        return file.grid().equals(map.file().grid())
                && file.frame() == map.file().frame();
    }

    /** About as many of the old pixels as are held. */
    private static double pixels(MapFile file, Exposure map) {
        return Math.min(file.grid().pixels(), 2.0 * map.grid().pixels() * Math.pow(side(file.grid(), map.grid()), 2));
    }

    /** The heap that the old map takes beside the new. It refuses one that is past the limit. */
    static long memoryBytes(MapFile file, Exposure map) {
        double pixels = isAlike(file, map) ? 0 : pixels(file, map);
        file.requireRoom(pixels < file.grid().pixels() ? pixels / 2 : pixels);
        return (long) (Float.BYTES * pixels);
    }

    private static int side(Pixels from, Pixels to) {
        int side = (int) Math.ceil(0.999 * to.pixelSide() / from.pixelSide());
        return from.whole() instanceof Grid && to.whole() instanceof Grid ? side : Math.min(side, MOST_SIDE);
    }

    boolean isIdentity() {
        return from.equals(to) && fromFrame == toFrame;
    }

    /**
     * The mean over each new pixel of the old values that are not NaN.
     *
     * @param power that of a pixel's area to which its value is proportional: 1 for hits, −1 for a variance, or 0
     */
    float[] mean(float[] map, int power) {
        if (isIdentity()) {
            return map;
        }
        float[] means = new float[to.pixels()];
        forEach((pixel, under) -> {
            double sum = 0;
            int count = 0;
            for (int old : under) {
                if (old >= 0 && !Float.isNaN(map[old])) {
                    double ratio = power == 0 ? 1 : to.areaSr(pixel) / from.areaSr(old);
                    sum += power < 0 ? map[old] / ratio : map[old] * ratio;
                    count++;
                }
            }
            means[pixel] = (float) (sum / count);
        });
        return means;
    }

    @FunctionalInterface
    private interface Sample {
        /** Takes a new pixel, and the old ones under a lattice of points in it, with −1 for none. */
        void accept(int pixel, int[] under);
    }

    private void forEach(Sample sample) {
        int side = side(from, to);
        boolean nests = fromFrame == toFrame
                && from instanceof Grid old
                && to instanceof Grid own
                && Integer.bitCount(old.nside()) + Integer.bitCount(own.nside()) == 2;
        int shift = Integer.numberOfTrailingZeros(Math.ceilDiv(to.pixels(), Math.max(from.pixels(), 1)));
        Parallel.ranges(to.pixels(), (start, end) -> {
            double[] places =
                    IntStream.range(0, side).mapToDouble(i -> (i + 0.5) / side).toArray();
            double[] xyz = new double[nests ? 0 : 3 * side * side];
            int[] under = new int[side * side];
            for (int pixel = start; pixel < end; pixel++) {
                int firstChild = nests ? (Faces.toNested((Grid) to, pixel) >> shift) * side * side : 0;
                if (!nests) {
                    to.points(pixel, places, xyz);
                }
                for (int i = 0; i < under.length; i++) {
                    under[i] = nests ? Faces.fromNested((Grid) from, firstChild + i) : under(xyz, 3 * i);
                }
                sample.accept(pixel, under);
            }
        });
    }

    private int under(double[] xyz, int at) {
        return Double.isNaN(xyz[at])
                ? -1
                : from.pixel(toFrame.to(fromFrame, new Direction(xyz[at], xyz[at + 1], xyz[at + 2])));
    }
}
