package spsr.core.internal.estimation.sources;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.estimation.checkpoint.Fingerprint;
import spsr.core.internal.estimation.sky.SharedSky;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Estimator;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.estimate.Placement;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedEstimate;
import spsr.core.internal.model.polarisation.PolarisedFlux;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The methods that weigh by the sky's measured spectrum: {@code gls}; {@code spsr}, which adds the extended sources; and {@code
 * joint}, which takes several bands.
 *
 * @param grids each band's pixels
 * @param lmax each band's
 * @param correlated false to take the bands' skies as independent, so that they share only the positions and the sizes
 * @param watched whether the rounds are reported as iterations, with checkpoints
 * @param draws how many maps of the sources are drawn from the posterior
 */
public record GaussianEstimator(
        List<Pixels> grids, int[] lmax, boolean correlated, FitSettings settings, boolean watched, int draws, long seed)
        implements Estimator {
    /** A measured width that differs by more is worth a warning. */
    private static final double NOTABLE_WIDTH = 0.02;
    /** Beyond this, a band's smallest scales are sky that others share, and not noise. */
    private static final double MOST_SHARERS = 1.2;

    @Override
    public long memoryBytes(int sources) {
        long bands = grids.size();
        return SkyMaps.memoryBytes(grids, lmax, settings.extended() != FitSettings.Extended.NONE)
                + sources * bands * (1500 + 200 * bands);
    }

    public SkyMaps.Layout layout(List<Observation> skies) {
        return new SkyMaps.Layout(
                correlated
                        ? SharedSky.groups(skies)
                        : IntStream.range(0, skies.size()).toArray(),
                lmax,
                true);
    }

    @Override
    public List<Estimate> estimate(List<BandSources> bands, Monitor monitor) throws IOException {
        List<Observation> skies = bands.stream().map(BandSources::sky).toList();
        SkyMaps.Layout layout = layout(skies);
        long groups = Arrays.stream(layout.groups()).distinct().count();
        if (correlated && groups > 1) {
            monitor.warning("Not all bands share enough sky to measure how they are correlated, so they are fitted in "
                    + groups + " separate groups. A band that is left by itself is weighted as it would be alone.");
        }
        SkyMaps maps = SkyMaps.of(skies, layout);
        Supplier<SourceFit> blank = () -> new SourceFit(
                maps,
                bands.stream().map(BandSources::imager).toList(),
                SourceLists.of(bands, settings.bound()),
                settings);
        Checkpoints checkpoints = new Checkpoints(Checkpoints.GAUSSIAN, () -> fingerprint(bands));
        SourceFit fit = watched ? checkpoints.resume(monitor, blank).orElseGet(blank) : blank.get();
        if (!fit.history.isEmpty()) {
            monitor.resumed(List.copyOf(fit.history));
        }
        while (!fit.isOver()) {
            Progress progress = fit.round(monitor);
            if (watched) {
                monitor.iteration(progress, checkpoints.snapshot(fit, fit.isOver()));
            }
        }
        if (!fit.isSettled() && settings.tolerance() > 0) {
            monitor.warning("The solver reached maxIterations (" + settings.maxRounds()
                    + ") before it converged. Raise maxIterations for settled fluxes and errors.");
        }
        List<Estimate> estimates = estimates(fit, bands, monitor);
        for (int band = 0; band < bands.size(); band++) {
            if (fit.background.model().covariance().sharers(band) > MOST_SHARERS) {
                keepBetter(band, bands.get(band), estimates, monitor);
            }
        }
        return estimates;
    }

    /** Where the bands share what the fit takes for noise, one band alone may do better. Both errors come from the same sky. */
    private void keepBetter(int band, BandSources sources, List<Estimate> estimates, Monitor monitor)
            throws IOException {
        Estimate together = estimates.get(band);
        // Positions and sizes that are reported must be the same in all bands.
        boolean moved =
                settings.positions() == FitSettings.Prior.STATED || settings.sizes() == FitSettings.Prior.STATED;
        if (moved || together.fluxJy().length == 0) {
            return;
        }
        Estimate alone = new GaussianEstimator(
                        List.of(grids.get(band)), new int[] {lmax[band]}, true, settings, false, draws, seed)
                .estimate(List.of(sources), monitor)
                .getFirst();
        if (Samples.median(IntStream.range(0, alone.errorJy().length)
                        .mapToDouble(i -> alone.errorJy()[i] / together.errorJy()[i]))
                < 1) {
            for (int other = 0; other < estimates.size(); other++) {
                Arrays.fill(estimates.get(other).amplitudes().correlations().get(band), 0);
                Arrays.fill(together.amplitudes().correlations().get(other), 0);
            }
            Amplitudes own = new Amplitudes(
                    alone.fluxJy(),
                    alone.errorJy(),
                    alone.amplitudes().unsettled(),
                    together.amplitudes().correlations());
            estimates.set(
                    band,
                    new Estimate(
                            own,
                            together.history(),
                            together.stopReason(),
                            alone.details(),
                            alone.components(),
                            alone.placements(),
                            alone.draws(),
                            together.unlisted(),
                            null));
        }
    }

    private Fingerprint fingerprint(List<BandSources> bands) {
        Fingerprint problem = new Fingerprint()
                .with("method", settings.extended() == FitSettings.Extended.NONE ? 0 : 1)
                .with("the number of bands", bands.size())
                .with("allowNegative", settings.bound().isFree(0) ? 1 : 0)
                .with("refinePositions", settings.positions().name().hashCode())
                .with("positionErrorArcmin", (float) settings.positionErrorRad())
                .with("fitSizes", settings.sizes().name().hashCode())
                .with("fitShapes", settings.beamShapes() ? 1 : 0);
        for (int b = 0; b < bands.size(); b++) {
            double errors = bands.get(b).sources().stream()
                    .mapToDouble(source -> source.quantities().getOrDefault(Quantity.POSITION_ERROR_RAD, 0.0))
                    .sum();
            problem.with("lmax", lmax[b])
                    .with("positionErrorColumn", (float) errors)
                    .with(bands.get(b).sky(), bands.get(b).beams());
        }
        return problem;
    }

    private List<Estimate> estimates(SourceFit fit, List<BandSources> bands, Monitor monitor) {
        FitErrors errors = new FitErrors(fit, monitor);
        int count = fit.listed();
        List<Estimate.@Nullable Components> components = ExtendedSources.fit(fit, errors, monitor);
        List<double[][]> covariances = Parallel.map(count, errors::covariance);
        // Only a fit of the places alone must say what they add to another method's errors.
        double[] ofFluxes = correlated || (bands.size() == 1 && settings.beamShapes()) || !settings.fitsShapes()
                ? new double[0]
                : errors.shareOfFluxes();
        List<IntFunction<float[][]>> drawn = errors.draws(draws, seed);

        List<Estimate> estimates = new ArrayList<>();
        for (int b = 0; b < bands.size(); b++) {
            int band = b;
            Placement[] placements =
                    bands.get(b).sources().stream().map(Placement::asListed).toArray(Placement[]::new);
            int[] byRow = new int[placements.length];
            Parallel.forEach(count, i -> {
                FittedSource source = fit.sources.get(i);
                double added = ofFluxes.length == 0 || source.images[band] == null
                        ? 0
                        : Math.max(0, 1 - ofFluxes[errors.templates().start(i) + band]);
                placements[source.row] =
                        Placements.of(fit, source, band, covariances.get(i), errors.information(i), added);
                byRow[source.row] = i;
            });
            int[] rows = bands.get(b).rows();
            Amplitudes amplitudes = new Amplitudes(
                    new double[rows.length],
                    new double[rows.length],
                    new BitSet(),
                    bands.stream().map(_ -> new double[rows.length]).toList());
            for (int column = 0; column < rows.length; column++) {
                Placement placement = placements[rows[column]];
                double[][] covariance = covariances.get(byRow[rows[column]]);
                double fluxJy = fit.sources.get(byRow[rows[column]]).amplitudes[b];
                amplitudes.jy()[column] = fluxJy / (1 + placement.gain());
                amplitudes.errorJy()[column] = Math.sqrt(covariance[b][b] + Math.pow(placement.gain() * fluxJy, 2));
                amplitudes.unsettled().set(column, !placement.settled());
                for (int other = 0; other < bands.size(); other++) {
                    double product = Math.sqrt(covariance[b][b] * covariance[other][other]);
                    amplitudes.correlations().get(other)[column] = product > 0 ? covariance[b][other] / product : 0;
                }
            }
            estimates.add(new Estimate(
                    amplitudes,
                    watched ? List.copyOf(fit.history) : List.of(),
                    !watched ? "solved" : fit.isSettled() && settings.tolerance() > 0 ? "converged" : "maxIterations",
                    details(fit, b, bands.get(b).imager(), monitor),
                    components.get(b),
                    settings.fitsShapes() ? List.of(placements) : List.of(),
                    drawn.stream()
                            .<Supplier<float[]>>map(draw -> () -> draw.apply(band)[0])
                            .toList(),
                    fit.sources.stream()
                            .skip(count)
                            .map(source -> Placements.unlisted(fit, source, band))
                            .toList(),
                    bands.size() == 1 ? errors.model() : null));
        }
        return estimates;
    }

    private Map<String, Object> details(SourceFit fit, int band, Imager imager, Monitor monitor) {
        Map<String, Object> details = new TreeMap<>(Map.of(
                "rounds",
                fit.history.size(),
                "backgroundSteps",
                fit.steps(),
                "unlistedSources",
                fit.sources.size() - fit.listed()));
        if (correlated) {
            details.put(
                    "bandsFitted",
                    IntStream.range(0, lmax.length)
                            .filter(other -> fit.maps.areCorrelated(band, other))
                            .count());
        }
        if (settings.beamShapes()) {
            double stated = Math.toDegrees(imager.stated().fwhm()) * 60, factor = fit.widthFactors[band];
            details.put("fwhmArcmin", factor * stated);
            details.put(
                    "shapedSources",
                    fit.sources.stream()
                            .limit(fit.listed())
                            .filter(FittedSource::isShapeFree)
                            .count());
            if (Math.abs(factor - 1) > NOTABLE_WIDTH) {
                monitor.warning(String.format(
                        Locale.ROOT,
                        "The sources are %s than the stated beam of %.4g arcmin, so they were measured and subtracted with the FWHM of %.4g arcmin that they show.",
                        factor > 1 ? "wider" : "narrower",
                        stated,
                        factor * stated));
            }
        }
        return details;
    }

    /** The same fit of Q and U, at the places and with the shapes that the intensity gave, to its unlisted sources too. */
    public List<PolarisedEstimate> estimate(
            List<PolarisedSky> skies,
            List<BandSources> bands,
            List<PolarisedBeams> beams,
            List<List<Source>> unlisted,
            Monitor monitor) {
        SourceFit fit = new SourceFit(
                SkyMaps.polarised(
                        skies, layout(skies.stream().map(PolarisedSky::even).toList())),
                bands.stream().map(BandSources::imager).toList(),
                Stream.concat(
                                SourceLists.polarised(bands, beams).stream(),
                                SourceLists.polarised(skies, bands, unlisted).stream())
                        .toList(),
                FitSettings.plain(FluxBound.NONE));
        while (!fit.isOver()) {
            fit.round(monitor);
        }
        FitErrors errors = new FitErrors(fit, monitor);
        List<double[][]> covariances = Parallel.map(fit.listed(), errors::covariance);
        List<IntFunction<float[][]>> drawn = errors.draws(draws, ~seed);
        return IntStream.range(0, bands.size())
                .mapToObj(band -> {
                    List<PolarisedFlux> fluxes = new ArrayList<>();
                    BitSet unsettled = new BitSet();
                    for (int i = 0; i < covariances.size(); i++) {
                        FittedSource source = fit.sources.get(i);
                        if (source.images[band] != null) {
                            unsettled.set(fluxes.size(), source.moving);
                            fluxes.add(new PolarisedFlux(
                                            source.amplitudes[2 * band],
                                            source.amplitudes[2 * band + 1],
                                            Matrix2.block(covariances.get(i), band, band))
                                    .withScaleError(beams.get(band).polarDoubt(fluxes.size())));
                        }
                    }
                    return new PolarisedEstimate(
                            fluxes,
                            unsettled,
                            new TreeMap<>(Map.of(
                                    "lmax", lmax[band], "rounds", fit.history.size(), "backgroundSteps", fit.steps())),
                            drawn.stream()
                                    .<Supplier<float[][]>>map(draw -> () -> draw.apply(band))
                                    .toList());
                })
                .toList();
    }
}
