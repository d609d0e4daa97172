package spsr.core.internal.sphere.healpix;

/**
 * The view of a grid as twelve square faces, which gives NESTED numbers and sub-pixels. On a face, x runs from the
 * southern corner to the north-east, and y to the north-west.
 */
public final class Faces {
    private static final int EVEN_BITS = 0x55555555;

    private record Cell(int face, int x, int y) {}

    private Faces() {}

    /** The NESTED number of a RING pixel. The nside must be a power of two. */
    public static int toNested(Grid grid, int pixel) {
        Cell cell = cell(grid, pixel);
        return cell.face * grid.nside() * grid.nside()
                + (Integer.expand(cell.x, EVEN_BITS) | Integer.expand(cell.y, EVEN_BITS << 1));
    }

    /** The RING number of a NESTED pixel. The nside must be a power of two. */
    public static int fromNested(Grid grid, int nested) {
        int bits = 2 * Integer.numberOfTrailingZeros(grid.nside());
        int within = nested & ((1 << bits) - 1);
        return pixel(
                grid, nested >> bits, Integer.compress(within, EVEN_BITS), Integer.compress(within, EVEN_BITS << 1));
    }

    /** The RING number of the pixel at (x, y) on a face. */
    public static int pixel(Grid grid, int face, int x, int y) {
        int ring = southernCorner(face) * grid.nside() - x - y - 2;
        int length = grid.ringLength(ring);
        int column = (centreOctant(face) * (length / 4) + x - y) >> 1;
        return grid.ringStart(ring) + (column < 0 ? column + length : column);
    }

    /** As {@link Pixels#beside}, within one face. */
    static int beside(Grid grid, int pixel, int along, int across) {
        Cell cell = cell(grid, pixel);
        int x = cell.x + along, y = cell.y + across;
        return Math.min(x, y) < 0 || Math.max(x, y) >= grid.nside() ? -1 : pixel(grid, cell.face, x, y);
    }

    /** As {@link Pixels#points}. Equal steps have equal areas. */
    static void points(Grid grid, int pixel, double[] places, double[] xyz) {
        Cell cell = cell(grid, pixel);
        for (int j = 0; j < places.length; j++) {
            for (int i = 0; i < places.length; i++) {
                double x = (cell.x + places[i]) / grid.nside();
                double y = (cell.y + places[j]) / grid.nside();
                locate(cell.face, x, y, xyz, 3 * (j * places.length + i));
            }
        }
    }

    private static void locate(int face, double x, double y, double[] xyz, int at) {
        double south = southernCorner(face) - x - y;
        double width = Math.min(1, Math.min(south, 4 - south));
        double depth = width < 1 ? width * width / 3 : 1 - Math.abs(2 - south) * 2 / 3;
        double sin = Math.sqrt(depth * (2 - depth));
        double turns = (centreOctant(face) + (x - y) / width) / 8;
        xyz[at] = sin * Longitudes.cos(turns);
        xyz[at + 1] = sin * Longitudes.sin(turns);
        xyz[at + 2] = Math.copySign(1 - depth, 2 - south);
    }

    private static Cell cell(Grid grid, int pixel) {
        int nside = grid.nside();
        int ring = grid.ringOf(pixel);
        int quarter = grid.ringLength(ring) / 4;
        int halfSteps = 2 * (pixel - grid.ringStart(ring)) + (grid.ringShifted(ring) ? 1 : 0);
        int face;
        if (quarter < nside) {
            face = halfSteps / (2 * quarter) + (ring < nside ? 0 : 8);
        } else {
            int rising = (halfSteps + ring + 1 - nside) / (2 * nside);
            int falling = (halfSteps - ring - 1 + 3 * nside) / (2 * nside);
            face = rising == falling ? 4 + rising % 4 : rising < falling ? rising : 8 + falling;
        }
        int sum = southernCorner(face) * nside - ring - 2;
        int difference = halfSteps - centreOctant(face) * quarter;
        if (difference >= 4 * nside) {
            difference -= 8 * nside;
        }
        return new Cell(face, (sum + difference) / 2, (sum - difference) / 2);
    }

    /** How far a face's southern corner lies from the north pole, in units of nside rings. */
    private static int southernCorner(int face) {
        return 2 + (face >> 2);
    }

    /** The longitude of a face's centre, in units of 45 degrees. */
    private static int centreOctant(int face) {
        return 2 * (face & 3) + (face >> 2 == 1 ? 0 : 1);
    }
}
