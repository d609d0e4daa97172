package spsr.core.internal.pipeline.run;

import java.util.Arrays;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import spsr.core.BadInputException;
import spsr.core.Monitor;
import spsr.core.internal.estimation.checks.BeamCheck;
import spsr.core.internal.estimation.checks.BrightPlaces;
import spsr.core.internal.estimation.checks.FinestScatter;
import spsr.core.internal.estimation.checks.MapCheck;
import spsr.core.internal.estimation.checks.OffsetCheck;
import spsr.core.internal.estimation.checks.RingCheck;
import spsr.core.internal.estimation.checks.SourceChecks;
import spsr.core.internal.estimation.checks.Subtraction;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/**
 * Tests a fit against its map, and words what fails as warnings.
 *
 * @param figures for {@code summary.json}
 * @param poorFit by column of B
 */
public record Checks(Map<String, Object> figures, BitSet poorFit) {

    private static final double LEAST_SIGNIFICANCE = 3;

    /** This many bright sources at their places are no chance, however faint the rest of a catalogue is. */
    private static final int ENOUGH_BRIGHT = 8;

    private static final int NAMED = 5;
    /** Times the power of blank sky. Less is lost in the cosmic variance of any spectrum. */
    private static final double MOST_REMAINS = 1.5;

    /** A catalogue's position is seldom further off than this, and a flux of fewer errors may be none. */
    private static final double MISPLACED_WIDTHS = 2, SEEN_SIGMAS = 3;

    /** A filter that keeps less of the finest waves has taken the noise that would be tested. */
    private static final double SMOOTHING = 0.9;

    private record Untested(int sources) implements Report {}

    private record Beam(
            int sources,
            double widthFactor,
            double widthFactorError,
            double fwhmArcmin,
            double fluxRatio,
            double fluxRatioError,
            boolean passed)
            implements Report {}

    private record Positions(
            int sources,
            Optional<Double> rmsOffsetArcmin,
            Optional<Double> rmsOffsetErrorArcmin,
            Optional<Double> shiftArcmin,
            Optional<Double> shiftErrorArcmin,
            int offsetSources,
            Optional<Double> significance,
            Optional<Boolean> passed)
            implements Report {}

    private record Noise(
            Optional<Double> scatterOverStated, Optional<Double> scatterOverStatedError, Optional<Boolean> passed)
            implements Report {}

    private record Sources(int poorFit) implements Report {}

    private record Remaining(
            int sources, Optional<Double> remains, Optional<Double> worst, int standingOut, Optional<Boolean> passed)
            implements Report {}

    static Checks of(
            Plan plan, Subtraction fit, MapCheck map, Amplitudes fluxes, List<Source> unlisted, Monitor monitor) {
        Optional<RingCheck.Rings> around = map.rings();
        around.filter(rings -> rings.share() < 1).ifPresent(rings -> {
            throw new BadInputException(
                    InputOptions.TRANSFER.name(),
                    String.format(
                            Locale.ROOT,
                            "The sources have negative rings that the stated beam%s lacks: at multipoles up to %d the map holds only %.0f%% of them. So the map was filtered, and both the fluxes and the cleaned map would be wrong.",
                            fit.sky().filter().equals(MapFilter.NONE) ? "" : ", with the stated filter,",
                            rings.multipole(),
                            100 * rings.share()),
                    "Send the map-maker's transfer function as 'transfer'.");
        });
        SourceChecks found = SourceChecks.of(fit, monitor);
        around.filter(_ -> found.beam().map(BeamCheck::passed).orElse(true))
                .ifPresent(wings -> monitor.warning(String.format(
                        Locale.ROOT,
                        "The sources have wings that the stated beam lacks: at multipoles up to %d the map holds %.0f%% more of them than was measured and subtracted. Unless they are extended or lie on clouds, send the telescope's measured beam as 'beam'.",
                        wings.multipole(),
                        100 * (wings.share() - 1))));
        BitSet poorFit = (BitSet) found.residuals().poor().clone();
        poorFit.or(doubted(fit, fluxes, unlisted));
        poorFit.or(map.standingOut());
        Map<String, Object> figures = new LinkedHashMap<>();
        figures.put(
                "beam",
                found.beam()
                        .map(beam -> beam(plan, beam, monitor))
                        .orElse(new Untested(0))
                        .entries());
        figures.put("positions", positions(plan, fit, found, monitor).entries());
        figures.put("noise", noise(plan, fit, monitor).entries());
        figures.put("sources", new Sources(poorFit.cardinality()).entries());
        figures.put("map", map(plan, map, monitor).entries());
        return new Checks(figures, poorFit);
    }

