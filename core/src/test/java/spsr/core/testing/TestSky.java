package spsr.core.testing;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;

/** A small sky that a test builds up part by part. A source of 1 Jy peaks at about 1, and the noise starts at 1. */
public final class TestSky {
    public final Grid grid;
    public final double[] map;
    public final float[] sigma;
    public final BitSet extended = new BitSet();
    public final List<Direction> places = new ArrayList<>();
    public final List<Double> fluxes = new ArrayList<>();
    public final double fwhm;

    private final Response response;
    private final Random random;

    public TestSky(int nside, double fwhmPixels, long seed) {
        grid = new Grid(nside);
        map = new double[grid.pixels()];
        sigma = new float[map.length];
        Arrays.fill(sigma, 1);
        fwhm = fwhmPixels * Math.sqrt(grid.pixelAreaSr());
        response = BeamResponse.gaussian(grid, fwhm, Math.max(1.133 * fwhm * fwhm, grid.pixelAreaSr()));
        random = new Random(seed);
    }

    /** Adds a Gaussian field with a red spectrum, seen through the beam, with about this rms at each place. */
    public TestSky diffuse(ToDoubleFunction<Direction> rms) {
        int lmax = 2 * grid.nside();
        Alm alm = new Alm(lmax);
        double[] transfer = response.transfer(lmax);
        for (int l = 2; l <= lmax; l++) {
            for (int m = 0; m <= l; m++) {
                alm.values()[alm.index(l, m)] = random.nextGaussian() * transfer[l] / l;
                alm.values()[alm.index(l, m) + 1] = m == 0 ? 0 : random.nextGaussian() * transfer[l] / l;
            }
        }
        double[] field = new double[map.length];
        new Harmonics(grid, lmax).synthesis(alm, field);
        Arrays.setAll(map, p -> map[p] + rms.applyAsDouble(grid.direction(p)) * field[p]);
        return this;
    }

    public TestSky noise(ToDoubleFunction<Direction> level) {
        for (int p = 0; p < map.length; p++) {
            sigma[p] = (float) level.applyAsDouble(grid.direction(p));
            map[p] += sigma[p] * random.nextGaussian();
        }
        return this;
    }

    public TestSky source(Direction place, double fluxJy) {
        places.add(place);
        fluxes.add(fluxJy);
        new SourceBeams(List.of(response.column(place))).apply(new double[] {fluxJy}, 1, map);
        return this;
    }

    /** Adds sources at random, on pixels that are not missing. */
    public TestSky sources(int count, double fluxJy) {
        for (int wanted = places.size() + count; places.size() < wanted; ) {
            Direction place = Direction.along(random.nextGaussian(), random.nextGaussian(), random.nextGaussian());
            if (!Double.isNaN(map[grid.pixel(place)])) {
                source(place, fluxJy);
            }
        }
        return this;
    }

    /** Adds 12 × {@code side}² sources that lie far apart, each at a random place within its pixel. */
    public TestSky spacedSources(int side, double fluxJy) {
        Grid spaced = new Grid(side);
        for (int i = 0; i < spaced.pixels(); i++) {
            source(
                    spaced.direction(i).offset(0.2 / side * random.nextDouble(), 0.2 / side * random.nextDouble()),
                    fluxJy);
        }
        return this;
    }

    public TestSky missing(Predicate<Direction> where) {
        Arrays.setAll(map, p -> where.test(grid.direction(p)) ? Double.NaN : map[p]);
        return this;
    }

    public TestSky plus(ToDoubleFunction<Direction> field) {
        Arrays.setAll(map, p -> map[p] + field.applyAsDouble(grid.direction(p)));
        return this;
    }

    public Observation observation() {
        return new Observation(grid, map, sigma, true, extended, response);
    }

    public BandSources band() {
        return Estimates.band(observation(), beams());
    }

    public SourceBeams beams() {
        return new SourceBeams(places.stream().map(response::column).toList());
    }
}
