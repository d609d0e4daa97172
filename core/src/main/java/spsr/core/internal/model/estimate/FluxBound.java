package spsr.core.internal.model.estimate;

/** The values that a flux may take. */
public enum FluxBound {
    NON_NEGATIVE(0),
    NONE(Double.NEGATIVE_INFINITY);

    private final double leastJy;

    FluxBound(double leastJy) {
        this.leastJy = leastJy;
    }

    /** The nearest flux that is allowed. */
    public double clamp(double fluxJy) {
        return Math.max(fluxJy, leastJy);
    }

    /** Whether a flux lies off the bound, so that the fit was free to choose it. */
    public boolean isFree(double fluxJy) {
        return fluxJy > leastJy;
    }

    /**
     * Least squares lets two close sources trade any amount of flux, but f ≥ 0 lets them trade only what they have. So
     * the variance that blending adds is bounded by that of a flux spread evenly from 0 to the blend's total.
     *
     * @param variance from the fit with no bound
     * @param inflation that variance over the one that the source would have alone
     * @param blendFluxJy the flux of the source and its neighbours, each weighted by its overlap with the source
     */
    public double limitBlending(double variance, double inflation, double blendFluxJy) {
        double alone = variance / Math.max(inflation, 1);
        double most = Math.pow(blendFluxJy + 2 * Math.sqrt(alone), 2) / 3;
        return this == NONE ? variance : alone + 1 / (1 / (variance - alone) + 1 / most);
    }
}