    /** The fluxes that have not settled, and the rows that show none beside an unlisted source, which may be theirs. */
    private static BitSet doubted(Subtraction fit, Amplitudes fluxes, List<Source> unlisted) {
        BitSet doubted = (BitSet) fluxes.unsettled().clone();
        DirectionIndex rows = new DirectionIndex(fit.beams().centres());
        unlisted.stream()
                .flatMapToInt(source -> Arrays.stream(rows.within(
                        fit.imager().centre(source),
                        MISPLACED_WIDTHS * fit.sky().beamWidth(1))))
                .filter(i -> fluxes.jy()[i] < SEEN_SIGMAS * fluxes.errorJy()[i])
                .forEach(doubted::set);
        return doubted;
    }

    private static Report map(Plan plan, MapCheck check, Monitor monitor) {
        DoubleSummaryStatistics remains = check.remains();
        int count = (int) remains.getCount();
        // One source's figure scatters by about 0.4.
        boolean passed = remains.getAverage() < MOST_REMAINS + 3 * 0.4 / Math.sqrt(count);
        if (!passed) {
            monitor.warning(String.format(
                    Locale.ROOT,
                    "The sources can still be seen in cleaned.fits: at the %d brightest it has %.1f times the power of blank sky. %s",
                    count,
                    remains.getAverage(),
                    plan.method().draws() > 0
                            ? "Those that stand out are filled from the sky around them in filled.fits."
                            : "The default method fits their shapes, and writes a filled map."));
        }
        Optional<Integer> tested = Optional.of(count).filter(sources -> sources > 0);
        return new Remaining(
                count,
                tested.map(_ -> remains.getAverage()),
                tested.map(_ -> remains.getMax()),
                check.standingOut().cardinality(),
                tested.map(_ -> passed));
    }

    private static Report beam(Plan plan, BeamCheck beam, Monitor monitor) {
        double stated = plan.beam().fwhmArcmin();
        double measured = beam.widthFactor() * stated;
        if (!beam.passed()) {
            boolean wider = beam.widthFactor() > 1;
            monitor.warning(String.format(
                    Locale.ROOT,
                    "The sources are %s than the beam: %s a FWHM of %.3g +- %.2g arcmin, for the stated %.3g. Their fluxes"
                            + " are about %.0f%% too %s. Set 'fwhmArcmin' or 'beam' to the beam of this map%s.",
                    wider ? "wider" : "narrower",
                    beam.sources() == 1 ? "the one bright one gives" : beam.sources() + " bright ones give",
                    measured,
                    beam.widthFactorError() * stated,
                    stated,
                    100 * Math.abs(beam.fluxRatio() - 1),
                    beam.fluxRatio() < 1 ? "low" : "high",
                    wider
                            ? ", which may have been smoothed; for sources that are really extended, set 'fitSizes'"
                            : ""));
        }
        return new Beam(
                beam.sources(),
                beam.widthFactor(),
                beam.widthFactorError(),
                measured,
                beam.fluxRatio(),
                beam.fluxRatioError(),
                beam.passed());
    }

