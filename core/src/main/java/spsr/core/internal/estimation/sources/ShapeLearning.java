package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.SourceTemplates;
import spsr.core.internal.parallel.Parallel;

/** What one round of a fit does for the shapes: it learns their priors, and chooses the sources that are to have one. */
final class ShapeLearning {
    /** Modes take memory, so no more sources than this are given them unasked. */
    private static final int MOST_SHAPED = 20_000;

    private final SourceFit fit;
    private final FitSettings settings;
    private final List<FittedSource> sources;
    private final Hessian hessian;
    /** Each source's Hessian, as if it were alone. */
    private final List<double[][]> own;

    ShapeLearning(SourceFit fit, Hessian hessian, List<double[][]> own) {
        this.fit = fit;
        this.hessian = hessian;
        this.own = own;
        settings = fit.settings;
        sources = fit.sources;
    }

    /** Those of unlisted sources always are. */
    boolean areFitted() {
        return settings.fitsShapes() || sources.stream().anyMatch(FittedSource::isShaped);
    }

    /** Gives each band's change of the beam's squared width. */
    double[] learn(double[] gradient) {
        // A search's cold spots are mostly resolved clusters, and what a catalogue lacks may be anything. Their sizes
        // would raise the point sources' fluxes.
        Predicate<FittedSource> apart = source ->
                settings.isSearch() ? Arrays.stream(source.referenceJy).sum() < 0 : !source.isListed();
        if (sources.stream().anyMatch(apart)) {
            var _ = priors(FitSettings.search(settings.maxRounds()), apart, gradient)
                    .learn(fit.widthFactors, false);
        }
        ShapePriors priors = priors(settings, apart.negate(), gradient);
        double[] widening = priors.learn(
                fit.widthFactors,
                fit.roundsBefore() >= SourceFit.MEASURING_ROUNDS && fit.roundsOfList < SourceFit.LEARNING_ROUNDS - 2);
        fit.typicalShift = priors.typicalShift();
        return widening;
    }

    private ShapePriors priors(FitSettings expected, Predicate<FittedSource> among, double[] gradient) {
        int[] shaped = IntStream.range(0, sources.size())
                .filter(i -> sources.get(i).isShaped() && among.test(sources.get(i)))
                .toArray();
        return new ShapePriors(expected, Parallel.map(shaped.length, n -> {
            int i = shaped[n];
            FittedSource source = sources.get(i);
            SourceTemplates templates = hessian.templates().sources().get(i);
            // A pair that may move could pass for one ellipse and a source of no flux.
            boolean paired =
                    expected.positions() == FitSettings.Prior.STATED && FluxLimits.sharing(i, hessian).length > 1;
            boolean isolated = Arrays.stream(
                            hessian.index().within(templates.centre(), SourceFit.ISOLATED * templates.fwhm()))
                    .allMatch(other -> other == i
                            || sources.get(other).brightness() < SourceFit.BRIGHT_NEIGHBOUR * source.brightness());
            return new ShapePriors.Candidate(
                    source,
                    Arrays.stream(own.get(i)).map(double[]::clone).toArray(double[][]::new),
                    hessian.templates().of(i, gradient),
                    fit.isMasked(source) || paired,
                    isolated && !paired && !hessian.isBesideHole(i));
        }));
    }

    /** Chooses the sources whose shapes the next round fits, and answers whether that round is needed for the shapes' sake. */
    boolean prepareNext(double[] widening) {
        if (!areFitted()) {
            return false;
        }
        double[] snr = new double[sources.size()];
        for (int i = 0; i < snr.length; i++) {
            FittedSource source = sources.get(i);
            double[] jy = Arrays.copyOf(source.amplitudes, source.fields());
            snr[i] = source.snr(own.get(i));
            if (settings.isSearch() || !source.isListed()) {
                source.keepModesAt(jy);
            }
            System.arraycopy(jy, 0, source.referenceJy, 0, jy.length);
        }
        boolean[] needed = {Arrays.stream(widening).anyMatch(change -> change != 0)};
        Arrays.setAll(fit.widthFactors, band -> fit.widthFactors[band] * Math.sqrt(1 + widening[band]));
        new Moves(fit).forEachStep(true, (i, wrong) -> {
            if (wrong * snr[i] > SourceFit.NOTICEABLE * Math.sqrt(sources.get(i).meanExcess())) {
                needed[0] = true;
                sources.get(i).moving = true;
            }
        });
        boolean choosing = settings.fitsShapes()
                && fit.roundsOfList < SourceFit.LEARNING_ROUNDS
                && (fit.roundsBefore() + 1 >= SourceFit.MEASURING_ROUNDS || settings.isSearch());
        return (choosing && choose(snr)) || needed[0];
    }

    /** Answers whether a source that may be off its place has gained a shape. */
    private boolean choose(double[] snr) {
        boolean asked = settings.positions() == FitSettings.Prior.STATED || settings.isSearch(), gained = false;
        double least = Math.max(
                ShapePriors.LEAST_SNR,
                snr.length > MOST_SHAPED ? Samples.quantile(snr, 1 - (double) MOST_SHAPED / snr.length) : 0);
        for (int i = 0; i < snr.length; i++) {
            FittedSource source = sources.get(i);
            // A faint source still loses flux at a rough position.
            boolean rough = asked || snr[i] * Math.sqrt(fit.typicalShift) > SourceFit.NOTICEABLE / 2 * source.sigma();
            boolean shaped =
                    snr[i] > 0 && !FluxLimits.isInCrowd(i, hessian) && (source.isShaped() || snr[i] > least || rough);
            gained |= shaped && !source.isShaped() && fit.typicalShift > 0;
            source.setShaped(shaped);
        }
        return gained;
    }
}
