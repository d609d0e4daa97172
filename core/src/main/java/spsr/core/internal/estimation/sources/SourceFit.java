package spsr.core.internal.estimation.sources;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.Spsr;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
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
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/**
 * Fits a list of sources to some maps, in rounds. Each round measures the sky's spectrum from what the last one left, learns the
 * priors of the shapes, and solves for all amplitudes and the sky.
 */
public final class SourceFit implements Checkpoints.Resumable {
    // The rounds after which the priors, and then the images and the spectrum, stay as they are. The rest is linear,
    // and must end.
    static final int LEARNING_ROUNDS = 11;
    private static final int STEPPING_ROUNDS = 16;
    /** The first spectrum holds the sources, and the second is the first without them. */
    static final int MEASURING_ROUNDS = 2;

    // In units of the errors: how closely a round solves, as a share of the step before it and at the closest.
    private static final double SOLVED_SHARE = 0.04;
    private static final double SOLVED = 0.05;
    /** What one step of the solver gains where it is well steered, and the noise's share of the errors from which a hole is harmless. */
    private static final double LAST_GAIN = 3, NOISY = 0.25;
    /** In units of a source's error: a change that is worth another round. */
    static final double NOTICEABLE = 0.4;

    /** Of its square. An image that has less on observed pixels is above 2% of its peak on the rim. */
    private static final double WHOLE = 1 - 1e-4;
    /** Times the median size of a map's values, which makes 5σ. Under a fainter source, the sky is the greater part. */
    private static final double OUTSHINES = 7.5;

    // In widths, and as a share of the flux: a neighbour that would be taken for a shape.
    static final double ISOLATED = 1.5;
    static final double BRIGHT_NEIGHBOUR = 0.15;

    final FitSettings settings;
    final Background background;
    final SkyMaps maps;
    final List<FittedSource> sources;
    final double[] widthFactors;
    final List<Progress> history = new ArrayList<>();
    int roundsOfList;
    /** The variance on one axis by which a typical source is off its listed position. */
    double typicalShift;

    private final List<Imager> imagers;
    private int steps;
    private boolean settled;
    private boolean near;
    private boolean surveyed;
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

    /** They come first. */
    int listed() {
        return (int) sources.stream().filter(FittedSource::isListed).count();
    }

    int steps() {
        return steps;
    }

    /** A source of either sign at a peak, with a guess of its fluxes, for {@link #replace}. */
    public FittedSource atPeak(Direction galactic, double[] guessJy) {
        return SourceLists.atPeak(
                maps,
                IntStream.range(0, maps.bands())
                        .mapToObj(band -> imagers.get(band).withWidth(widthFactors[band]))
                        .toList(),
                galactic,
                guessJy);
    }

    Frame frame(int band) {
        return imagers.get(band).frame();
    }

    /** The rounds of this list before the present one. A search changes its list all the time, and counts all of its rounds. */
    int roundsBefore() {
        return settings.isSearch() ? history.size() : roundsOfList - 1;
    }

    /** Whether the last round has measured the scatter around the sources as they stand. */
    boolean hasSurveyed() {
        return surveyed;
    }

    /** Adds the unlisted sources, if there are any. The spectrum is then as after a first round. */
    private boolean takeUp(UnlistedSources unlisted) {
        boolean taken = !unlisted.found().isEmpty() && history.size() < STEPPING_ROUNDS;
        if (taken) {
            sources.addAll(unlisted.found());
            roundsOfList = 1;
        }
        return taken;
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
        GaussianSky sky = stepping && held == null ? background.measure(this::onRims) : background.model();
        FluxFit fit = new FluxFit(sky, templates);
        FluxFit.Slope slope = fit.slope(values, background.sky());
        double[] gradient = fit.reduced(slope.downhill(), _ -> true);
        Hessian hessian = new Hessian(sky, templates);
        List<double[][]> own = Parallel.map(sources.size(), hessian::of);
        // Until the sources are out of the spectrum and the sky has followed, the gradient is too rough to show a
        // shape.
        boolean learning = stepping
                && roundsOfList <= LEARNING_ROUNDS
                && (roundsBefore() >= MEASURING_ROUNDS || settings.isSearch());
        ShapeLearning shapes = new ShapeLearning(this, hessian, own);
        double[] widening = learning ? shapes.learn(gradient) : new double[maps.bands()];

        double[] precision =
                templates.join(i -> FluxLimits.precision(sources, i, hessian, own.get(i), gradient, false));
        Posterior posterior = new Posterior(hessian, precision);
        double[][] white = inErrors(posterior, addPriors(templates, precision, own, gradient));
        double distance = FluxFit.distance(white);
        double tolerance = settings.tolerance() > 0 ? settings.tolerance() : FitSettings.TOLERANCE;
        boolean unfinished =
                roundsBefore() < (shapes.areFitted() ? MEASURING_ROUNDS : 1) || (stepping && distance > tolerance);
        FluxFit.Stop stop = stop(distance, closest, stepping, unfinished, isWellSteered(hessian, own));
        ConjugateGradients.Result solved = fit.solve(
                        slope.downhill(), gradient, precision, posterior, stop, background.sky(), monitor)
                .orFail();
        steps += solved.steps();
        near = distance < NOTICEABLE;
        double[] step = solved.x().amplitudes();

        double squares = 0;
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
        // A rough sky must not pass for shapes. Its excess is over a spectrum that falls as the shapes are taken out.
        boolean rough = (roundsBefore() + 1 == MEASURING_ROUNDS || (learning && distance > NOTICEABLE))
                && shapes.areFitted()
                && !settings.isSearch();
        UnlistedSources unlisted = rough ? LocalScatter.measure(this, hessian, true) : null;
        if (stepping) {
            unfinished |=
                    roundsBefore() == MEASURING_ROUNDS && new Moves(this).searchAround(hessian, own, typicalShift);
            unfinished |= shapes.prepareNext(widening);
        }
        conclude(unfinished, unlisted);
        history.add(new Progress(
                history.size() + 1,
                slope.chi2() / maps.usablePixels(),
                slope.chi2(),
                Math.sqrt(squares / Math.max(own.size() * maps.size(), 1))));
        return history.getLast();
    }

