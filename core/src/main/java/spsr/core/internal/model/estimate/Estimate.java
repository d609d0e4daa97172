package spsr.core.internal.model.estimate;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import spsr.core.Progress;
import spsr.core.internal.model.source.Source;

/**
 * What an estimator found in one band.
 *
 * @param history one entry for each iteration; empty for a method that does not iterate
 * @param stopReason such as "converged", "maxIterations" or "solved"
 * @param details the method's own figures, for {@code summary.json}
 * @param components present only when they were asked for
 * @param placements one for each row of the catalogue; none if the sources were taken as listed
 * @param draws each makes a map of the sources with amplitudes that are drawn from their posterior
 * @param unlisted the sources that were fitted beside the catalogue's, with their fluxes. They stay in the map
 * @param model present for one band that was fitted under its measured spectrum
 */
public record Estimate(
        Amplitudes amplitudes,
        List<Progress> history,
        String stopReason,
        Map<String, Object> details,
        @Nullable Components components,
        List<Placement> placements,
        List<Supplier<float[]>> draws,
        List<Source> unlisted,
        @Nullable FittedModel model) {
    /** The diffuse sky and the extended sources, as maps in the map's unit. */
    public record Components(double[] diffuse, double[] extended) {}

    /** Of a method that does not iterate. */
    public static Estimate direct(Amplitudes intensity, String stopReason, Map<String, Object> details) {
        return new Estimate(intensity, List.of(), stopReason, details, null, List.of(), List.of(), List.of(), null);
    }

    public double[] fluxJy() {
        return amplitudes.jy();
    }

    public double[] errorJy() {
        return amplitudes.errorJy();
    }
}
