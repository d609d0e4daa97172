package spsr.core.internal.sphere.harmonics;

/** The E and B coefficients of a field of spin 2, to one lmax. Those of ℓ &lt; 2 stand for nothing. */
public record SpinAlm(Alm e, Alm b) {
    public SpinAlm(int lmax) {
        this(new Alm(lmax), new Alm(lmax));
    }

    public int lmax() {
        return e.lmax();
    }

    /** Multiplies both by a function of ℓ, in place. */
    public SpinAlm filter(double[] byEll) {
        return new SpinAlm(e.filter(byEll), b.filter(byEll));
    }
}
