package spsr.common.job;

import org.jspecify.annotations.Nullable;
import spsr.core.Progress;

/**
 * How far the latest attempt has come. The solver's figures are absent before its first iteration.
 *
 * @param fluxChange in Jy
 */
public record JobProgress(
        String stage,
        int iteration,
        @Nullable Double residualRatio,
        @Nullable Double l1Norm,
        @Nullable Double fluxChange,
        @Nullable Integer resumedFromIteration) {
    public static final JobProgress NONE = new JobProgress("waiting", 0, null, null, null, null);

    public JobProgress inStage(String next) {
        return new JobProgress(next, iteration, residualRatio, l1Norm, fluxChange, resumedFromIteration);
    }

    public JobProgress after(Progress step) {
        return new JobProgress(
                stage,
                step.iteration(),
                finite(step.residualRatio()),
                finite(step.l1Norm()),
                finite(step.fluxChangeJy()),
                resumedFromIteration);
    }

    public JobProgress resumedHere() {
        return new JobProgress(stage, iteration, residualRatio, l1Norm, fluxChange, iteration);
    }

    /** JSON has no NaN. */
    private static @Nullable Double finite(double value) {
        return Double.isFinite(value) ? value : null;
    }
}