    private static Report positions(Plan plan, Subtraction fit, SourceChecks found, Monitor monitor) {
        Optional<Double> significance = finite(found.residuals().significance());
        Optional<OffsetCheck> offsets = found.offsets();
        int bright = offsets.map(OffsetCheck::sources).orElse(0);
        List<Integer> outliers = offsets.map(OffsetCheck::outliers).orElse(List.of());
        String remedy = plan.parts().of(InputOptions.CATALOGUE).isEmpty()
                ? " They were detected in this map, so they are probably extended or blended."
                : " Check the catalogue's frame and equinox, or "
                        + (plan.options().get(SourceOptions.REFINE_POSITIONS)
                                ? "raise 'positionErrorArcmin'."
                                : "set 'refinePositions'.");
        boolean passed = false;
        boolean tested = significance.isPresent() || offsets.isPresent();
        if (significance.filter(sigmas -> sigmas < LEAST_SIGNIFICANCE).isPresent()
                && bright - outliers.size() < ENOUGH_BRIGHT) {
            // A map that shows no source anywhere says nothing of the positions.
            tested = new BrightPlaces(fit.sky()).existAnywhere();
            if (tested) {
                monitor.warning(
                        "The catalogue's positions hold no more flux than blank sky does, though the map has sources. Unless"
                                + " the catalogue's are too faint for it, its positions are wrong: check their columns and their unit.");
            }
        } else if (offsets.filter(OffsetCheck::together).isPresent()) {
            monitor.warning(String.format(
                    Locale.ROOT,
                    "The bright sources are offset from their catalogued positions by %.3g arcmin (rms), which lowers their fluxes and leaves dipoles in the map.%s",
                    arcmin(offsets.orElseThrow().rmsOffset()),
                    remedy));
        } else if (!outliers.isEmpty()) {
            monitor.warning(
                    "Some bright sources are offset from their catalogued positions, which lowers their fluxes: "
                            + outliers.stream()
                                    .limit(NAMED)
                                    .map(i -> Input.quote(fit.sources().get(i).name()))
                                    .collect(Collectors.joining(", "))
                            + (outliers.size() > NAMED ? " and more." : ".") + remedy);
        } else {
            passed = true;
        }
        return new Positions(
                bright,
                offsets.map(check -> arcmin(check.rmsOffset())),
                offsets.map(check -> arcmin(check.rmsOffsetError())),
                offsets.map(check -> arcmin(check.shift())),
                offsets.map(check -> arcmin(check.shiftError())),
                outliers.size(),
                significance,
                tested ? Optional.of(passed) : Optional.empty());
    }

    private static Report noise(Plan plan, Subtraction fit, Monitor monitor) {
        if (!fit.sky().noiseStated() || fit.sky().filter().at(fit.sky().grid().lastMultipole(), 0.5, 0.5) < SMOOTHING) {
            return new Noise(Optional.empty(), Optional.empty(), Optional.empty());
        }
        FinestScatter scatter = new FinestScatter(fit);
        Optional<Double> ratio = finite(scatter.over(sigma -> sigma));
        ratio.filter(found -> !FinestScatter.agrees(found))
                .ifPresent(found -> monitor.warning(String.format(
                        Locale.ROOT,
                        "The stated noise disagrees with the map, whose finest scatter is %.3g times as large. %s",
                        found,
                        scatter.betterReading(plan.band().otherNoiseKinds())
                                .map(kind -> "It would agree if the noise map held the " + kind
                                        + ": if so, set 'noiseKind' to " + kind + ".")
                                .orElse("Check the noise and its unit"
                                        + (plan.band().hasNoiseMap() ? ", and 'noiseKind'" : "")
                                        + ". If they are right, the "
                                        + (found < 1
                                                ? "map was smoothed."
                                                : "sky has structure as fine as a pixel.")))));
        return new Noise(ratio, ratio.map(found -> found * scatter.relativeError()), ratio.map(FinestScatter::agrees));
    }

    private static Optional<Double> finite(double value) {
        return Optional.of(value).filter(Double::isFinite);
    }

    private static double arcmin(double radians) {
        return Math.toDegrees(radians) * 60;
    }
}
