package spsr.core.internal.sphere.harmonics;

import java.util.Random;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;
import org.jspecify.annotations.NullMarked;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** The Legendre kernels on one core, beside that core's peak. An operation is one multiply-add of two floats. */
@NullMarked
@State(Scope.Thread)
public class KernelBenchmark {
    private static final VectorSpecies<Float> S = FloatVector.SPECIES_PREFERRED;
    /** The mean length of a run at nside 1024. */
    private static final int STEPS = 512;

    private static final int MULTIPLY_ADDS = 6 * STEPS * Kernels.BLOCK;

    private final Random random = new Random(1);
    private final SingleKernels kernels = new SingleKernels();
    private final float[] terms = draw(4 * STEPS + 4, 1);
    private final float[] sums = draw(Kernels.SUMS, 1);
    private final float[] weights = draw(Kernels.BLOCK, 1);
    private final float[] totals = new float[4 * STEPS * kernels.lanes()];
    private final Kernels.Run<float[]> run = new Kernels.Run<>(
            false, draw(4 * STEPS + 4, 0.01), 0, STEPS, draw(2 * Kernels.BLOCK, 1), 0, draw(Kernels.BLOCK, 1), 0);

    private float[] draw(int count, double size) {
        return kernels.rounded(random.doubles(count, -1, 1).toArray(), size);
    }

    @Benchmark
    @OperationsPerInvocation(MULTIPLY_ADDS)
    public void synthesis() {
        kernels.legendreSynthesis(run, terms, sums, 0);
    }

    @Benchmark
    @OperationsPerInvocation(MULTIPLY_ADDS)
    public void adjoint() {
        kernels.legendreAdjoint(run, sums, 0, weights, totals);
    }

    /** Twelve chains that touch no memory. */
    @Benchmark
    @OperationsPerInvocation(MULTIPLY_ADDS)
    public void peak() {
        FloatVector x = FloatVector.broadcast(S, terms[0]);
        FloatVector a = x.add(1), b = x.add(2), c = x.add(3), d = x.add(4), e = x.add(5), f = x.add(6);
        FloatVector g = x.add(7), h = x.add(8), i = x.add(9), j = x.add(10), k = x.add(11), l = x.add(12);
        for (int n = 0; n < MULTIPLY_ADDS / 12 / S.length(); n++) {
            a = x.fma(x, a);
            b = x.fma(x, b);
            c = x.fma(x, c);
            d = x.fma(x, d);
            e = x.fma(x, e);
            f = x.fma(x, f);
            g = x.fma(x, g);
            h = x.fma(x, h);
            i = x.fma(x, i);
            j = x.fma(x, j);
            k = x.fma(x, k);
            l = x.fma(x, l);
        }
        a.add(b)
                .add(c)
                .add(d)
                .add(e)
                .add(f)
                .add(g)
                .add(h)
                .add(i)
                .add(j)
                .add(k)
                .add(l)
                .intoArray(totals, 0);
    }
}
