package spsr.core.internal.outputs.pictures;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.estimation.defaults.Dipole;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * The pseudo-C_ℓ of the observed pixels outside the mask, over their share of the sky. The monopole and the dipole are
 * fitted there and removed first, because the mask's edge would spread them over all ℓ.
 */
final class MaskedSpectrum {
    private final Observation sky;
    private final Grid grid;
    private final Harmonics harmonics;
    private final double skyFraction;

    MaskedSpectrum(Observation sky) {
        this.sky = sky;
        this.grid = sky.healpix();
        this.harmonics = new Harmonics(grid, lmax(grid));
        int count = 0;
        for (int pixel = 0; pixel < grid.pixels(); pixel++) {
            count += counts(pixel) ? 1 : 0;
        }
        this.skyFraction = (double) count / grid.pixels();
    }

    static long memoryBytes(Grid grid) {
        long coefficients = (lmax(grid) + 1L) * (lmax(grid) + 2L);
        return Harmonics.memoryBytes(grid, lmax(grid)) + Double.BYTES * coefficients;
    }

    double skyFraction() {
        return skyFraction;
    }

    /** C_ℓ from ℓ = 0, in the square of the map's unit; empty when the mask covers all that is observed. */
    double[] of(IntToDoubleFunction map) {
        if (skyFraction == 0) {
            return new double[0];
        }
        Dipole dipole = Dipole.fit(Parallel.sumsOfTasks(grid.rings(), Dipole.SUMS, (sums, ring) -> {
            IntFunction<Direction> places = grid.directionsOn(ring);
            for (int pixel = grid.ringStart(ring), end = grid.ringStart(ring + 1); pixel < end; pixel++) {
                if (counts(pixel)) {
                    Dipole.add(sums, places.apply(pixel), map.applyAsDouble(pixel));
                }
            }
        }));
        Harmonics.RingSource masked = (ring, values) -> {
            IntFunction<Direction> places = grid.directionsOn(ring);
            int start = grid.ringStart(ring);
            for (int pixel = start, end = grid.ringStart(ring + 1); pixel < end; pixel++) {
                values[pixel - start] = counts(pixel) ? map.applyAsDouble(pixel) - dipole.at(places.apply(pixel)) : 0;
            }
        };
        return Arrays.stream(harmonics.analyse(masked, lmax(grid), 0).power())
                .map(power -> power / skyFraction)
                .toArray();
    }

    private boolean counts(int pixel) {
        return !sky.extended().get(pixel) && !Double.isNaN(sky.map()[pixel]);
    }

    private static int lmax(Grid grid) {
        return 2 * grid.nside();
    }
}
