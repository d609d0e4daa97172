package spsr.core.internal.sphere.harmonics;

import static spsr.core.internal.sphere.harmonics.Kernels.SUMS;

import java.util.Arrays;
import java.util.List;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.parallel.Pool;

/** Takes harmonic coefficients to the sums of a batch of rings, and back. Both come out as large as the seeds are. */
final class Legendre<A> {
    private static final int ORDERS_IN_TASK = 8;

    private final Kernels<A> kernels;
    private final int spin;
    private final int blocks;
    private final List<Recurrence<A>> orders;
    private final Pool<Buffers<A>> buffers;

    private record Buffers<A>(double[] terms, A rounded, A totals) {}

    @FunctionalInterface
    private interface OrderTask<A> {
        void run(int m, Buffers<A> own);
    }

    Legendre(Kernels<A> kernels, RingTable grid, int lmax, int spin) {
        this.kernels = kernels;
        this.spin = spin;
        Latitudes<A> rings = Latitudes.of(kernels, grid);
        blocks = rings.blocks();
        double[] norm2 = new double[lmax + 1];
        norm2[0] = 1 / (4 * Math.PI);
        for (int m = 1; m <= lmax; m++) {
            norm2[m] = norm2[m - 1] * (2 * m + 1) / (2 * m);
        }
        orders = Parallel.map(lmax + 1, m -> {
            int order = Math.abs(m - spin);
            return new Recurrence<>(kernels, rings, order, lmax, Math.log(norm2[order]) / 2);
        });
        int terms = 4 * (lmax / 2 + 2);
        buffers = new Pool<>(() ->
                new Buffers<>(new double[terms], kernels.allocate(terms), kernels.allocate(terms * kernels.lanes())));
    }

    int blocks() {
        return blocks;
    }

    int mmax(int block, int lmax) {
        int m = lmax;
        while (!orders.get(m).matters(block, lmax)) {
            m--;
        }
        return m;
    }

    /** Of the coefficients times a factor, with {@code first} in place of the first one. */
    void synthesis(Alm alm, double first, double factor, Batch<A> batch) {
        int lmax = alm.lmax() - spin;
        forEachOrder(batch, (m, own) -> {
            Recurrence<A> order = orders.get(m);
            if (m == 0) {
                order.toTerms(halvedRealParts(alm, first), 0, lmax, own.terms);
            } else {
                order.toTerms(alm.values(), alm.index(m, m), lmax, own.terms);
            }
            kernels.round(own.terms, 4 * (order.count(lmax) + 1), factor, own.rounded);
            for (int place = 0; place < batch.blocks().length; place++) {
                int block = batch.blocks()[place];
                int at = batch.at(m, place);
                if (order.matters(block, lmax)) {
                    kernels.legendreSynthesis(order.run(block, lmax), own.rounded, batch.sums(), at);
                } else if (m <= batch.mmax()[place]) {
                    kernels.clear(batch.sums(), at, at + SUMS);
                }
            }
        });
    }

    /** The order 0 is real, and goes into the Fourier series twice, as +0 and −0. */
    private static double[] halvedRealParts(Alm alm, double first) {
        double[] halved = new double[2 * (alm.lmax() + 1)];
        for (int at = 0; at < halved.length; at += 2) {
            halved[at] = (at == 0 ? first : alm.values()[at]) / 2;
        }
        return halved;
    }

    /** Adds the batch's share, times each ring's weight and a factor, to the coefficients. */
    void adjoint(Batch<A> batch, A weights, double factor, Alm alm) {
        int lmax = alm.lmax() - spin;
        forEachOrder(batch, (m, own) -> {
            Recurrence<A> order = orders.get(m);
            int count = 4 * order.count(lmax);
            kernels.clear(own.totals, 0, (count + 4) * kernels.lanes());
            for (int place = 0; place < batch.blocks().length; place++) {
                int block = batch.blocks()[place];
                if (order.matters(block, lmax)) {
                    kernels.legendreAdjoint(
                            order.run(block, lmax), batch.sums(), batch.at(m, place), weights, own.totals);
                }
            }
            kernels.addLanes(own.totals, count, own.terms);
            // The sums hold both +m and −m, and a coefficient only one.
            order.addTerms(own.terms, factor / 2, alm.values(), alm.index(m, m), lmax);
        });
    }

    private void forEachOrder(Batch<A> batch, OrderTask<A> task) {
        int count = Arrays.stream(batch.mmax()).max().orElse(-1) + 1;
        Parallel.forEach(Math.ceilDiv(count, ORDERS_IN_TASK), piece -> {
            Buffers<A> own = buffers.take();
            for (int m = piece * ORDERS_IN_TASK; m < Math.min(count, (piece + 1) * ORDERS_IN_TASK); m++) {
                task.run(m, own);
            }
            buffers.give(own);
        });
    }
}
