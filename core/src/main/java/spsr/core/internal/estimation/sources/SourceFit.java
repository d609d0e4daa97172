package spsr.core.internal.estimation.sources;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.Spsr;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.estimation.fit.FluxFit;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.fit.Posterior;
import spsr.core.internal.estimation.fit.SourceTemplates;
import spsr.core.internal.estimation.fit.Templates;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * Fits a list of sources to some maps, in rounds. Each round measures the sky's spectrum from what the last one left, learns the
 * priors of the shapes, and solves for all amplitudes and the sky.
 */
public final class SourceFit implements Checkpoints.Resumable {
    // The rounds after which the priors, and then the images and the spectrum, stay as they are. The rest is linear,
    // and must end.
    private static final int LEARNING_ROUNDS = 11;
    private static final int STEPPING_ROUNDS = 16;
    /** The first spectrum holds the sources, and the second is the first without them. */
    private static final int MEASURING_ROUNDS = 2;

    /** Modes take memory, so no more sources than this are given them unasked. */
    private static final int MOST_SHAPED = 20_000;

    // In units of the errors: how closely a round solves, as a share of the step before it and at the closest.
    private static final double SOLVED_SHARE = 0.04;
    private static final double SOLVED = 0.05;
    /** What one step of the solver gains where it is well steered, and the noise's share of the errors from which a hole is harmless. */
    private static final double LAST_GAIN = 3, NOISY = 0.25;
    /** In units of a source's error: a change that is worth another round. */
    private static final double NOTICEABLE = 0.4;

    // In widths, and as a share of the flux: a neighbour that would be taken for a shape.
    private static final double ISOLATED = 1.5;
    static final double BRIGHT_NEIGHBOUR = 0.15;

    final FitSettings settings;
    final Background background;
    final SkyMaps maps;
    final List<FittedSource> sources;
    final double[] widthFactors;
    final List<Progress> history = new ArrayList<>();

    private final List<Imager> imagers;
    private int roundsOfList;
    private int steps;
    private double typicalShift;
    private boolean settled;
    private boolean near;
    /** Takes out the sources that are held. While there are none, each round measures the spectrum. */
    private @Nullable Consumer<float[][]> held;

    /** There is an imager for each band. */
    public SourceFit(SkyMaps maps, List<Imager> imagers, List<FittedSource> sources, FitSettings settings) {
        this.maps = maps;
        this.imagers = imagers;
        this.settings = settings;
        this.sources = new ArrayList<>(sources);
        background = new Background(maps);
        widthFactors = new double[maps.bands()];
        Arrays.fill(widthFactors, 1);
    }

    public List<FittedSource> sources() {
        return List.copyOf(sources);
    }

    public boolean isSettled() {
        return settled;
    }

    public boolean isOver() {
        return history.size() >= settings.maxRounds() || (isSettled() && settings.tolerance() > 0);
    }

    int steps() {
        return steps;
    }

    /** A source of either sign at a peak, with a guess of its fluxes, for {@link #replace}. */
    public FittedSource atPeak(Direction galactic, double[] guessJy) {
        Source source = Source.detected(galactic, Double.NaN, List.of());
        Source[] listed = new Source[imagers.size()];
        Arrays.fill(listed, source);
        @Nullable Image[] images = new Image[listed.length];
        for (int band = 0; band < images.length; band++) {
            Imager imager = imagers.get(band).withWidth(widthFactors[band]);
            images[band] = SourceLists.glimpse(maps.ofBand(band).band(), imager, source, 1);
        }
        FittedSource found = new FittedSource(-1, listed, images, maps.size(), FluxBound.NONE);
        System.arraycopy(guessJy, 0, found.referenceJy, 0, guessJy.length);
        System.arraycopy(guessJy, 0, found.amplitudes, 0, guessJy.length);
        found.setShaped(true);
        return found;
    }

    /** Changes the list. */
    public void replace(List<FittedSource> list) {
        sources.clear();
        sources.addAll(list);
        roundsOfList = 0;
        settled = false;
    }

    /** Empties the list, and from now on takes these sources out of the maps as they stand, under the spectrum as it stands. */
    public void hold(List<FittedSource> list) {
        replace(list);
        Templates fixed = templates().uneven();
        double[] amplitudes = fixed.join(i -> list.get(i).amplitudes);
        held = values -> fixed.apply(amplitudes, -1, values);
        replace(List.of());
    }

