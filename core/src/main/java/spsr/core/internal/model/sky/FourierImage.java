package spsr.core.internal.model.sky;

import java.util.stream.IntStream;
import spsr.core.internal.sphere.healpix.Lattice;

/** A filter with a factor for each wave of one flat map. A half plane has the waves with no negative frequency along the rows, and only its other axis may be centred. */
public record FourierImage(float[] factors, Lattice map, int columns, boolean centred) implements MapFilter {
    private static final int DIRECTIONS = 16;
    /** A filter's layout is told by the waves up to this share of the highest frequency. */
    private static final int NEAR = 4;

    /** For a wave with no direction, it gives the mean over all. */
    @Override
    public double at(double multipole, double cyclesX, double cyclesY) {
        if (Double.isNaN(cyclesX)) {
            double cycles = Math.min(multipole * map.pixelSide() / Math.TAU, 0.5);
            return IntStream.range(0, DIRECTIONS)
                            .mapToDouble(i -> (i + 0.5) * Math.PI / DIRECTIONS)
                            .map(angle -> at(multipole, cycles * Math.cos(angle), cycles * Math.sin(angle)))
                            .sum()
                    / DIRECTIONS;
        }
        double x = cyclesX * map.width(), y = cyclesY * map.height();
        int i = (int) Math.floor(x), j = (int) Math.floor(y);
        return (j + 1 - y) * ((i + 1 - x) * wave(i, j) + (x - i) * wave(i + 1, j))
                + (y - j) * ((i + 1 - x) * wave(i, j + 1) + (x - i) * wave(i + 1, j + 1));
    }

    /** By its whole cycles across the map. */
    public double wave(int i, int j) {
        int x = Math.floorMod(i + (centred && columns == map.width() ? columns / 2 : 0), map.width());
        return x >= columns
                ? wave(-i, -j)
                : factors[Math.floorMod(j + (centred ? map.height() / 2 : 0), map.height()) * columns + x];
    }

    /** A map-maker removes the longest waves, and keeps some that are not much shorter. */
    public boolean isDampedAtZero(double by) {
        int across = map.width() / 2 / NEAR, up = map.height() / 2 / NEAR;
        return IntStream.rangeClosed(-up, up)
                .anyMatch(j -> IntStream.rangeClosed(0, across).anyMatch(i -> wave(i, j) > wave(0, 0) + by));
    }

    public boolean isLike(FourierImage other) {
        return IntStream.range(0, factors.length)
                .allMatch(i -> Math.abs(wave(i % columns, i / columns) - other.wave(i % columns, i / columns)) < 1e-4);
    }
}
