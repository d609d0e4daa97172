package spsr.core.internal.estimation.sources;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.inputs.options.MethodChoice;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Estimates;

/** One Gaussian sky and one set of places, seen in bands that a test adds. A wide beam's errors are mostly the sky's. */
final class BandedSky {
    final List<Direction> places = new ArrayList<>();
    final List<Band> bands = new ArrayList<>();

    private final Random random = new Random(1);
    private final Alm diffuse;

    /** The fluxes are by row. */
    record Band(Observation sky, double[] fluxJy) {
        Band missing(Predicate<Direction> where) {
            Arrays.setAll(sky.map(), p -> where.test(sky.grid().direction(p)) ? Double.NaN : sky.map()[p]);
            return this;
        }

        /** Of the sources that have a tenth of their squared image observed. */
        BandSources seeing(List<Direction> places) {
            BandSources all = Estimates.band(
                    sky,
                    new SourceBeams(places.stream().map(sky.response()::column).toList()));
            List<Column> columns = all.beams().columns();
            int[] rows = IntStream.range(0, columns.size())
                    .filter(row -> sky.observedShare(columns.get(row)) > 0.1)
                    .toArray();
            return new BandSources(
                    sky,
                    all.imager(),
                    all.sources(),
                    new SourceBeams(Arrays.stream(rows).mapToObj(columns::get).toList()),
                    rows);
        }
    }

    /** With 12 × {@code side}² places that lie far apart. */
    BandedSky(int lmax, int side) {
        diffuse = new Alm(lmax);
        for (int l = 2; l <= lmax; l++) {
            for (int m = 0; m <= l; m++) {
                diffuse.values()[diffuse.index(l, m)] = random.nextGaussian() * 10 / l;
                diffuse.values()[diffuse.index(l, m) + 1] = m == 0 ? 0 : random.nextGaussian() * 10 / l;
            }
        }
        Grid spaced = new Grid(side);
        for (int i = 0; i < spaced.pixels(); i++) {
            places.add(spaced.direction(i).offset(0.2 / side * random.nextDouble(), 0.2 / side * random.nextDouble()));
        }
    }

    /**
     * Adds a band whose noise is twice as high at one pole as at the other, with fluxes from {@code fluxJy} to twice that.
     *
     * @param unit what its map is multiplied by
     * @param skyShare 1, or 0 for a band that does not see the diffuse sky
     */
    Band add(int nside, double fwhmDeg, double unit, double skyShare, double fluxJy) {
        Grid grid = new Grid(nside);
        BeamResponse response = BeamResponse.gaussian(grid, Math.toRadians(fwhmDeg), 0.01 * unit);
        int lmax = Math.min(diffuse.lmax(), 3 * nside - 1);
        double[] map = new double[grid.pixels()];
        new Harmonics(grid, lmax).synthesis(new Alm(lmax).setFiltered(diffuse, response.transfer(lmax)), map);
        float[] sigma = new float[map.length];
        for (int p = 0; p < map.length; p++) {
            sigma[p] = (float) (unit * nside / 64.0 * (1 + grid.direction(p).z() / 3));
            map[p] = unit * skyShare * map[p] + sigma[p] * random.nextGaussian();
        }
        double[] fluxes =
                random.doubles(places.size()).map(x -> fluxJy * (1 + x)).toArray();
        new SourceBeams(places.stream().map(response::column).toList()).apply(fluxes, 1, map);
        bands.add(new Band(new Observation(grid, map, sigma, true, new BitSet(), response), fluxes));
        return bands.getLast();
    }

    List<BandSources> seeing(List<Direction> listed) {
        return bands.stream().map(band -> band.seeing(listed)).toList();
    }

    GaussianEstimator joint(FluxBound bound) {
        Map<String, String> options =
                Map.of("method", "joint", "allowNegative", Boolean.toString(bound == FluxBound.NONE));
        return MethodChoice.gaussian(
                bands.stream()
                        .map(band -> Estimates.method(band.sky(), options))
                        .toList(),
                false);
    }

    List<Estimate> solve(FluxBound bound, Monitor monitor) throws IOException {
        return joint(bound).estimate(seeing(places), monitor);
    }
}
