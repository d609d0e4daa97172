package spsr.core.internal.outputs.pictures;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.estimation.defaults.Dipole;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.SkyCovariance;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The pseudo-C_ℓ of the observed pixels outside the mask, over their share of the sky, in the square of the map's unit.
 *
 * @param multipoles none when the mask covers all that is observed
 */
record MaskedSpectrum(double skyFraction, int[] multipoles, double[] before, double[] after) {
    /** Tiles have no use for every multipole. */
    private static final int TILED_MULTIPOLES = 512;

    static MaskedSpectrum of(Observation sky, IntToDoubleFunction cleaned) {
        double share = sky.openAreaSr() / (4 * Math.PI);
        if (share == 0) {
            return new MaskedSpectrum(0, new int[0], new double[0], new double[0]);
        } else if (sky.grid() instanceof Grid grid) {
            Harmonics harmonics = new Harmonics(grid, lmax(grid));
            return new MaskedSpectrum(
                    share,
                    IntStream.rangeClosed(2, lmax(grid)).toArray(),
                    ofSphere(sky, harmonics, pixel -> sky.map()[pixel], share),
                    ofSphere(sky, harmonics, cleaned, share));
        }
        SkyMaps maps = SkyMaps.of(
                List.of(new Observation(sky.grid(), sky.map(), sky.sigma(), true, sky.extended(), sky.response())),
                SkyMaps.Layout.of(sky).uneven());
        int lmax = maps.basis().lmax(0), step = Math.ceilDiv(lmax, TILED_MULTIPOLES);
        int[] multipoles = IntStream.iterate(Math.max(2, step), l -> l < lmax, l -> l + step)
                .toArray();
        return new MaskedSpectrum(
                share,
                multipoles,
                ofTiles(maps, multipoles, _ -> 0),
                ofTiles(maps, multipoles, pixel -> cleaned.applyAsDouble(pixel) - sky.map()[pixel]));
    }

    static long memoryBytes(Pixels pixels) {
        return pixels instanceof Grid grid
                ? Harmonics.memoryBytes(grid, lmax(grid)) + Double.BYTES * (lmax(grid) + 1L) * (lmax(grid) + 2L)
                : SkyMaps.memoryBytes(List.of(pixels), new int[] {pixels.lmax()}, false);
    }

    private static double[] ofTiles(SkyMaps maps, int[] multipoles, IntToDoubleFunction change) {
        SkyBasis basis = maps.basis();
        double unit = maps.field(0).unit();
        // One that had measured another map would fill the holes with that one's sky.
        Background background = new Background(maps);
        background.reload(values -> Fields.set(values[0], pixel -> change.applyAsDouble(pixel) / unit));
        SkyCovariance covariance = background.measure().covariance();
        return Arrays.stream(multipoles)
                .mapToDouble(l -> unit
                        * unit
                        * basis.pixels(0).pixelAreaSr()
                        * IntStream.range(0, basis.bins().regions())
                                .boxed()
                                .flatMapToDouble(tile -> Arrays.stream(basis.directions())
                                        .map(angle ->
                                                covariance.total(0, basis.bins().at(tile, l, angle))))
                                .average()
                                .orElseThrow())
                .toArray();
    }

    /** The monopole and the dipole are fitted and removed first, because the mask's edge would spread them over all ℓ. */
    private static double[] ofSphere(
            Observation sky, Harmonics harmonics, IntToDoubleFunction map, double skyFraction) {
        Grid grid = sky.healpix();
        Dipole dipole = Dipole.fit(Parallel.sumsOfTasks(grid.rings(), Dipole.SUMS, (sums, ring) -> {
            IntFunction<Direction> places = grid.directionsOn(ring);
            for (int pixel = grid.ringStart(ring), end = grid.ringStart(ring + 1); pixel < end; pixel++) {
                if (counts(sky, pixel)) {
                    Dipole.add(sums, places.apply(pixel), map.applyAsDouble(pixel));
                }
            }
        }));
        Harmonics.RingSource masked = (ring, values) -> {
            IntFunction<Direction> places = grid.directionsOn(ring);
            int start = grid.ringStart(ring);
            for (int pixel = start, end = grid.ringStart(ring + 1); pixel < end; pixel++) {
                values[pixel - start] =
                        counts(sky, pixel) ? map.applyAsDouble(pixel) - dipole.at(places.apply(pixel)) : 0;
            }
        };
        return Arrays.stream(harmonics.analyse(masked, lmax(grid)).power())
                .skip(2)
                .map(power -> power / skyFraction)
                .toArray();
    }

    private static boolean counts(Observation sky, int pixel) {
        return !sky.extended().get(pixel) && !Double.isNaN(sky.map()[pixel]);
    }

    private static int lmax(Grid grid) {
        return 2 * grid.nside();
    }
}