    Templates templates() {
        return new Templates(
                maps, Parallel.map(sources.size(), i -> sources.get(i).templates(maps, widthFactors)));
    }

    /** Leaves the maps less the sources in the background. */
    float[][] subtract(Templates templates) {
        Consumer<float[][]> own =
                values -> templates.uneven().apply(templates.join(i -> sources.get(i).amplitudes), -1, values);
        return background.reload(held == null ? own : held.andThen(own));
    }

    /** Whether the last round began near its end. After a longer step, the spectrum that it measured is out of date. */
    public boolean wasNear() {
        return near;
    }

    /** Solves no closer than some share of the errors. */
    public Progress round(double closest, Monitor monitor) {
        roundsOfList++;
        boolean stepping = !settled && roundsOfList <= STEPPING_ROUNDS;
        if (stepping) {
            // A step is measured on the images, so they must be those that a resumed run would draw.
            templates();
            new Moves(this).forEachStep(false, (_, _) -> {});
        }
        Templates templates = templates();
        float[][] values = subtract(templates);
        GaussianSky sky = stepping && held == null ? background.measure() : background.model();
        FluxFit fit = new FluxFit(sky, templates);
        FluxFit.Slope slope = fit.slope(values, background.sky());
        double[] gradient = fit.reduced(slope.downhill(), _ -> true);
        Hessian hessian = new Hessian(sky, templates);
        List<double[][]> own = Parallel.map(sources.size(), hessian::of);
        // Until the sources are out of the spectrum and the sky has followed, the gradient is too rough to show a
        // shape.
        boolean learning = stepping
                && roundsOfList <= LEARNING_ROUNDS
                && (history.size() >= MEASURING_ROUNDS || settings.positions() == FitSettings.Prior.FREE);
        double[] widening = learning ? learn(hessian, own, gradient) : new double[maps.bands()];

        double[] precision =
                templates.join(i -> FluxLimits.precision(sources, i, hessian, own.get(i), gradient, false));
        Posterior posterior = new Posterior(hessian, precision);
        double[][] white = inErrors(posterior, addPriors(templates, precision, own, gradient));
        double distance = FluxFit.distance(white);
        ConjugateGradients.Result solved = fit.solve(
                        slope.downhill(),
                        gradient,
                        precision,
                        posterior,
                        stepping ? Math.clamp(SOLVED_SHARE * distance, closest, 1) : closest,
                        isWellSteered(hessian, own) ? LAST_GAIN : 1,
                        background.sky(),
                        monitor)
                .orFail();
        steps += solved.steps();
        near = distance < NOTICEABLE;
        double[] step = solved.x().amplitudes();

        double squares = 0;
        double tolerance = settings.tolerance() > 0 ? settings.tolerance() : FitSettings.TOLERANCE;
        boolean unfinished =
                history.size() < (settings.fitsShapes() ? MEASURING_ROUNDS : 1) || (stepping && distance > tolerance);
        for (int i = 0; i < sources.size(); i++) {
            FittedSource source = sources.get(i);
            double[] before = Arrays.copyOf(source.amplitudes, source.fields());
            double bounded = FluxLimits.take(source, templates.of(i, step), templates.of(i, gradient), own.get(i));
            // A linear round leaves nothing to do.
            source.moving = stepping ? FluxFit.distance(new double[][] {white[i]}) > 1 / NOTICEABLE : source.moving;

            unfinished |= bounded > NOTICEABLE * Math.sqrt(source.meanExcess()) && !isAlone(i, hessian);
            for (int f = 0; f < before.length; f++) {
                squares += Math.pow(source.amplitudes[f] - before[f], 2);
            }
        }
        if ((history.size() + 1 == MEASURING_ROUNDS || (learning && distance > NOTICEABLE))
                && settings.fitsShapes()
                && settings.positions() != FitSettings.Prior.FREE) {
            // A rough sky must not pass for shapes. Its excess is over a spectrum that falls as the shapes are taken
            // out.
            FitErrors.measureExcess(this, hessian, true);
        }
        if (stepping) {
            unfinished |=
                    history.size() == MEASURING_ROUNDS && new Moves(this).searchAround(hessian, own, typicalShift);
            unfinished |= prepareNext(widening, hessian, own);
        }
        settled |= !unfinished || roundsOfList >= 2 * STEPPING_ROUNDS;
        if (settled) {
            sources.forEach(FittedSource::resetHeld);
        }
        history.add(new Progress(
                history.size() + 1,
                slope.chi2() / maps.usablePixels(),
                slope.chi2(),
                Math.sqrt(squares / Math.max(sources.size() * maps.size(), 1))));
        return history.getLast();
    }

