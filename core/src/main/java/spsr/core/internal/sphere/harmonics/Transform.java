package spsr.core.internal.sphere.harmonics;

import static spsr.core.internal.sphere.harmonics.Kernels.BLOCK;
import static spsr.core.internal.sphere.harmonics.Kernels.SUMS;
import static spsr.core.internal.sphere.harmonics.Recurrence.SEED_EXPONENT;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Harmonics.RingSink;
import spsr.core.internal.sphere.harmonics.Harmonics.RingSource;

/** The Legendre and the Fourier step, one batch of rings after another, with all values kept within a float's range. */
final class Transform<A> {
    /** The blocks whose sums are held at once. More would cost memory, and fewer would read the tables more often. */
    private static final int BATCH = 32;
    /** Keeps the orders out of each other's cache sets. */
    private static final int PADDING = 16;

    private final Kernels<A> kernels;
    private final RingTable grid;
    private final int lmax;
    private final int spin;
    private final Legendre<A> legendre;
    private final RingFourier<A> fourier;
    private final int stride;
    private final A sums;

    Transform(Kernels<A> kernels, RingTable grid, int lmax, int spin) {
        this.kernels = kernels;
        this.grid = grid;
        this.lmax = lmax;
        this.spin = spin;
        legendre = new Legendre<>(kernels, grid, lmax, spin);
        fourier = new RingFourier<>(kernels, grid, lmax, block -> legendre.mmax(block, lmax));
        stride = Math.min(BATCH, legendre.blocks()) * SUMS + PADDING;
        sums = kernels.allocate((lmax + 1) * stride);
    }

    /** The size of the recurrence's tables, its seeds, the Fourier tables and the sums, for values of some size. */
    static long memoryBytes(RingTable grid, int lmax, int valueBytes) {
        long rings = grid.northernRings();
        long orders = lmax + 1L;
        double values = 0.9 * orders * orders
                + 1.6 * rings * orders
                + (0.6 * grid.longestRing() + 0.6 * orders) * rings
                + 4.0 * orders * Math.min(rings, BATCH * BLOCK);
        return 6 * orders * orders + (long) (values * valueBytes);
    }

    /** A monopole can be 10⁵ times the noise, so it is added to the pixels in double precision. */
    void synthesis(Alm alm, BitSet rings, RingSink sink) {
        double first = spin == 0 ? 0 : alm.values()[0];
        double offset = (alm.values()[0] - first) / Math.sqrt(4 * Math.PI);
        int exponent = magnitude(alm, spin == 0 ? 1 : 0);
        for (Batch<A> batch : batches(rings, alm)) {
            legendre.synthesis(alm, first, Math.scalb(1.0, -exponent), batch);
            fourier.synthesis(batch, Math.scalb(1.0, exponent - SEED_EXPONENT), offset, sink);
        }
    }

    void adjoint(RingSource source, BitSet rings, Alm alm) {
        Parallel.ranges(alm.length(), (from, to) -> Arrays.fill(alm.values(), from, to, 0));
        int[] exponents = new int[legendre.blocks() * BLOCK];
        for (Batch<A> batch : batches(rings, alm)) {
            Arrays.fill(exponents, Magnitude.LEAST);
            fourier.adjoint(source, batch, exponents);
            int largest = Arrays.stream(exponents).max().orElseThrow();
            double[] weights = new double[exponents.length];
            Arrays.setAll(weights, ring -> Math.scalb(1.0, exponents[ring] - largest));
            // The equator is its own mirror, and counts once.
            weights[grid.northernRings() - 1] /= 1 + grid.rings() % 2;
            legendre.adjoint(batch, kernels.rounded(weights, 1), Math.scalb(1.0, largest - SEED_EXPONENT), alm);
        }
    }

    private static int magnitude(Alm alm, int skipped) {
        AtomicInteger largest = new AtomicInteger(Magnitude.LEAST);
        Parallel.ranges(
                alm.length(),
                (from, to) ->
                        largest.accumulateAndGet(Magnitude.of(alm.values(), Math.max(from, skipped), to), Math::max));
        return largest.get();
    }

    private List<Batch<A>> batches(BitSet rings, Alm alm) {
        int upTo = alm.lmax() - spin;
        if (upTo > lmax) {
            throw new IllegalArgumentException("lmax " + upTo + " is above this transform's " + lmax);
        }
        BitSet wanted = new BitSet();
        for (int ring = rings.nextSetBit(0); ring >= 0; ring = rings.nextSetBit(ring + 1)) {
            wanted.set(Math.min(ring, grid.rings() - 1 - ring) / BLOCK);
        }
        int[] blocks = wanted.stream().toArray();
        List<Batch<A>> batches = new ArrayList<>();
        for (int from = 0; from < blocks.length; from += BATCH) {
            int[] some = Arrays.copyOfRange(blocks, from, Math.min(from + BATCH, blocks.length));
            int[] mmax =
                    Arrays.stream(some).map(block -> legendre.mmax(block, upTo)).toArray();
            batches.add(new Batch<>(some, mmax, sums, stride));
        }
        return batches;
    }
}
