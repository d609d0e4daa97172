package spsr.core.internal.estimation.basis;

/**
 * Cuts a plane into overlapping tiles of one size. Each has a window, and the squares of the windows add up to 1 on every pixel, so a
 * sum of windowed Fourier series has no seam. The outermost tiles fade beyond the plane's edge, which keeps the edges apart.
 */
final class Tiling {
    /** In pixels and in beams. A shorter fade would spread the large scales over the sources' multipoles. */
    private static final int LEAST_OVERLAP = 64, OVERLAP_IN_BEAMS = 8;
    /** One flat spectrum describes so much of the sphere. */
    private static final double WIDEST_RAD = Math.toRadians(12);
    /** A tile of this side still fits a cache. */
    private static final int LONGEST = 1024;

    final Axis across, down;

    /** The tiles along one axis: their side, the step from each to the next, and their window. */
    record Axis(int side, int step, int count, int origin, float[] window) {
        static Axis of(int pixels, int least, int longest) {
            Axis best = null;
            for (int side = Integer.highestOneBit(4 * least - 1); best == null || side <= longest; side *= 2) {
                int count = Math.max(1, Math.ceilDiv(pixels + least, side - least));
                int overlap = Math.min(side / 2, (count * side - pixels) / (count + 1));
                // Of two that cost much the same, the larger has more modes to measure its spectrum.
                if (best == null || count * side <= 1.1 * best.count * best.side) {
                    best = new Axis(side, side - overlap, count, -overlap, window(side, overlap));
                }
            }
            return best;
        }

        /** Vorbis's, whose square and its mirror's add up to 1. */
        private static float[] window(int side, int overlap) {
            float[] window = new float[side];
            for (int i = 0; i < side; i++) {
                double rise = Math.sin(Math.PI / 2 * Math.min(1, (Math.min(i, side - 1 - i) + 0.5) / overlap));
                window[i] = (float) Math.sin(Math.PI / 2 * rise * rise);
            }
            return window;
        }

        int start(int tile) {
            return origin + tile * step;
        }

        /** The tile that is most at a place. */
        int nearest(double place) {
            return Math.clamp(Math.round((place - origin - side / 2.0) / step), 0, count - 1);
        }
    }

    /** The side of a pixel and the widest beam's FWHM are in radians. */
    Tiling(int width, int height, double pixel, double fwhm) {
        int least = (int) Math.clamp(OVERLAP_IN_BEAMS * fwhm / pixel, LEAST_OVERLAP, LONGEST);
        int longest = (int) Math.clamp(WIDEST_RAD / pixel, 256, LONGEST);
        across = Axis.of(width, least, longest);
        down = Axis.of(height, least, longest);
    }

    int count() {
        return across.count * down.count;
    }

    int left(int tile) {
        return across.start(tile % across.count);
    }

    int top(int tile) {
        return down.start(tile / across.count);
    }

    int nearest(double x, double y) {
        return down.nearest(y) * across.count + across.nearest(x);
    }

    /** From 0 to 3. Tiles of one colour do not overlap. */
    int colour(int tile) {
        return tile / across.count % 2 * 2 + tile % across.count % 2;
    }
}
