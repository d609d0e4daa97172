package spsr.core.internal.pipeline.simulation;

import java.util.List;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.units.MapUnit;

/** A Galaxy of one shape at all frequencies: a slab and a thin inner ridge, broken into log-normal clouds. */
final class Galaxy {
    private static final double CLOUD_CONTRAST = 0.55;
    /** The clouds' variance is summed this far, so that it does not depend on the map's resolution. */
    private static final int CLOUD_MULTIPOLES = 4096;

    private static final int REGIONS = 150;
    /** hν/k in K, for 1 GHz. */
    private static final double KELVIN_PER_GHZ = 0.04799;

    private static final double DUST_KELVIN = 20;

    private Galaxy() {}

    /** The shape alone, which is about 1 at the poles. */
    static double[] shape(Grid grid, Harmonics harmonics, long seed) {
        double[] shape = new double[grid.pixels()];
        harmonics.synthesis(field(seed, "clouds", harmonics.lmax(), 1), shape);
        Parallel.ranges(shape.length, (from, to) -> {
            for (int pixel = from; pixel < to; pixel++) {
                Direction at = grid.direction(pixel);
                double slab = 1 / (Math.abs(at.z()) + 0.03);
                double ridge = 250 * Math.exp(-Math.pow(at.z() / 0.035, 2) + 1.8 * (at.x() - 1));
                shape[pixel] = (slab + ridge) * Math.exp(CLOUD_CONTRAST * (shape[pixel] - CLOUD_CONTRAST / 2));
            }
        });
        return shape;
    }

    /** A Gaussian field with the clouds' spectrum, whose variance is {@code share}. */
    static Alm field(long seed, String part, int lmax, double share) {
        double variance = IntStream.range(0, CLOUD_MULTIPOLES)
                .mapToDouble(l -> (2 * l + 1) * cloudPower(l) / (4 * Math.PI))
                .sum();
        return new Draws(seed, part).field(lmax, l -> share * cloudPower(l) / variance);
    }

    /** What a shape of 1 is in thermodynamic mK: synchrotron, free-free and thermal dust. */
    static double brightnessMk(double frequencyGhz) {
        double dust = Math.pow(frequencyGhz / 94, 2.6)
                * Math.expm1(94 * KELVIN_PER_GHZ / DUST_KELVIN)
                / Math.expm1(frequencyGhz * KELVIN_PER_GHZ / DUST_KELVIN);
        double antennaMk =
                0.045 * Math.pow(frequencyGhz / 23, -3) + 0.015 * Math.pow(frequencyGhz / 23, -2.14) + 0.004 * dust;
        return antennaMk * new MapUnit(MapUnit.Kind.RAYLEIGH_JEANS, 1e-3).in(MapUnit.MILLIKELVIN, frequencyGhz);
    }

    /** Adds the plane's bright regions, with the spectrum of ionised gas. The beam is given by a region's FWHM, in radians. */
    static void addRegions(double[] map, long seed, double frequencyGhz, DoubleFunction<Response> beam) {
        Draws draws = new Draws(seed, "regions");
        for (int region = 0; region < REGIONS; region++) {
            Direction centre = Direction.ofDegrees(65 * draws.normal(), 1.1 * draws.normal());
            Response image = beam.apply(Math.toRadians(draws.uniform(0.25, 1.2)));
            double[] fluxJy = {new Emitter("", centre, draws.fluxJy(10, 500), -0.1).fluxJy(frequencyGhz)};
            new SourceBeams(List.of(image.column(centre))).apply(fluxJy, 1, map);
        }
    }

    private static double cloudPower(int l) {
        return l < 2 ? 0 : Math.pow(100 + (double) l * l, -1.4);
    }
}
