package spsr.core.internal.sphere.healpix;

import java.util.function.IntFunction;
import spsr.core.internal.sphere.harmonics.RingTable;

/**
 * The HEALPix pixels of one resolution, numbered in RING order. Rings are numbered from 0 in the north. Any nside is
 * allowed; only {@link Faces#toNested} and its inverse need a power of two.
 */
public record Grid(int nside) implements RingTable, Pixels {
    /** The largest power of two whose pixels an array can hold. */
    public static final int MAX_NSIDE = 8192;

    public Grid {
        if (nside < 1 || nside > MAX_NSIDE) {
            throw new IllegalArgumentException("nside " + nside + " is not within 1 to " + MAX_NSIDE);
        }
    }

    @Override
    public int pixels() {
        return 12 * nside * nside;
    }

    @Override
    public double pixelAreaSr() {
        return 4 * Math.PI / pixels();
    }

    @Override
    public double pixelRadius() {
        return 1.07 / nside;
    }

    @Override
    public int rings() {
        return 4 * nside - 1;
    }

    @Override
    public int ringLength(int ring) {
        return 4 * Math.min(fromPole(ring), nside);
    }

    /** The first pixel of a ring; for the ring after the last, the number of pixels. */
    @Override
    public int ringStart(int ring) {
        if (ring < nside) {
            return 2 * ring * (ring + 1);
        }
        if (ring < 3 * nside) {
            return 2 * nside * (nside - 1) + 4 * nside * (ring + 1 - nside);
        }
        return pixels() - 2 * fromPole(ring) * (fromPole(ring) + 1);
    }

    @Override
    public boolean ringShifted(int ring) {
        return fromPole(ring) < nside || (ring + 1 - nside) % 2 == 0;
    }

    @Override
    public double ringZ(int ring) {
        if (fromPole(ring) >= nside) {
            return (2 * nside - ring - 1) * 2.0 / (3 * nside);
        }
        return ring < nside ? 1 - capDepth(ring) : capDepth(ring) - 1;
    }

    @Override
    public double ringSin(int ring) {
        double depth = fromPole(ring) < nside ? capDepth(ring) : 1 - Math.abs(ringZ(ring));
        return Math.sqrt(depth * (2 - depth));
    }

    public int ringOf(int pixel) {
        int cap = 2 * nside * (nside - 1);
        if (pixel < cap) {
            return (int) ((Math.sqrt(1 + 2.0 * pixel) - 1) / 2);
        }
        if (pixel < pixels() - cap) {
            return nside - 1 + (pixel - cap) / (4 * nside);
        }
        return rings() - 1 - ringOf(pixels() - 1 - pixel);
    }

    @Override
    public Direction direction(int pixel) {
        return direction(pixel, 0);
    }

    /** The point on a pixel's ring that lies some pixels east of its centre. */
    public Direction direction(int pixel, double eastward) {
        int ring = ringOf(pixel);
        double turns = (pixel - ringStart(ring) + eastward + (ringShifted(ring) ? 0.5 : 0)) / ringLength(ring);
        return onRing(ringZ(ring), ringSin(ring), turns);
    }

    /** The centres of one ring's pixels, by their numbers. It is quicker than {@link #direction} for each. */
    public IntFunction<Direction> directionsOn(int ring) {
        double origin = ringStart(ring) - (ringShifted(ring) ? 0.5 : 0);
        double step = 1.0 / ringLength(ring);
        double sin = ringSin(ring);
        double z = ringZ(ring);
        return pixel -> onRing(z, sin, (pixel - origin) * step);
    }

    private static Direction onRing(double z, double sin, double turns) {
        return new Direction(sin * Longitudes.cos(turns), sin * Longitudes.sin(turns), z);
    }

    @Override
    public void points(int pixel, double[] places, double[] xyz) {
        Faces.points(this, pixel, places, xyz);
    }

    /** They are bent near the poles, and along the edges of the polar caps. */
    @Override
    public boolean isBent(int pixel) {
        int fromPole = fromPole(ringOf(pixel));
        return fromPole <= 4 || fromPole == nside;
    }

    @Override
    public int beside(int pixel, int along, int across) {
        return Faces.beside(this, pixel, along, across);
    }

    @Override
    public boolean isAtEdge(Direction centre, double radius) {
        return false;
    }

