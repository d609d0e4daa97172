package spsr.core.internal.pipeline.simulation;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/** The random numbers of one part of a sky. Each part has its own, so no part changes with the size of another. */
final class Draws {
    private final SplittableRandom random;

    Draws(long seed, String part) {
        this(new SplittableRandom(new SplittableRandom(seed).nextLong() + part.hashCode()));
    }

    private Draws(SplittableRandom random) {
        this.random = random;
    }

    /** Visits every pixel, on all cores, with numbers that do not depend on how many there are. */
    void forEachPixel(Grid grid, ObjIntConsumer<Draws> visit) {
        List<SplittableRandom> byRing =
                Stream.generate(random::split).limit(grid.rings()).toList();
        Parallel.forEach(grid.rings(), ring -> {
            Draws own = new Draws(byRing.get(ring));
            IntStream.range(grid.ringStart(ring), grid.ringStart(ring + 1)).forEach(pixel -> visit.accept(own, pixel));
        });
    }

    double normal() {
        return random.nextGaussian();
    }

    double uniform(double from, double to) {
        return from + (to - from) * random.nextDouble();
    }

    /** Even over the sphere, and rounded as a catalogue writes it. */
    Direction direction() {
        double lonDeg = uniform(0, 360);
        double latDeg = Math.toDegrees(Math.asin(uniform(-1, 1)));
        return Direction.ofDegrees(Math.rint(lonDeg * 1e5) / 1e5, Math.rint(latDeg * 1e5) / 1e5);
    }

    /** A Galactic direction anywhere in any of some pixels, rounded as a catalogue writes it. */
    Direction direction(Pixels pixels, Frame frame) {
        double[] xyz = new double[12];
        pixels.points(random.nextInt(pixels.pixels()), new double[] {uniform(0, 1), uniform(0, 1)}, xyz);
        Direction place = frame.to(Frame.GALACTIC, new Direction(xyz[3], xyz[4], xyz[5]));
        return Direction.ofDegrees(Math.rint(place.lonDeg() * 1e6) / 1e6, Math.rint(place.latDeg() * 1e6) / 1e6);
    }

    /** With dN/dS ∝ S⁻², about as radio sources are counted at these frequencies. */
    double fluxJy(double least, double most) {
        return least * most / uniform(least, most);
    }

    /** A Gaussian field. It is drawn ℓ by ℓ, so a higher lmax only adds detail to the same field. */
    Alm field(int lmax, IntToDoubleFunction power) {
        Alm alm = new Alm(lmax);
        for (int l = 0; l <= lmax; l++) {
            double amplitude = Math.sqrt(power.applyAsDouble(l));
            alm.values()[alm.index(l, 0)] = amplitude * normal();
            for (int m = 1; m <= l; m++) {
                alm.values()[alm.index(l, m)] = amplitude * normal() / Math.sqrt(2);
                alm.values()[alm.index(l, m) + 1] = amplitude * normal() / Math.sqrt(2);
            }
        }
        return alm;
    }
}
