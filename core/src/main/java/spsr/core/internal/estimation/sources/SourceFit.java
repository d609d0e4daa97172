package spsr.core.internal.estimation.sources;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.Spsr;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.NonNegative;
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
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Gaussian;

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
    private static final double SOLVED = 0.02;
    /** In units of a source's error: a change that is worth another round. */
    private static final double NOTICEABLE = 0.4;

    /** In widths. Closer sources can trade flux, and would without end in a crowd, if no prior held them to what they have. */
    private static final double CROWDED = 0.8;
    /** In widths, and as a share of the flux: a neighbour that would be taken for a shape. */
    private static final double ISOLATED = 1.5;

    /** In widths, the error of positions that may miss their sources; and the S/N under which one may have been missed. */
    private static final double ROUGH = 0.17, FAINT = 3;

    private static final double BRIGHT_NEIGHBOUR = 0.15;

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

    Templates templates() {
        return new Templates(
                maps, Parallel.map(sources.size(), i -> sources.get(i).templates(maps, widthFactors)));
    }

    /** Leaves the maps less the sources in the background. */
    float[][] subtract(Templates templates) {
        return background.reload(values ->
                templates.uneven().apply(templates.join(i -> sources.get(i).amplitudes), -1, values));
    }

    /** Solves no closer than some share of the errors. */
    public Progress round(double closest, Monitor monitor) {
        roundsOfList++;
        boolean stepping = !settled && roundsOfList <= STEPPING_ROUNDS;
        if (stepping) {
            // A step is measured on the images, so they must be those that a resumed run would draw.
            templates();
            forEachStep(false, (_, _) -> {});
        }
        Templates templates = templates();
        float[][] values = subtract(templates);
        GaussianSky sky = stepping ? background.measure() : background.model();
        FluxFit fit = new FluxFit(sky, templates);
        FluxFit.Slope slope = fit.slope(values, background.sky());
        double[] gradient = slope.downhill().amplitudes();
        Hessian hessian = new Hessian(sky, templates);
        List<double[][]> own = Parallel.map(sources.size(), hessian::of);
        // Until the sources are out of the spectrum and the sky has followed, the gradient is too rough to show a
        // shape.
        boolean learning = stepping
                && roundsOfList <= LEARNING_ROUNDS
                && (history.size() >= MEASURING_ROUNDS || settings.positions() == FitSettings.Prior.FREE);
        double[] widening = learning ? learn(hessian, own, gradient) : new double[maps.bands()];

        double[] precision = templates.join(i -> precision(i, hessian, own.get(i), gradient, false));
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
        Posterior posterior = new Posterior(hessian, precision);
        double[][] white = posterior.whiten(unpulled);
        for (int i = 0; i < white.length; i++) {
            double[] ofSource = white[i];
            double scale = 1 / Math.sqrt(Math.max(1, sources.get(i).meanExcess()));
            Arrays.setAll(ofSource, t -> scale * ofSource[t]);
        }
        double distance = FluxFit.distance(white);
        ConjugateGradients.Result solved = fit.solve(
                        slope.downhill(),
                        precision,
                        posterior,
                        stepping ? Math.clamp(SOLVED_SHARE * distance, closest, 1) : closest,
                        background.sky(),
                        monitor)
                .orFail();
        steps += solved.steps();
        double[] step = solved.x().amplitudes();

        double squares = 0;
        double tolerance = settings.tolerance() > 0 ? settings.tolerance() : FitSettings.TOLERANCE;
        boolean unfinished =
                history.size() < (settings.fitsShapes() ? MEASURING_ROUNDS : 1) || (stepping && distance > tolerance);
        for (int i = 0; i < sources.size(); i++) {
            FittedSource source = sources.get(i);
            double[] before = Arrays.copyOf(source.amplitudes, source.fields());
            double bounded = take(source, templates.of(i, step), templates.of(i, gradient), own.get(i));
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
            unfinished |= history.size() == MEASURING_ROUNDS && searchAround(hessian, own);
            unfinished |= prepareNext(widening, own);
        }
        if (Boolean.getBoolean("trace"))
            System.err.printf(
                    "round %d %s distance %.3f steps %d shaped %d free %d moving %d widths %s reach %d%n",
                    history.size() + 1,
                    settled,
                    distance,
                    solved.steps(),
                    sources.stream().filter(FittedSource::isShaped).count(),
                    sources.stream()
                            .mapToLong(s -> Arrays.stream(s.precision)
                                    .skip(s.fields())
                                    .filter(Double::isFinite)
                                    .count())
                            .sum(),
                    sources.stream().filter(s -> s.moving).count(),
                    Arrays.toString(widthFactors),
                    sky.covariance().reach());
        settled |= !unfinished || roundsOfList >= 2 * STEPPING_ROUNDS;
        history.add(new Progress(
                history.size() + 1,
                slope.chi2() / maps.usablePixels(),
                slope.chi2(),
                Math.sqrt(squares / Math.max(sources.size() * maps.size(), 1))));
        return history.getLast();
    }

    public Progress round(Monitor monitor) {
        return round(SOLVED, monitor);
    }

    /** Whether the fit has changed too little since the scatter around the sources was measured for that to be done again. */
    boolean knowsExcess() {
        return settings.fitsShapes() && isSettled() && history.size() == MEASURING_ROUNDS + 1;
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
        int[] shaped = IntStream.range(0, sources.size())
                .filter(i -> sources.get(i).isShaped())
                .toArray();
        ShapePriors priors = new ShapePriors(settings, Parallel.map(shaped.length, n -> {
            int i = shaped[n];
            FittedSource source = sources.get(i);
            SourceTemplates templates = hessian.templates().sources().get(i);
            boolean masked = isMasked(source);
            boolean isolated = Arrays.stream(hessian.index().within(templates.centre(), ISOLATED * templates.fwhm()))
                    .allMatch(other ->
                            other == i || brightness(sources.get(other)) < BRIGHT_NEIGHBOUR * brightness(source));
            return new ShapePriors.Candidate(
                    source,
                    Arrays.stream(own.get(i)).map(double[]::clone).toArray(double[][]::new),
                    hessian.templates().of(i, gradient),
                    masked,
                    isolated && !hessian.isBesideHole(i));
        }));
        double[] widening = priors.learn(maps.bands(), roundsOfList < LEARNING_ROUNDS - 2);
        typicalShift = priors.typicalShift();
        return widening;
    }

    private static double brightness(FittedSource source) {
        return Math.sqrt(Matrices.dot(source.referenceJy, source.referenceJy));
    }

    /**
     * Of one source's amplitudes. A crowded flux has a prior about where it stands, as wide as the flux that the crowd holds. It
     * steadies the steps, has no say in where they end, and keeps the errors within what the bound allows.
     */
    double[] precision(int i, Hessian hessian, double[][] own, double[] gradient, boolean released) {
        FittedSource source = sources.get(i);
        SourceTemplates templates = hessian.templates().sources().get(i);
        double[] precision = source.precision.clone();
        int[] near = hessian.index().within(templates.centre(), CROWDED * templates.fwhm());
        for (int f = 0; f < source.fields(); f++) {
            double crowdJy =
                    own[f][f] > 0 ? Math.abs(gradient[hessian.templates().start(i) + f]) / own[f][f] : 0;
            for (int other : near) {
                crowdJy += Math.abs(sources.get(other).amplitudes[f]);
            }
            // A flux that is spread evenly up to the crowd's has a third of its square for a variance. Signed fluxes
            // have no such limit.
            double width =
                    (source.bound == FluxBound.NONE ? 10 : 1) * (crowdJy / Math.sqrt(3) + 5 / Math.sqrt(own[f][f]));
            boolean held = own[f][f] <= 0 || (!released && Double.isInfinite(precision[f]));
            precision[f] =
                    held ? Double.POSITIVE_INFINITY : near.length > 1 || source.glimpsed ? 1 / (width * width) : 0;
        }
        return precision;
    }

    /** Takes a source's step, and then the bound. It gives how far the bound moved the fluxes, in their errors. */
    private static double take(FittedSource source, double[] step, double[] gradient, double[][] own) {
        int fields = source.fields();
        for (int t = 0; t < step.length; t++) {
            boolean pulled = t >= fields
                    && Double.isFinite(source.precision[t])
                    && ShapePriors.isPulled(source.precision[t], own[t][t]);
            source.amplitudes[t] = pulled ? source.priorMean(t) : source.amplitudes[t] + step[t];
            source.precision[t] = pulled ? Double.POSITIVE_INFINITY : source.precision[t];
        }
        double[] free = Arrays.copyOf(source.amplitudes, fields), change = new double[fields];
        double[][] matrix = Matrices.of(fields, (a, b) -> own[a][b]);
        Arrays.fill(source.slope, 0);
        if (IntStream.range(0, fields).anyMatch(f -> own[f][f] > 0 && !source.bound.isFree(free[f]))) {
            double[] right = Matrices.times(matrix, free);
            Arrays.setAll(right, f -> right[f] + (Double.isFinite(source.precision[f]) ? 0 : gradient[f]));
            double[] bounded = NonNegative.solve(matrix, right, 0), met = Matrices.times(matrix, bounded);
            for (int f = 0; f < fields; f++) {
                change[f] = bounded[f] - free[f];
                source.amplitudes[f] = bounded[f];
                source.slope[f] = bounded[f] > 0 ? 0 : right[f] - met[f];
                source.precision[f] = bounded[f] > 0 ? 0 : Double.POSITIVE_INFINITY;
            }
        }
        return Math.sqrt(Matrices.form(matrix, change));
    }

    /**
     * A source that is listed a beam away from its place may show no flux there, and so no way to go. Where positions are that rough,
     * each source that seems faint moves to the most probable peak of the matched filter. It answers whether any did.
     */
    private boolean searchAround(Hessian hessian, List<double[][]> own) {
        int band = IntStream.range(0, maps.bands())
                .boxed()
                .min(Comparator.comparingDouble(b -> maps.ofBand(b).band().beamWidth()))
                .orElseThrow();
        Observation sky = maps.ofBand(band).band();
        if (settings.positions() == FitSettings.Prior.FREE
                || typicalShift < FittedSource.variance(ROUGH * sky.beamWidth())) {
            return false;
        }
        double[] jy = new double[maps.bands()];
        Arrays.setAll(jy, b -> maps.areCorrelated(b, band) ? 1 : 0);
        subtract(hessian.templates());
        MatchedFilter.Scores scores = new MatchedFilter(background).of(band, pointSource(jy, band));
        return Parallel.map(sources.size(), i -> {
                    FittedSource source = sources.get(i);
                    Image image = source.images[band];
                    double snr = Math.sqrt(Matrices.form(
                            own.get(i),
                            Arrays.copyOf(Arrays.copyOf(source.amplitudes, jy.length), source.amplitudes.length)));
                    double variance = settings.positions() == FitSettings.Prior.STATED
                            ? Math.pow(settings.positionErrorRad(source.listed[0]), 2)
                            : typicalShift;
                    if (image == null || snr > FAINT || variance == 0) {
                        return false;
                    }
                    Direction listed = image.imager().centre(source.listed[band]);
                    int best = -1;
                    // Twice the log of the posterior. A peak must beat the source as it stands by more than chance
                    // would.
                    double most = snr * snr / source.excess[band] + 2;
                    for (int pixel : sky.grid().disc(listed, 4 * Math.sqrt(variance))) {
                        double z = scores.values()[pixel],
                                odds =
                                        z * Math.abs(z) / source.excess[band]
                                                - sky.grid().direction(pixel).chord2(listed) / variance;
                        best = odds > most ? pixel : best;
                        most = odds > most ? odds : most;
                    }
                    if (best >= 0) {
                        double flux = scores.values()[best] / scores.unit().applyAsDouble(best);
                        source.moveTo(
                                image.imager()
                                        .frame()
                                        .to(Frame.GALACTIC, sky.grid().direction(best)),
                                flux,
                                1 / variance);
                    }
                    return best >= 0;
                })
                .contains(true);
    }

    /** Chooses the sources whose shapes the next round fits, and answers whether that round is needed for the shapes' sake. */
    private boolean prepareNext(double[] widening, List<double[][]> own) {
        if (!settings.fitsShapes()) {
            return false;
        }
        double[] snr = new double[sources.size()];
        for (int i = 0; i < snr.length; i++) {
            FittedSource source = sources.get(i);
            double[] jy = Arrays.copyOf(source.amplitudes, source.fields());
            snr[i] = Math.sqrt(Matrices.form(own.get(i), Arrays.copyOf(jy, own.get(i).length)));
            System.arraycopy(jy, 0, source.referenceJy, 0, jy.length);
        }
        boolean[] needed = {Arrays.stream(widening).anyMatch(change -> change != 0)};
        Arrays.setAll(widthFactors, band -> widthFactors[band] * Math.sqrt(1 + widening[band]));
        forEachStep(true, (i, wrong) -> {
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
                boolean shaped = snr[i] > 0 && (source.isShaped() || snr[i] > least || rough);
                needed[0] |= shaped && !source.isShaped() && typicalShift > 0;
                source.setShaped(shaped);
            }
        }
        return needed[0];
    }

    /** Tells of each source how much of it the modes have wrong, and unless it is a dry run takes its Gauss-Newton step. */
    private void forEachStep(boolean dryRun, BiConsumer<Integer, Double> wrong) {
        List<Direction> listed =
                sources.stream().map(source -> source.listed[0].galactic()).toList();
        DirectionIndex index = new DirectionIndex(listed);
        for (int i = 0; i < listed.size(); i++) {
            FittedSource source = sources.get(i);
            if (source.isShaped()) {
                int own = i;
                double beam = source.seen()
                        .mapToDouble(
                                image -> image.imager().beam(image.source()).fwhm())
                        .max()
                        .orElseThrow();
                double largest = settings.sizes() == FitSettings.Prior.LEARNED
                        ? 2 * beam
                        : Math.clamp(Math.toRadians(2), 2 * beam, 10 * beam);
                wrong.accept(i, source.step(wanted -> allowed(own, wanted, listed, index), largest, dryRun));
            }
        }
    }

    /** Two sources may close half of their distance, or come within half a beam, but no more: they could not be told apart. */
    private Direction allowed(int source, Direction wanted, List<Direction> listed, DirectionIndex index) {
        Direction origin = listed.get(source);
        double distance = origin.angleTo(wanted), beam = sources.get(source).sigma() / Gaussian.SIGMA_PER_FWHM;
        double share = 1;
        for (int other : index.within(origin, 2 * distance + beam)) {
            double apart = origin.angleTo(listed.get(other));
            double closed = apart - wanted.angleTo(listed.get(other)),
                    most = Math.max(apart / 4, (apart - beam / 2) / 2);
            boolean matters = brightness(sources.get(other)) > BRIGHT_NEIGHBOUR * brightness(sources.get(source));
            share = other != source && matters && closed > most ? Math.min(share, most / closed) : share;
        }
        return share == 1
                ? wanted
                : origin.offset(share * wanted.dot(origin.east()), share * wanted.dot(origin.north()));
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
