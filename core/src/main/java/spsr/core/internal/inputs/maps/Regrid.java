package spsr.core.internal.inputs.maps;

import java.util.stream.IntStream;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Faces;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

/** Takes a noise map or a mask to the sky's nside and frame. */
record Regrid(Grid from, Frame fromFrame, Grid to, Frame toFrame) {
    static Regrid between(MapFile from, MapFile to) {
        return new Regrid(from.grid(), from.frame(), to.grid(), to.frame());
    }

    /** How many of the old pixels make a new one. */
    double areaRatio() {
        return (double) from.pixels() / to.pixels();
    }

    /** The heap that the old map takes beside the new. */
    long memoryBytes() {
        return isIdentity() ? 0 : (long) Float.BYTES * from.pixels();
    }

    /** The mean over each new pixel of the old values that are not NaN. */
    float[] mean(float[] map) {
        if (isIdentity()) {
            return map;
        }
        int side = Math.ceilDiv(from.nside(), to.nside());
        boolean nests = fromFrame == toFrame && Integer.bitCount(from.nside()) + Integer.bitCount(to.nside()) == 2;
        int shift = 2 * Integer.numberOfTrailingZeros(Math.ceilDiv(to.nside(), from.nside()));
        float[] means = new float[to.pixels()];
        Parallel.ranges(means.length, (start, end) -> {
            double[] places =
                    IntStream.range(0, side).mapToDouble(i -> (i + 0.5) / side).toArray();
            double[] xyz = new double[nests ? 0 : 3 * side * side];
            for (int pixel = start; pixel < end; pixel++) {
                int firstChild = nests ? (Faces.toNested(to, pixel) >> shift) * side * side : 0;
                if (!nests) {
                    to.points(pixel, places, xyz);
                }
                double sum = 0;
                int count = 0;
                for (int i = 0; i < side * side; i++) {
                    float value = map[nests ? Faces.fromNested(from, firstChild + i) : under(xyz, 3 * i)];
                    sum += Float.isNaN(value) ? 0 : value;
                    count += Float.isNaN(value) ? 0 : 1;
                }
                means[pixel] = (float) (sum / count);
            }
        });
        return means;
    }

    boolean isIdentity() {
        return from.equals(to) && fromFrame == toFrame;
    }

    private int under(double[] xyz, int at) {
        return from.pixel(toFrame.to(fromFrame, new Direction(xyz[at], xyz[at + 1], xyz[at + 2])));
    }
}
