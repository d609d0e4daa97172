package spsr.core.internal.sphere.harmonics;

import static spsr.core.internal.sphere.harmonics.SpinConnection.SPIN;

import java.util.Arrays;
import spsr.core.internal.sphere.harmonics.Harmonics.RingSink;
import spsr.core.internal.sphere.harmonics.Harmonics.RingSource;

/**
 * The synthesis of Q and U, in the COSMO convention, from E and B, and its plain adjoint. Each costs two scalar
 * transforms, on the same kernels. An instance holds tables and buffers: keep it, and make one call at a time.
 */
public final class SpinHarmonics {
    private final RingTable rings;
    private final Harmonics transform;
    private final SpinConnection connection;
    private final Alm qSeries;
    private final Alm uSeries;

    /** All coefficients must have this lmax, which is at least 2. */
    public SpinHarmonics(RingTable rings, int lmax) {
        this(rings, lmax, KernelChoice.inDouble());
    }

    SpinHarmonics(RingTable rings, int lmax, Kernels<?> kernels) {
        if (lmax < SPIN) {
            throw new IllegalArgumentException("lmax " + lmax + " leaves no harmonic of spin 2");
        }
        this.rings = rings;
        transform = new Harmonics(rings, lmax, SPIN, kernels);
        connection = new SpinConnection(lmax);
        qSeries = new Alm(lmax + SPIN);
        uSeries = new Alm(lmax + SPIN);
    }

    public static long memoryBytes(RingTable rings, int lmax) {
        return Harmonics.memoryBytes(rings, lmax) + 2 * Alm.memoryBytes(lmax + SPIN);
    }

    public int lmax() {
        return transform.lmax();
    }

    /** healpy's {@code alm2map_spin}. */
    public void synthesis(SpinAlm alm, double[] q, double[] u) {
        synthesis(alm, transform.sink(q), transform.sink(u));
    }

    public void synthesis(SpinAlm alm, float[] q, float[] u) {
        synthesis(alm, transform.sink(q), transform.sink(u));
    }

    /** All of Q is given before any of U. */
    public void synthesis(SpinAlm alm, RingSink q, RingSink u) {
        connection.toSeries(checked(alm), qSeries, uSeries);
        transform.synthesis(qSeries, q);
        transform.synthesis(uSeries, u);
    }

    /** A sum over the pixels with no weights. It overwrites {@code alm}. */
    public void adjoint(float[] q, float[] u, SpinAlm alm) {
        adjoint(transform.source(q), transform.source(u), alm);
    }

    public void adjoint(RingSource q, RingSource u, SpinAlm alm) {
        transform.adjoint(q, qSeries);
        transform.adjoint(u, uSeries);
        connection.fromSeries(qSeries, uSeries, checked(alm));
    }

    /** healpy's {@code map2alm_spin}, and then as many refinements as {@code map2alm}'s {@code iter} makes. */
    public SpinAlm analyse(double[] q, double[] u, int refinements) {
        return analyse(transform.source(q), transform.source(u), refinements);
    }

    public SpinAlm analyse(float[] q, float[] u, int refinements) {
        return analyse(transform.source(q), transform.source(u), refinements);
    }

    private SpinAlm analyse(RingSource q, RingSource u, int refinements) {
        double[] area = new double[lmax() + 1];
        Arrays.fill(area, rings.pixelAreaSr());
        SpinAlm alm = new SpinAlm(lmax());
        adjoint(q, u, alm);
        alm.filter(area, area);
        if (refinements > 0) {
            SpinAlm first = alm.copy();
            Alm qAgain = new Alm(qSeries.lmax());
            SpinAlm again = new SpinAlm(lmax());
            for (int i = 0; i < refinements; i++) {
                connection.toSeries(alm, qSeries, uSeries);
                transform.roundTrip(qSeries, qAgain);
                transform.roundTrip(uSeries, qSeries);
                connection.fromSeries(qAgain, qSeries, again);
                alm.add(1, first).add(-rings.pixelAreaSr(), again);
            }
        }
        return alm;
    }

    private SpinAlm checked(SpinAlm alm) {
        if (alm.e().lmax() != lmax() || alm.b().lmax() != lmax()) {
            throw new IllegalArgumentException("E and B must have this transform's lmax, " + lmax());
        }
        return alm;
    }
}