    @Override
    public int pixel(Direction direction) {
        double x = direction.x();
        double y = direction.y();
        return pixel(direction.z(), x * x + y * y, Math.atan2(y, x));
    }

    /** The same from the cosine and the squared sine of the colatitude, and a longitude from −π to π. */
    public int pixel(double z, double sin2, double longitude) {
        double quarters = longitude * (2 / Math.PI);
        quarters += quarters < 0 ? 4 : 0;
        quarters = quarters < 4 ? quarters : 0;
        if (Math.abs(z) <= 2.0 / 3) {
            // Pixel edges are two families of straight lines in (longitude, z); count the lines of each.
            int rising = (int) (nside * (quarters + 0.5 - 0.75 * z));
            int falling = (int) (nside * (quarters + 0.5 + 0.75 * z));
            int ring = 2 * nside - 1 + rising - falling;
            int column = Math.floorDiv(rising + falling + 1 - nside, 2);
            return ringStart(ring) + Math.floorMod(column, 4 * nside);
        }
        double reach = nside * Math.sqrt(3 * sin2 / (1 + Math.abs(z)));
        double within = quarters - (int) quarters;
        int fromPole = Math.min((int) (within * reach) + (int) ((1 - within) * reach) + 1, nside);
        return ringStart(z > 0 ? fromPole - 1 : rings() - fromPole) + (int) (quarters * fromPole);
    }

    @Override
    public int[] disc(Direction centre, double radius) {
        double sin = Math.hypot(centre.x(), centre.y());
        double theta = Math.atan2(sin, centre.z());
        double phi = Math.atan2(centre.y(), centre.x());
        double chord = 2 * Math.sin(Math.min(radius, Math.PI) / 2);
        int first = Math.max(ringNear(theta - radius) - 1, 0);
        int last = Math.min(ringNear(theta + radius) + 1, rings() - 1);
        int[] arcs = new int[2 * (last - first + 1)];
        int count = 0;
        for (int ring = first; ring <= last; ring++) {
            double dz = ringZ(ring) - centre.z();
            double ds = ringSin(ring) - sin;
            double spare = chord * chord - dz * dz - ds * ds;
            if (spare >= 0) {
                double share = spare / (4 * sin * ringSin(ring));
                double halfWidth = share < 1 ? 2 * Math.asin(Math.sqrt(share)) : 2 * Math.PI;
                count += arc(ring, phi, halfWidth, arcs, 2 * (ring - first));
            }
        }
        return pixelsOf(arcs, first, count);
    }

    /** Writes the column at which an arc starts, and its length, which it also gives. */
    private int arc(int ring, double phi, double halfWidth, int[] arcs, int at) {
        int length = ringLength(ring);
        double shift = ringShifted(ring) ? 0.5 : 0;
        int first = (int) Math.ceil((phi - halfWidth) * length / (2 * Math.PI) - shift);
        int last = (int) Math.floor((phi + halfWidth) * length / (2 * Math.PI) - shift);
        arcs[at] = Math.floorMod(first, length);
        arcs[at + 1] = Math.clamp(last - first + 1L, 0, length);
        return arcs[at + 1];
    }

    private int[] pixelsOf(int[] arcs, int firstRing, int count) {
        int[] pixels = new int[count];
        for (int ring = firstRing, at = 0, filled = 0; at < arcs.length; ring++, at += 2) {
            int wrapped = Math.max(arcs[at] + arcs[at + 1] - ringLength(ring), 0);
            filled = append(ringStart(ring), wrapped, pixels, filled);
            filled = append(ringStart(ring) + arcs[at], arcs[at + 1] - wrapped, pixels, filled);
        }
        return pixels;
    }

    private static int append(int first, int count, int[] pixels, int filled) {
        for (int i = 0; i < count; i++) {
            pixels[filled + i] = first + i;
        }
        return filled + count;
    }

    private int ringNear(double colatitude) {
        double theta = Math.clamp(colatitude, 0, Math.PI);
        return ringOf(pixel(new Direction(Math.sin(theta), 0, Math.cos(theta))));
    }

    private int fromPole(int ring) {
        return Math.min(ring + 1, rings() - ring);
    }

    @Override
    public String toString() {
        return "nside " + nside;
    }

    private double capDepth(int ring) {
        double fraction = (double) fromPole(ring) / nside;
        return fraction * fraction / 3;
    }
}
