package spsr.core.internal.sphere.healpix;

/** Interpolation along and across the rings of a map. Longitudes are in turns, from 0 to 1. */
final class Rings {
    /** Rings lie about twice as close as the pixels along them, and weights go as one over the distance squared. */
    private static final double ALONG_SHARE = 0.2;

    private Rings() {}

    static double turn(Grid grid, int ring, int column) {
        return (column + (grid.ringShifted(ring) ? 0.5 : 0)) / grid.ringLength(ring);
    }

    /** A ring beyond a pole is the nearest one, seen from the other side. */
    static double valueAt(Grid grid, float[] map, int ring, double turn) {
        int inside = Math.clamp(ring, 0, grid.rings() - 1);
        int length = grid.ringLength(inside);
        double place = (inside == ring ? turn : turn + 0.5) * length - (grid.ringShifted(inside) ? 0.5 : 0) + length;
        int left = (int) place;
        double share = place - left;
        int start = grid.ringStart(inside);
        return (1 - share) * map[start + left % length] + share * map[start + (left + 1) % length];
    }

    /** The mean of the map to the east, west, north and south of a pixel. */
    static double around(Grid grid, float[] map, int ring, int column) {
        int start = grid.ringStart(ring);
        int length = grid.ringLength(ring);
        double turn = turn(grid, ring, column);
        double along = (map[start + (column + 1) % length] + map[start + (column + length - 1) % length]) / 2;
        // More lies on the side of the longer ring.
        double north = ring > 0 ? length + grid.ringLength(ring - 1) : 0;
        double south = ring < grid.rings() - 1 ? length + grid.ringLength(ring + 1) : 0;
        double across = (north * valueAt(grid, map, ring - 1, turn) + south * valueAt(grid, map, ring + 1, turn))
                / (north + south);
        return ALONG_SHARE * along + (1 - ALONG_SHARE) * across;
    }
}
