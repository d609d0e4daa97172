package spsr.core.internal.estimation.sources;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.fit.FluxFit;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.fit.Posterior;
import spsr.core.internal.estimation.fit.SourceTemplates;
import spsr.core.internal.estimation.fit.Templates;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.model.estimate.FittedModel;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;

/**
 * The posterior at the end of a fit. The model's covariance is scaled to the scatter that blank sky shows around each source, and
 * to the information that C⁻¹ really leaves where the Hessian may not know it: beside a hole, and behind an elongated beam, which it follows only
 * if that is the whole map's, and on tiles.
 */
final class FitErrors {
    /** What may be left of χ² in the trial of those sources, for each of them. It moves an error by up to 4%. */
    private static final double TRIAL_TOLERANCE = 1e-2;

    /** About the log of the axis ratio from which a round image misjudges the errors, if the noise has been through the same beam. */
    private static final double ELONGATED = 0.18;

    private final SourceFit fit;
    private final Templates templates;
    private final Hessian hessian;
    private final List<double[][]> own;
    private final Posterior posterior;
    /** By source, the share of the Hessian's information that it really has. */
    private final double[] kept;

    FitErrors(SourceFit fit, Monitor monitor) {
        this.fit = fit;
        templates = fit.templates();
        hessian = new Hessian(fit.background.model(), templates);
        own = Parallel.map(fit.sources.size(), hessian::of);
        if (!fit.settings.isSearch() && !fit.hasSurveyed()) {
            var _ = LocalScatter.measure(fit, hessian, false);
        }
        Cancellation.check(monitor);
        kept = trial(monitor);
        double[] level = new double[templates.size()];
        posterior = new Posterior(
                hessian, templates.join(i -> FluxLimits.precision(fit.sources, i, hessian, own.get(i), level, true)));
    }

    /** Gives those sources fluxes of about one error, all at once, and compares the exact gradient with the Hessian's. */
    private double[] trial(Monitor monitor) {
        int fields = fit.maps.size();
        double[] shares = new double[fit.sources.size()];
        Arrays.fill(shares, 1);
        int[] tried = IntStream.range(0, shares.length).filter(this::isTried).toArray();
        if (tried.length == 0) {
            return shares;
        }
        double[] trial = new double[templates.size()];
        for (int i : tried) {
            for (int f = 0; f < fields; f++) {
                trial[templates.start(i) + f] = own.get(i)[f][f] > 0 ? 1 / Math.sqrt(own.get(i)[f][f]) : 0;
            }
        }
        float[][] images = fit.background.filtered(values -> templates.apply(trial, 1, values));
        GaussianSky.Solution solved = fit.background
                .model()
                .solve(images, TRIAL_TOLERANCE * tried.length, ConjugateGradients.MOST_STEPS, monitor);
        solved.solver().orFail();
        FluxFit solver = new FluxFit(fit.background.model(), templates);
        double[] exact = solver.reduced(solver.slope(images, solved.sky()).downhill(), _ -> false);
        Parallel.forEach(tried.length, n -> {
            int i = tried[n];
            SourceTemplates source = templates.sources().get(i);
            int[] near = IntStream.concat(
                            IntStream.of(i),
                            Arrays.stream(hessian.index()
                                    .nearest(
                                            source.centre(),
                                            3 * source.fwhm(),
                                            other -> other != i && isTried(other),
                                            12)))
                    .toArray();
            int[] fluxes = Arrays.stream(near)
                    .flatMap(s -> IntStream.range(templates.start(s), templates.start(s) + fields))
                    .toArray();
            double[] predicted = Matrices.times(
                    hessian.among(near, fluxes),
                    Arrays.stream(fluxes).mapToDouble(at -> trial[at]).toArray());
            double missing = 0;
            for (int f = 0; f < fields; f++) {
                missing += trial[fluxes[f]] * (predicted[f] - exact[fluxes[f]]);
            }
            double[] alone = Arrays.copyOf(templates.of(i, trial), fields);
            double whole = Matrices.form(Matrices.of(fields, (a, b) -> own.get(i)[a][b]), alone);
            shares[i] = Math.clamp(1 - missing / whole, 0.02, 1.5);
        });
        return shares;
    }

    private boolean isTried(int source) {
        return hessian.isBesideHole(source)
                || fit.sources
                        .get(source)
                        .seen()
                        .anyMatch(image -> image.imager()
                                        .withWidth(1)
                                        .moments(image.source(), 0)
                                        .spread()
                                > ELONGATED);
    }

    double kept(int source) {
        return kept[source];
    }

    Templates templates() {
        return templates;
    }

