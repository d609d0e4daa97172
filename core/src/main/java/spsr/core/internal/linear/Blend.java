package spsr.core.internal.linear;

/** The error of a source that has close neighbours. */
final class Blend {
    private Blend() {}

    /**
     * Least squares lets two close sources trade any amount of flux, but f ≥ 0 lets them trade only what they have. So
     * the variance that blending adds is bounded by that of a flux spread evenly from 0 to the blend's total.
     *
     * @param variance from the unconstrained fit
     * @param inflation that variance over the one that the source would have alone
     * @param blendFluxJy the flux of the source and its neighbours, each weighted by its overlap with the source
     */
    static double errorJy(double variance, double inflation, double blendFluxJy) {
        double alone = variance / Math.max(inflation, 1);
        double added = variance - alone;
        double bound = Math.pow(blendFluxJy + 2 * Math.sqrt(alone), 2) / 3;
        return Math.sqrt(alone + 1 / (1 / added + 1 / bound));
    }
}
