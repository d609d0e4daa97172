package spsr.core.internal.sphere.harmonics;

import java.util.Random;
import org.jspecify.annotations.NullMarked;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import spsr.core.internal.sphere.healpix.Grid;

/** The work of a healpy pair, on all cores. The properties nside and scalar set it up. */
@NullMarked
@State(Scope.Benchmark)
public class TransformBenchmark {
    private final Grid grid = new Grid(Integer.getInteger("nside", 512));
    private final int lmax = 2 * grid.nside();
    private final Harmonics harmonics =
            new Harmonics(grid, lmax, 0, Boolean.getBoolean("scalar") ? new ScalarKernels() : KernelChoice.inDouble());
    private final Harmonics fast = Harmonics.fast(grid, lmax);
    private final double[] map = new Random(1).doubles(grid.pixels()).toArray();
    private final double[] result = new double[grid.pixels()];

    @Benchmark
    public double[] pair() {
        harmonics.synthesis(harmonics.analyse(map, lmax, 0), result);
        return result;
    }

    @Benchmark
    public double[] fastPair() {
        fast.synthesis(fast.analyse(map, lmax, 0), result);
        return result;
    }
}