    public Progress round(Monitor monitor) {
        // A user's smaller tolerance tightens the solves in proportion, down to what single precision holds.
        return round(SOLVED * Math.clamp(settings.tolerance() / FitSettings.TOLERANCE, 0.1, 1), monitor);
    }

    /** The solver crawls in a crowd, and in a hole of a sky that stands far above the noise. */
    private boolean isWellSteered(Hessian hessian, List<double[][]> own) {
        return IntStream.range(0, own.size()).noneMatch(i -> FluxLimits.isInCrowd(i, hessian))
                && (IntStream.range(0, maps.size()).allMatch(f -> maps.usableShare(f) == 1)
                        || Samples.median(IntStream.range(0, own.size())
                                        .mapToDouble(i -> hessian.noiseShare(i, own.get(i))))
                                > NOISY);
    }

    /** Adds the priors' part to a gradient. It gives a copy without the modes that are only on their way to being held. */
    private double[] addPriors(Templates templates, double[] precision, List<double[][]> own, double[] gradient) {
        double[] unpulled = gradient.clone();
        for (int i = 0; i < sources.size(); i++) {
            FittedSource source = sources.get(i);
            for (int t = source.fields(), at = templates.start(i) + t; t < source.amplitudes.length; t++, at++) {
                gradient[at] += Double.isFinite(precision[at])
                        ? precision[at] * (source.priorMean(t) - source.amplitudes[t])
                        : 0;
                unpulled[at] = ShapePriors.isPulled(precision[at], own.get(i)[t][t]) ? 0 : gradient[at];
            }
        }
        return unpulled;
    }

    /** By source, a gradient in units of the errors that the sky around gives it. */
    private double[][] inErrors(Posterior posterior, double[] gradient) {
        double[][] white = posterior.whiten(gradient);
        for (int i = 0; i < white.length; i++) {
            double[] own = white[i];
            double scale = 1 / Math.sqrt(Math.max(1, sources.get(i).meanExcess()));
            Arrays.setAll(own, t -> scale * own[t]);
        }
        return white;
    }

    boolean isMasked(FittedSource source) {
        return IntStream.range(0, maps.bands()).anyMatch(band -> isMasked(source, band));
    }

    boolean isMasked(FittedSource source, int band) {
        Image image = source.images[band];
        return image != null && maps.ofBand(band).band().isMasked(image.column().centre());
    }

    private boolean isAlone(int source, Hessian hessian) {
        SourceTemplates own = hessian.templates().sources().get(source);
        return hessian.index().within(own.centre(), ISOLATED * own.fwhm()).length == 1;
    }

    private double[] learn(Hessian hessian, List<double[][]> own, double[] gradient) {
        // A search's cold spots are mostly resolved clusters, whose sizes would raise the point sources' fluxes.
        Predicate<FittedSource> cold = source ->
                settings.isSearch() && Arrays.stream(source.referenceJy).sum() < 0;
        if (sources.stream().anyMatch(cold)) {
            var _ = priors(cold, hessian, own, gradient).learn(widthFactors, false);
        }
        ShapePriors priors = priors(cold.negate(), hessian, own, gradient);
        double[] widening =
                priors.learn(widthFactors, history.size() >= MEASURING_ROUNDS && roundsOfList < LEARNING_ROUNDS - 2);
        typicalShift = priors.typicalShift();
        return widening;
    }

    private ShapePriors priors(
            Predicate<FittedSource> among, Hessian hessian, List<double[][]> own, double[] gradient) {
        int[] shaped = IntStream.range(0, sources.size())
                .filter(i -> sources.get(i).isShaped() && among.test(sources.get(i)))
                .toArray();
        return new ShapePriors(settings, Parallel.map(shaped.length, n -> {
            int i = shaped[n];
            FittedSource source = sources.get(i);
            SourceTemplates templates = hessian.templates().sources().get(i);
            // A pair that may move could pass for one ellipse and a source of no flux.
            boolean paired =
                    settings.positions() == FitSettings.Prior.STATED && FluxLimits.sharing(i, hessian).length > 1;
            boolean isolated = Arrays.stream(hessian.index().within(templates.centre(), ISOLATED * templates.fwhm()))
                    .allMatch(other ->
                            other == i || sources.get(other).brightness() < BRIGHT_NEIGHBOUR * source.brightness());
            return new ShapePriors.Candidate(
                    source,
                    Arrays.stream(own.get(i)).map(double[]::clone).toArray(double[][]::new),
                    hessian.templates().of(i, gradient),
                    isMasked(source) || paired,
                    isolated && !paired && !hessian.isBesideHole(i));
        }));
    }

