package spsr.core.internal.estimation.background;

import java.util.Arrays;
import java.util.BitSet;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * Where extended sources are expected when the user gives no mask: the brightest 15% of the smoothed map, above the
 * monopole and the dipole of its quiet sky.
 */
public final class DefaultMask {
    private static final double SHARE = 0.15;
    /** Wide enough to dilute most point sources, which would otherwise mask themselves. */
    private static final double FWHM = Math.toRadians(4);

    private static final int PLACES = 10_000;
    /** On a Gaussian sky, each round leaves about two thirds of the dipole's error. */
    private static final int ROUNDS = 16;

    private DefaultMask() {}

    /** The share is one of the observed pixels, and no missing pixel is set. A constant map has an empty mask. */
    public static BitSet of(Grid grid, double[] map) {
        BitSet extended = new BitSet(map.length);
        if (isConstant(map)) {
            return extended;
        }
        int[] pixels = Pixels.sample(map.length, pixel -> map[pixel], PLACES);
        Direction[] places = Arrays.stream(pixels).mapToObj(grid::direction).toArray(Direction[]::new);
        float[] smooth = smoothed(grid, map, Dipole.fit(places, i -> map[pixels[i]]));
        Dipole quiet = ofFainterHalf(
                places,
                Arrays.stream(pixels).mapToDouble(pixel -> smooth[pixel]).toArray());
        Pixels.set(smooth, pixel -> smooth[pixel] - quiet.at(grid.direction(pixel)));
        double[] sample = Arrays.stream(Pixels.sample(map.length, pixel -> map[pixel], Pixels.SAMPLE))
                .mapToDouble(pixel -> smooth[pixel])
                .sorted()
                .toArray();
        double threshold = sample[(int) ((1 - SHARE) * (sample.length - 1))];
        for (int pixel = 0; pixel < map.length; pixel++) {
            if (smooth[pixel] > threshold && !Double.isNaN(map[pixel])) {
                extended.set(pixel);
            }
        }
        return extended;
    }

    /** The Galaxy has a dipole of its own, which must not be taken off. */
    private static Dipole ofFainterHalf(Direction[] places, double[] values) {
        Dipole dipole = new Dipole(0, 0, 0, 0);
        double[] left = new double[values.length];
        for (int round = 0; round < ROUNDS; round++) {
            Dipole last = dipole;
            Arrays.setAll(left, i -> values[i] - last.at(places[i]));
            double median = Arrays.stream(left).sorted().toArray()[left.length / 2];
            dipole = Dipole.fit(places, i -> left[i] <= median ? values[i] : Double.NaN);
        }
        return dipole;
    }

    /** The dipole goes first, because it would bend at the edges of the holes. */
    private static float[] smoothed(Grid grid, double[] map, Dipole dipole) {
        double[] level = new double[map.length];
        Parallel.ranges(map.length, (from, to) -> {
            for (int pixel = from; pixel < to; pixel++) {
                level[pixel] = map[pixel] - dipole.at(grid.direction(pixel));
            }
        });
        Holes.fillInPlace(grid, level);
        float[] smooth = new float[map.length];
        Pixels.set(smooth, pixel -> level[pixel]);
        int lmax = Pixels.smoothingLmax(grid, FWHM);
        Harmonics harmonics = new Harmonics(grid, lmax);
        harmonics.synthesis(harmonics.analyse(smooth, lmax, 0).filter(Gaussian.transfer(FWHM, lmax)), smooth);
        return smooth;
    }

    private static boolean isConstant(double[] map) {
        double first = Double.NaN;
        for (double value : map) {
            if (Double.isNaN(first)) {
                first = value;
            } else if (value < first || value > first) {
                return false;
            }
        }
        return true;
    }
}
