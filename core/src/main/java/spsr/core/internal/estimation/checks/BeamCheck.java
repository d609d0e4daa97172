package spsr.core.internal.estimation.checks;

/**
 * One factor on the beam's width, fitted to the bright, isolated sources together. Each has its own flux and position.
 *
 * @param fluxRatio the fluxes that the run gave, over those with the fitted beam
 */
public record BeamCheck(
        int sources, double widthFactor, double widthFactorError, double fluxRatio, double fluxRatioError) {
    private static final double SIGNIFICANT = 4;
    private static final double FLUX_SHARE = 0.03;

    /** No method's flux changes by {@link #FLUX_SHARE} for less, so a ratio beyond that has another cause. */
    private static final double WIDTH_SHARE = 0.01;

    /** It is the factor's square that has a normal error. */
    public boolean passed() {
        double change = Math.abs(widthFactor * widthFactor - 1);
        return !(change > SIGNIFICANT * 2 * widthFactor * widthFactorError
                && change > 2 * WIDTH_SHARE
                && Math.abs(fluxRatio - 1) > Math.max(FLUX_SHARE, fluxRatioError));
    }
}
