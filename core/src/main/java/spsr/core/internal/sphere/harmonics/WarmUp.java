package spsr.core.internal.sphere.harmonics;

import static spsr.core.internal.sphere.harmonics.Kernels.BLOCK;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.IntConsumer;
import spsr.core.internal.sphere.harmonics.Kernels.Orders;
import spsr.core.internal.sphere.harmonics.Kernels.Run;

/**
 * Calls each of the fastest kernels until it is compiled. Its loops are short here, so it is compiled once as a whole. In
 * a transform it would first run a hundred times slower, and then be compiled both from within its loop and as a whole.
 */
final class WarmUp {
    /** Enough for the launcher's thresholds, which rise while the compiler is busy. */
    private static final int CALLS = 1500;

    private static final int STEPS = 8;
    private static final AtomicBoolean SPHERE = new AtomicBoolean(), PLANE = new AtomicBoolean();

    private WarmUp() {}

    static void ofSphere() {
        start(SPHERE, () -> sphere(KernelChoice.fastest()));
    }

    static void ofPlane() {
        start(PLANE, () -> {
            if (KernelChoice.fastest() instanceof SingleKernels kernels) {
                float[] zeros = fourier(kernels);
                repeat(i -> VectorKernelsOfStrips.copy(zeros, 0, 0, zeros, 0, STEPS, zeros, i % 2 == 0));
            }
        });
    }

    private static void start(AtomicBoolean started, Runnable calls) {
        if (!started.getAndSet(true)) {
            Thread.ofPlatform().name("spsr-warm-up").daemon().start(calls);
        }
    }

    /** Gives the zeros that it has worked on. */
    private static <A> A fourier(Kernels<A> kernels) {
        A zeros = kernels.allocate(16 * STEPS * BLOCK);
        repeat(_ -> kernels.split(zeros, 0, 4, 2, zeros));
        repeat(_ -> kernels.pairs(zeros, 0, STEPS));
        repeat(_ -> kernels.merge(zeros, 0, 4, 2, zeros));
        return zeros;
    }

    private static <A> void sphere(Kernels<A> kernels) {
        A zeros = fourier(kernels);
        Orders<A> orders = new Orders<>(zeros, 0, 0, STEPS / 2, zeros, 0, new int[2 * STEPS], zeros);
        repeat(_ -> kernels.multiply(zeros, 0, 4, zeros, 1));
        repeat(_ -> kernels.collect(zeros, orders));
        repeat(i -> kernels.legendreAdjoint(run(i, zeros), zeros, 0, zeros, zeros));
        repeat(i -> kernels.legendreSynthesis(run(i, zeros), zeros, zeros, 0));
        repeat(_ -> kernels.spread(orders, zeros));
    }

    private static <A> Run<A> run(int call, A zeros) {
        return new Run<>(call % 2 == 0, zeros, 0, STEPS, zeros, 0, zeros, 0);
    }

    private static void repeat(IntConsumer call) {
        for (int i = 0; i < CALLS; i++) {
            call.accept(i);
        }
    }
}
