package spsr.core.internal.estimation.checks;

import java.util.Optional;
import spsr.core.Monitor;

/** What the map says of the model of its sources. The beam and the offsets are absent when no source is bright enough. */
public record SourceChecks(Optional<BeamCheck> beam, Optional<OffsetCheck> offsets, SourceResiduals residuals) {

    public static SourceChecks of(Subtraction fit, Monitor monitor) {
        StampSizes scales = new StampSizes(fit);
        Optional<BrightFit.Result> bright = new BrightFit(fit, scales).run(monitor);
        return new SourceChecks(
                bright.map(BrightFit.Result::beam),
                bright.map(found -> OffsetCheck.of(fit, found.sources(), found.sigma())),
                SourceResiduals.of(fit, scales, monitor));
    }
}