    /** A source's Hessian, as if it were alone. */
    double[][] information(int source) {
        return own.get(source);
    }

    /**
     * Takes the flux that a source has among the extended sources in place of the fit's, unless the other bands tell it better.
     *
     * @param variance from all that the extended sources leave, in Jy²
     * @param confusion what they add to that
     */
    void offer(int i, int band, double fluxJy, double variance, double confusion) {
        FittedSource source = fit.sources.get(i);
        double alone = Matrices.inverse(Matrices.of(source.fields(), (a, b) -> own.get(i)[a][b]))[band][band];
        if (fit.maps.bands() == 1 || variance + confusion < source.excess[band] * alone) {
            source.amplitudes[band] = fluxJy;
            source.slope[band] = 0;
            source.excess[band] = (variance + confusion) / alone;
        }
    }

    /** Between all of a source's amplitudes. */
    double[][] covariance(int i) {
        FittedSource source = fit.sources.get(i);
        double[][] model = posterior.covariance(i);
        double[] scales = new double[model.length];
        Arrays.setAll(scales, t -> {
            int band = fit.maps.band(t);
            return Math.sqrt((t < source.fields() ? source.excess[band] : source.meanExcess()) / kept[i]);
        });
        return Matrices.of(
                model.length,
                (a, b) -> scales[a] * model[a][b] * scales[b]
                        + (a == b && a < source.fields() ? FluxLimits.tradedJy2(fit.sources, i, a, hessian) : 0));
    }

    /** For a fit of one band. */
    FittedModel model() {
        double[] level = new double[templates.size()];
        List<FittedModel.Drawn> sources = Parallel.map(kept.length, i -> {
            SourceTemplates all = templates.sources().get(i);
            double[] precision = FluxLimits.precision(fit.sources, i, hessian, own.get(i), level, true);
            List<FittedModel.ModePrior> priors = new ArrayList<>();
            for (int t = 0; t < precision.length; t++) {
                SourceTemplates.Template template = all.templates().get(t);
                double perJy2 = precision[t] / Math.pow(template.jy()[0], 2);
                if (t == 0 || Double.isFinite(perJy2)) {
                    priors.add(new FittedModel.ModePrior(template.mode(), perJy2));
                }
            }
            Image image = Objects.requireNonNull(all.images()[0]);
            Source source = image.source();
            return new FittedModel.Drawn(
                    source.galactic(),
                    source.sizeRad(),
                    source.beam(),
                    image.imager().stretch(),
                    priors,
                    fit.sources.get(i).excess[0],
                    kept[i],
                    fit.sources.get(i).isListed());
        });
        return new FittedModel(
                fit.maps.basis().lmax(0), fit.background.spectra().power()[0][0], sources);
    }

    /** The share of a flux's variance that would remain if no shape were fitted. */
    double[] shareOfFluxes() {
        double[] level = new double[templates.size()];
        Posterior held = new Posterior(hessian, templates.join(i -> {
            double[] precision = FluxLimits.precision(fit.sources, i, hessian, own.get(i), level, true);
            Arrays.fill(precision, fit.maps.size(), precision.length, Double.POSITIVE_INFINITY);
            return precision;
        }));
        return templates.join(i -> {
            double[][] with = posterior.covariance(i), without = held.covariance(i);
            return IntStream.range(0, with.length)
                    .mapToDouble(t -> without[t][t] / with[t][t])
                    .toArray();
        });
    }

    /**
     * Makes a band's maps of the sources, in its own unit, for amplitudes that are drawn from their posterior. A fit takes some sky
     * away with each source, and a draw puts as much back. That holds only for a fit with no bound, so the bound is undone first.
     */
    List<IntFunction<float[][]>> draws(int count, long seed) {
        double[] best = templates.join(i -> fit.sources.get(i).amplitudes);
        double[] released = posterior.colour(posterior.whiten(
                templates.join(i -> Arrays.copyOf(fit.sources.get(i).slope, fit.sources.get(i).amplitudes.length))));
        SplittableRandom random = new SplittableRandom(seed);
        List<IntFunction<float[][]>> draws = new ArrayList<>();
        for (int n = 0; n < count; n++) {
            double[] drawn =
                    posterior.draw(random.split(), i -> fit.sources.get(i).drawnExcess() / kept[i]);
            Arrays.setAll(drawn, at -> drawn[at] + best[at] + released[at]);
            IntStream.range(0, fit.sources.size())
                    .filter(i -> !fit.sources.get(i).isListed())
                    .forEach(i -> Arrays.fill(drawn, templates.start(i), templates.start(i + 1), 0));
            draws.add(templates.painter(drawn));
        }
        return draws;
    }
}
