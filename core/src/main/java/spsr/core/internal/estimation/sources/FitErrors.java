package spsr.core.internal.estimation.sources;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.fit.FluxFit;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.fit.Posterior;
import spsr.core.internal.estimation.fit.SourceTemplates;
import spsr.core.internal.estimation.fit.Templates;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.LocalVariance;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.model.estimate.FittedModel;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Gaussian;

/**
 * The posterior at the end of a fit. The model's covariance is scaled to the scatter that blank sky shows around each source, and
 * beside a hole to the information that C⁻¹ really leaves.
 */
final class FitErrors {
    /** What may be left of χ² in the trial of the sources beside holes, for each of them. */
    private static final double TRIAL_TOLERANCE = 1e-3;

    /** From this S/N, what a real beam leaves of a source rises above the sky. */
    private static final double SHAPE_SHOWS = 20;
    /** The least share of its predicted variance that blank sky shows, once the fitted sources have taken theirs. */
    private static final double STEADY = 0.9;

    /** In beams: a source's own FWHM from which the sky behind the beam's filter no longer stands for its error. */
    private static final double WIDE = 0.4;

    private final SourceFit fit;
    private final Templates templates;
    private final Hessian hessian;
    private final List<double[][]> own;
    private final Posterior posterior;
    /** By source, the share of the Hessian's information that the holes leave. */
    private final double[] kept;

    FitErrors(SourceFit fit, Monitor monitor) {
        this.fit = fit;
        templates = fit.templates();
        hessian = new Hessian(fit.background.model(), templates);
        own = Parallel.map(fit.sources.size(), hessian::of);
        if (!fit.settings.isSearch()) {
            measureExcess(fit, hessian, false);
        }
        Cancellation.check(monitor);
        kept = besideHoles(monitor);
        double[] level = new double[templates.size()];
        posterior = new Posterior(
                hessian, templates.join(i -> FluxLimits.precision(fit.sources, i, hessian, own.get(i), level, true)));
    }

    /**
     * Finds how much rougher than the model the sky is around each source, behind the filter that gives each band's flux.
     *
     * @param early whether the shapes are yet to be fitted, so that what lies near a bright source may be its own
     */
    static void measureExcess(SourceFit fit, Hessian hessian, boolean early) {
        if (fit.sources.isEmpty()) {
            return;
        }
        fit.subtract(hessian.templates());
        MatchedFilter filter = new MatchedFilter(fit.background);
        double[] ones = new double[fit.maps.bands()];
        Arrays.fill(ones, 1);
        double[][] combinations = Matrices.inverse(filter.information(fit.pointSource(ones, 0)));
        for (int band = 0; band < ones.length; band++) {
            List<DoubleUnaryOperator> point = fit.pointSource(combinations[band], band);
            double width = fit.widthFactors[band] * fit.maps.ofBand(band).band().beamWidth();
            int[] all = IntStream.range(0, fit.sources.size()).toArray();
            measureExcess(fit, hessian, all, band, filter.of(band, point), width, early);

            // A wide source's flux comes from larger scales, on which the Galaxy is rougher. Its free size doubles
            // them.
            int[] wide = Arrays.stream(all)
                    .filter(i -> fit.sources.get(i).spread() > FittedSource.variance(WIDE * width))
                    .toArray();
            if (!early && wide.length > 0) {
                double spread = Samples.median(
                        Arrays.stream(wide).mapToDouble(i -> fit.sources.get(i).spread()));
                double added = FittedSource.variance(width) + 2 * spread;
                List<DoubleUnaryOperator> widened = point.stream()
                        .<DoubleUnaryOperator>map(own -> l -> own.applyAsDouble(l) * Math.exp(-l * l * added / 2))
                        .toList();
                double wider = Math.hypot(width, Math.sqrt(added) / Gaussian.SIGMA_PER_FWHM);
                measureExcess(fit, hessian, wide, band, filter.of(band, widened), wider, false);
            }
        }
    }

    private static void measureExcess(
            SourceFit fit,
            Hessian hessian,
            int[] chosen,
            int band,
            MatchedFilter.Scores scores,
            double width,
            boolean early) {
        Observation sky = fit.maps.ofBand(band).band();
        LocalVariance variance = new LocalVariance(sky, scores.values(), width);
        // A spectrum that lies far above blank sky still holds sources, and the next round's will not.
        double falling = early ? Math.min(1, variance.typical() / STEADY) : 1;
        Parallel.forEach(chosen.length, n -> {
            int i = chosen[n];
            FittedSource source = fit.sources.get(i);
            Image image = source.images[band];
            if (image != null) {
                Direction place = image.column().centre();
                boolean bright = Math.abs(source.amplitudes[band]) * Math.sqrt(hessian.of(i)[band][band]) > SHAPE_SHOWS;
                source.excess[band] = scores.overLocal().applyAsDouble(place)
                        / falling
                        * (early && bright && !sky.isMasked(place) ? variance.around(place) : variance.near(place))
                        * LocalVariance.crowding(
                                hessian.index(),
                                hessian.templates().sources().get(i).centre(),
                                variance.width(),
                                scores.correlationArea());
            }
        });
    }

    /** Gives those sources fluxes of about one error, all at once, and compares the exact gradient with the Hessian's. */
    private double[] besideHoles(Monitor monitor) {
        int fields = fit.maps.size();
        double[] shares = new double[fit.sources.size()];
        Arrays.fill(shares, 1);
        int[] tried =
                IntStream.range(0, shares.length).filter(hessian::isBesideHole).toArray();
        if (tried.length == 0 || fit.settings.isSearch()) {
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
                                            other -> other != i && hessian.isBesideHole(other),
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
                    true);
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
    List<IntFunction<float[][]>> draws(int count, long seed, IntPredicate subtracted) {
        double[] best = templates.join(i -> fit.sources.get(i).amplitudes);
        double[] released = posterior.colour(posterior.whiten(
                templates.join(i -> Arrays.copyOf(fit.sources.get(i).slope, fit.sources.get(i).amplitudes.length))));
        SplittableRandom random = new SplittableRandom(seed);
        List<IntFunction<float[][]>> draws = new ArrayList<>();
        for (int n = 0; n < count; n++) {
            double[] drawn =
                    posterior.draw(random.split(), i -> fit.sources.get(i).meanExcess() / kept[i]);
            Arrays.setAll(drawn, at -> drawn[at] + best[at] + released[at]);
            IntStream.range(0, fit.sources.size())
                    .filter(subtracted.negate())
                    .forEach(i -> Arrays.fill(drawn, templates.start(i), templates.start(i + 1), 0));
            draws.add(templates.painter(drawn));
        }
        return draws;
    }
}