    /** Chooses the sources whose shapes the next round fits, and answers whether that round is needed for the shapes' sake. */
    private boolean prepareNext(double[] widening, Hessian hessian, List<double[][]> own) {
        if (!settings.fitsShapes()) {
            return false;
        }
        double[] snr = new double[sources.size()];
        for (int i = 0; i < snr.length; i++) {
            FittedSource source = sources.get(i);
            double[] jy = Arrays.copyOf(source.amplitudes, source.fields());
            snr[i] = Math.sqrt(Matrices.form(own.get(i), Arrays.copyOf(jy, own.get(i).length)));
            if (settings.isSearch()) {
                source.keepModesAt(jy);
            }
            System.arraycopy(jy, 0, source.referenceJy, 0, jy.length);
        }
        boolean[] needed = {Arrays.stream(widening).anyMatch(change -> change != 0)};
        Arrays.setAll(widthFactors, band -> widthFactors[band] * Math.sqrt(1 + widening[band]));
        new Moves(this).forEachStep(true, (i, wrong) -> {
            if (wrong * snr[i] > NOTICEABLE * Math.sqrt(sources.get(i).meanExcess())) {
                needed[0] = true;
                sources.get(i).moving = true;
            }
        });
        if (roundsOfList < LEARNING_ROUNDS
                && (history.size() + 1 >= MEASURING_ROUNDS || settings.positions() == FitSettings.Prior.FREE)) {
            boolean asked =
                    settings.positions() == FitSettings.Prior.STATED || settings.positions() == FitSettings.Prior.FREE;
            double least = Math.max(
                    ShapePriors.LEAST_SNR,
                    snr.length > MOST_SHAPED ? Samples.quantile(snr, 1 - (double) MOST_SHAPED / snr.length) : 0);
            for (int i = 0; i < snr.length; i++) {
                FittedSource source = sources.get(i);
                // A faint source still loses flux at a rough position.
                boolean rough = asked || snr[i] * Math.sqrt(typicalShift) > NOTICEABLE / 2 * source.sigma();

                boolean shaped = snr[i] > 0
                        && !FluxLimits.isInCrowd(i, hessian)
                        && (source.isShaped() || snr[i] > least || rough);
                needed[0] |= shaped && !source.isShaped() && typicalShift > 0;
                source.setShaped(shaped);
            }
        }
        return needed[0];
    }

    /** The filter over what the fit leaves. */
    public MatchedFilter filter() {
        subtract(templates());
        return new MatchedFilter(background);
    }

    /** Each source's Hessian, as if it were alone. */
    public List<double[][]> information() {
        return Parallel.map(sources.size(), new Hessian(background.model(), templates())::of);
    }

    /** The Fourier transform of a point source in each band, with these fluxes, for the filter on one band's pixels. */
    public List<DoubleUnaryOperator> pointSource(double[] jy, int target) {
        return IntStream.range(0, maps.bands())
                .<DoubleUnaryOperator>mapToObj(band -> {
                    SkyMaps.Field field = maps.ofBand(band);
                    Imager imager = imagers.get(band).withWidth(widthFactors[band]);
                    DoubleUnaryOperator transform =
                            imager.transform(Source.detected(new Direction(1, 0, 0), 0, List.of()));
                    double height = jy[band]
                            * imager.stated().perJansky()
                            / (field.unit()
                                    * field.pixels().pixelSide()
                                    * maps.ofBand(target).pixels().pixelSide());
                    return l -> height * transform.applyAsDouble(l);
                })
                .toList();
    }

    @Override
    public void visit(State state) throws IOException {
        Checkpoints.visitHistory(state, history, settings.maxRounds());
        boolean sameBuild =
                state.number("build", Spsr.build().hashCode()) == Spsr.build().hashCode();
        // Another build may end elsewhere.
        settled = state.number("settled", settled ? 1 : 0) != 0 && sameBuild;
        roundsOfList = (int) state.number("rounds", roundsOfList);
        steps = (int) state.number("steps", steps);
        typicalShift = state.number("typicalShift", typicalShift);
        state.doubles("widthFactors", widthFactors);
        FittedSource.visit(sources, state);

        background.visit(state);
    }
}