    /** The pixels of the bright sources that a hole or an edge cuts. The solver would take long to get them out of the sky beyond it. */
    private IntStream onRims(int field) {
        float[] map = background.values()[field];
        double bright = OUTSHINES
                * Samples.median(
                        Samples.of(map.length, p -> maps.field(field).isObserved(p) ? Math.abs(map[p]) : Double.NaN));
        return sources.stream()
                .map(source -> source.images[maps.band(field)])
                .filter(Objects::nonNull)
                .map(Image::column)
                .filter(column -> maps.field(field).band().observedShare(column) < WHOLE)
                .filter(column -> Arrays.stream(column.pixels()).anyMatch(p -> Math.abs(map[p]) > bright))
                .flatMapToInt(column -> Arrays.stream(column.pixels()));
    }

    /** The distance that a round has to go, and the closest that it need come, are in units of the errors. */
    private FluxFit.Stop stop(
            double distance, double closest, boolean stepping, boolean unfinished, boolean wellSteered) {
        double lastGain = wellSteered ? LAST_GAIN : 1;
        // The slowest sources need no more steps if they are near their end. On rims, they can wait for another round.
        int patience = distance < lastGain * closest
                ? 1
                : unfinished && stepping && hasHoles() && !settings.isSearch()
                        ? 1 << (roundsOfList - 1)
                        : Integer.MAX_VALUE;
        return new FluxFit.Stop(
                stepping ? Math.clamp(SOLVED_SHARE * distance, closest, 1) : closest, lastGain, patience);
    }

    /** Settles the fit if nothing is left to do, unless its last look at the map shows unlisted sources. */
    private void conclude(boolean unfinished, @Nullable UnlistedSources seen) {
        boolean ends = !settled && (!unfinished || roundsOfList >= 2 * STEPPING_ROUNDS);
        if (settled || ends) {
            sources.forEach(FittedSource::resetHeld);
        }
        surveyed = ends && !settings.isSearch();
        UnlistedSources unlisted =
                surveyed ? LocalScatter.measure(this, new Hessian(background.model(), templates()), false) : seen;
        boolean longer = unlisted != null && takeUp(unlisted);
        settled |= ends && !longer;
        surveyed &= !longer;
    }

    public Progress round(Monitor monitor) {
        // A user's smaller tolerance tightens the solves in proportion, down to what single precision holds.
        return round(SOLVED * Math.clamp(settings.tolerance() / FitSettings.TOLERANCE, 0.1, 1), monitor);
    }

    private boolean hasHoles() {
        return IntStream.range(0, maps.size()).anyMatch(f -> maps.usableShare(f) < 1);
    }

    /** The solver crawls in a crowd, and in a hole of a sky that stands far above the noise. */
    private boolean isWellSteered(Hessian hessian, List<double[][]> own) {
        return IntStream.range(0, own.size()).noneMatch(i -> FluxLimits.isInCrowd(i, hessian))
                && (!hasHoles()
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
        if (state.format() > Checkpoints.ALL_LISTED) {
            visitUnlisted(state);
        }
        FittedSource.visit(sources, state);
        background.visit(state);
    }

    private void visitUnlisted(State state) throws IOException {
        List<Direction> known = sources.stream()
                .filter(source -> !source.isListed())
                .map(source -> source.listed[0].galactic())
                .toList();
        double count = state.number("unlisted", known.size());
        for (int i = 0; i < count; i++) {
            double[] xyz = i < known.size()
                    ? new double[] {
                        known.get(i).x(), known.get(i).y(), known.get(i).z()
                    }
                    : new double[3];
            state.doubles("peak", xyz);
            if (i >= known.size()) {
                sources.add(atPeak(new Direction(xyz[0], xyz[1], xyz[2]), new double[maps.size()]));
            }
        }
    }
}
