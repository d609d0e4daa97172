package spsr.core.internal.sphere.harmonics;

import static spsr.core.internal.sphere.harmonics.Kernels.BLOCK;

/**
 * The northern rings as the Legendre recurrence sees them, padded to whole blocks with rings on the equator.
 *
 * @param polarEnd the blocks before this one are near the pole
 * @param equatorialStart those from this one on are near the equator
 * @param x sin²θ near the pole, where the rounding of z² would move a ring, and z² elsewhere
 */
record Latitudes<A>(double[] z2, double[] logSin, int polarEnd, int equatorialStart, A x) {
    private static final double POLAR_Z = 0.995;
    private static final double EQUATORIAL_Z = 0.02;

    static <A> Latitudes<A> of(Kernels<A> kernels, RingTable grid) {
        int rings = grid.northernRings();
        int blocks = Math.ceilDiv(rings, BLOCK);
        int polarEnd = 0;
        while (polarEnd < blocks - 1 && grid.ringZ(polarEnd * BLOCK) > POLAR_Z) {
            polarEnd++;
        }
        int equatorialStart = blocks - 1;
        while (equatorialStart > polarEnd && grid.ringZ(equatorialStart * BLOCK - 1) < EQUATORIAL_Z) {
            equatorialStart--;
        }
        double[] z2 = new double[blocks * BLOCK];
        double[] logSin = new double[z2.length];
        double[] x = new double[z2.length];
        for (int ring = 0; ring < rings; ring++) {
            double sin = grid.ringSin(ring);
            z2[ring] = grid.ringZ(ring) * grid.ringZ(ring);
            logSin[ring] = Math.log(sin);
            x[ring] = ring < polarEnd * BLOCK ? sin * sin : z2[ring];
        }
        return new Latitudes<>(z2, logSin, polarEnd, equatorialStart, kernels.rounded(x, 1));
    }

    int blocks() {
        return z2.length / BLOCK;
    }

    boolean isEdge(int block) {
        return block < polarEnd || block >= equatorialStart;
    }
}
