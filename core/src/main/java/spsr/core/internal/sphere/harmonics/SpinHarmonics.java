package spsr.core.internal.sphere.harmonics;

import static spsr.core.internal.sphere.harmonics.SpinConnection.SPIN;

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

    /** healpy's {@code alm2map_spin}. */
    public void synthesis(SpinAlm alm, double[] q, double[] u) {
        synthesis(alm, transform.sink(q), transform.sink(u));
    }

    public void synthesis(SpinAlm alm, float[] q, float[] u) {
        synthesis(alm, transform.sink(q), transform.sink(u));
    }

    private void synthesis(SpinAlm alm, RingSink q, RingSink u) {
        connection.toSeries(checked(alm), qSeries, uSeries);
        transform.synthesis(qSeries, q);
        transform.synthesis(uSeries, u);
    }

    /** A sum over the pixels with no weights. It overwrites {@code alm}. */
    public void adjoint(float[] q, float[] u, SpinAlm alm) {
        adjoint(transform.source(q), transform.source(u), alm);
    }

    private void adjoint(RingSource q, RingSource u, SpinAlm alm) {
        transform.adjoint(q, qSeries);
        transform.adjoint(u, uSeries);
        connection.fromSeries(qSeries, uSeries, checked(alm));
    }

    /** healpy's {@code map2alm_spin}, and then as many refinements as {@code map2alm}'s {@code iter} makes. */
    public SpinAlm analyse(double[] q, double[] u, int refinements) {
        SpinAlm alm = new SpinAlm(transform.lmax()), more = new SpinAlm(transform.lmax());
        double[] leftQ = q.clone(), leftU = u.clone();
        for (int i = 0; i <= refinements; i++) {
            if (i > 0) {
                synthesis(alm, transform.remainder(q, leftQ), transform.remainder(u, leftU));
            }
            adjoint(transform.source(leftQ), transform.source(leftU), more);
            alm.e().add(rings.pixelAreaSr(), more.e());
            alm.b().add(rings.pixelAreaSr(), more.b());
        }
        return alm;
    }

    private SpinAlm checked(SpinAlm alm) {
        if (alm.e().lmax() != transform.lmax() || alm.b().lmax() != transform.lmax()) {
            throw new IllegalArgumentException("E and B must have this transform's lmax, " + transform.lmax());
        }
        return alm;
    }
}
