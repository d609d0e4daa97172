package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Estimates;

/** A sky that needs no outside tool: waves, a bright ridge in the mask, uneven noise and sources of 1 to 12 Jy. */
record SmallSky(Observation sky, SourceBeams beams, double[] truthJy) {
    static SmallSky of(int nside) {
        Grid grid = new Grid(nside);
        Random random = new Random(1);
        Response response = BeamResponse.gaussian(grid, 3.0 / nside, 100 * grid.pixelAreaSr());
        double[] map = new double[grid.pixels()];
        float[] sigma = new float[map.length];
        BitSet mask = new BitSet();
        for (int pixel = 0; pixel < map.length; pixel++) {
            Direction at = grid.direction(pixel);
            sigma[pixel] = (float) (1 + 0.5 * at.x());
            mask.set(pixel, Math.abs(at.z()) < 0.15);
            map[pixel] = 20 * Math.sin(5 * at.x() + 2 * at.z()) * Math.cos(4 * at.y())
                    + 60 * Math.exp(-200 * at.z() * at.z()) * (1 + at.y())
                    + sigma[pixel] * random.nextGaussian();
        }
        SourceBeams beams = new SourceBeams(IntStream.range(0, 12)
                .mapToObj(i -> response.column(Direction.ofDegrees(97.0 * i, (i % 2 == 0 ? 1 : -1) * (30 + 4.0 * i))))
                .toList());
        double[] truthJy = IntStream.rangeClosed(1, 12).asDoubleStream().toArray();
        beams.apply(truthJy, 1, map);
        return new SmallSky(new Observation(grid, map, sigma, true, mask, response), beams, truthJy);
    }

    /** Solves the paper's problem. */
    Estimate solve(Map<String, String> options, Monitor monitor) throws IOException {
        Map<String, String> sparse = new HashMap<>(options);
        sparse.put("diffusePrior", "sparse");
        return Estimates.of(Estimates.band(sky, beams), sparse, monitor);
    }

    Estimate solve(Map<String, String> options) throws IOException {
        return solve(options, Monitor.NONE);
    }

    /** Prints the fluxes and their errors, for comparing JVMs. */
    public static void main(String[] arguments) throws IOException {
        Estimate estimate = of(64).solve(Map.of("maxIterations", "25", "tolerance", "0"));
        for (double[] values : List.of(estimate.fluxJy(), estimate.errorJy())) {
            for (double value : values) {
                System.out.println(value);
            }
        }
    }
}
