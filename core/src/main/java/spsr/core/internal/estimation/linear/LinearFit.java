package spsr.core.internal.estimation.linear;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.Unknowns;
import spsr.core.internal.estimation.fit.FluxFit;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.fit.Posterior;
import spsr.core.internal.estimation.fit.SourceTemplates;
import spsr.core.internal.estimation.fit.Templates;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.CrossSpectra;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.FittedModel;
import spsr.core.internal.model.sky.FourierImage;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Fits signed fluxes and free shapes to any map, under the covariance and the priors of a {@link FittedModel}. The solver repeats
 * steps that were recorded once, so the result is linear in the map however early it stops. Maps are in the observation's unit,
 * and are read only in its observed pixels. One thread may use it at a time.
 */
public final class LinearFit {
    /** In units of the errors. The correction that follows the last step takes most of this away. */
    private static final double RECORDED = 0.1;

    /** A map that the recorded steps leave further from its end is solved afresh. */
    private static final double ACCEPTED = 3 * RECORDED;

    /** How far a result may be from linear. */
    private static final double LINEAR = 1e-4;

    /** Times the recorded steps: those that a fresh solve may take to get there. */
    private static final int PATIENCE = 2;

    /** In their errors, the amplitudes that are added to the data for the recording, so that any source may be bright in a later map. */
    private static final double TRIAL = 30;

    /** Of the usable pixels. The mean of fewer would be the sky's, and no zero level. */
    private static final double LEAST_BLANK = 0.05;

    private final Observation observation;
    private final SkyMaps maps;
    private final Background background;
    private final List<FittedModel.Drawn> drawn;
    private final Templates templates;
    private final double[] precision;
    private final Posterior posterior;
    private final FluxFit fit;
    /** The pixels that have no say in a map's zero level. */
    private final BitSet notBlank;

    private @Nullable NoiseErrors noiseErrors;

    /**
     * What the data add to the model, once and for all.
     *
     * @param galaxy weights whose sum over a map less its sources is 1 with the data's extended sources, and about 0 with none;
     *     empty if those changed no flux
     * @param confusionJy by source, what those extended sources take from its linear flux
     */
    public record Recording(List<ConjugateGradients.Step> steps, float[] galaxy, double[] confusionJy) {}

    /**
     * What one map holds.
     *
     * @param fluxJy of the sources, and then of the {@link BlankPlaces}
     * @param sources the map of those that are subtracted
     * @param replayed false if the recorded steps did not suffice
     */
    public record Found(double[] amplitudes, double[] fluxJy, float[] sources, boolean replayed) {}

    /** Of the observation's map, only the missing pixels count. */
    public LinearFit(Observation observation, Imager imager, FittedModel model) {
        this.observation = observation;
        maps = SkyMaps.of(List.of(observation), new SkyMaps.Layout(new int[1], new int[] {model.lmax()}, true));
        background = new Background(maps);
        GaussianSky sky = background.adopt(new CrossSpectra(new double[][][] {{model.power()}}));
        drawn = Stream.concat(model.sources().stream(), BlankPlaces.place(observation, imager, model).stream())
                .toList();
        templates = new Templates(maps, Parallel.map(drawn.size(), i -> templates(drawn.get(i), imager)));
        precision = templates.join(i -> drawn.get(i).priors().stream()
                .mapToDouble(FittedModel.ModePrior::precision)
                .toArray());
        posterior = new Posterior(new Hessian(sky, templates), precision);
        fit = new FluxFit(sky, templates);
        notBlank = maps.isSlowOnConstants() && observation.filter().equals(MapFilter.NONE)
                ? underSources(model.sources().size())
                : maps.field(0).unusable();
    }

    /** With the unusable ones; or those alone, where the sources leave too few. */
    private BitSet underSources(int count) {
        BitSet unusable = maps.field(0).unusable(), under = (BitSet) unusable.clone();
        IntStream.range(0, count)
                .flatMap(i -> Arrays.stream(image(templates, i).pixels()))
                .forEach(under::set);
        return observation.map().length - under.cardinality() > LEAST_BLANK * maps.usablePixels() ? under : unusable;
    }

    /** The heap that one takes, with its observation and its recording. */
    public static long memoryBytes(Imager imager, FittedModel model) {
        Pixels grid = imager.grid();
        long images = model.sources().stream()
                .mapToLong(own -> 2000
                        + (own.priors().size() > 1 ? 3 : 1)
                                * imager.stated()
                                        .columnBytes(Math.hypot(
                                                imager.with(own.stretch())
                                                        .beam(own.source())
                                                        .fwhm(),
                                                own.sizeRad())))
                .sum();
        return SkyMaps.memoryBytes(List.of(grid), new int[] {model.lmax()}, false)
                + (Double.BYTES + 2L * Float.BYTES) * grid.pixels()
                + images
                + BlankPlaces.COUNT
                        * imager.stated().columnBytes(imager.stated().fwhm());
    }

    private SourceTemplates templates(FittedModel.Drawn own, Imager plain) {
        Imager imager = plain.with(own.stretch());
        Image image = Image.in(observation, imager, own.source(), imager.column(own.source()));
        return new SourceTemplates(
                own.galactic(),
                new Image[] {own.priors().size() > 1 ? image.withModes() : image},
                own.priors().stream()
                        .map(prior -> SourceTemplates.Template.in(0, 1, prior.mode(), 1))
                        .toList());
    }

    /**
     * Finds the steps that the data need. The run told the sources in the mask from the extended ones by a fit that is not linear.
     * To give its fluxes all the same, the difference is added in proportion to how much of those extended sources a map holds.
     *
     * @param fluxJy the run's
     * @param extended the run's map of the extended sources, or an empty one
     */
    public Recording record(double[] data, double[] fluxJy, double[] extended, Monitor monitor) {
        float[] bright = paintAll(posterior.draw(new SplittableRandom(1), _ -> TRIAL * TRIAL));
        List<ConjugateGradients.Step> steps = ConjugateGradients.record(
                equations(RECORDED), equations(LINEAR), downhill(p -> data[p] + bright[p]), monitor);
        Recording plain = new Recording(steps, new float[0], new double[0]);
        if (Arrays.stream(extended).allMatch(value -> value == 0)) {
            return plain;
        }
        Found linear = apply(p -> data[p], plain, monitor);
        double[] confusionJy = new double[fluxJy.length];
        Arrays.setAll(
                confusionJy,
                i -> observation.isMasked(image(templates, i).centre()) ? fluxJy[i] - linear.fluxJy[i] : 0);
        float[] galaxy = filterFor(extended, monitor);
        double ofData = share(galaxy, p -> data[p], linear.sources);
        Fields.set(galaxy, p -> galaxy[p] / ofData);
        return ofData > 0 ? new Recording(steps, galaxy, confusionJy) : plain;
    }

    /** C⁻¹ of a map, inside the mask, and blind to the zero level. */
    private float[] filterFor(double[] map, Monitor monitor) {
        float[][] values = load(p -> map[p]);
        double power = Fields.dot(values, values);
        // Any weights would do, and better ones only make the sum less noisy.
        float[] weighted = background
                .model()
                .solve(values, 1e-4 * power, ConjugateGradients.MOST_STEPS, monitor)
                .weighted()[0];
        IntPredicate inside =
                p -> observation.extended().get(p) && maps.field(0).isObserved(p);
        float[] weights = new float[map.length];
        Fields.set(weights, p -> inside.test(p) ? weighted[p] / maps.unit(0, p) : 0);
        double mean =
                Parallel.total(map.length, p -> weights[p]) / Parallel.total(map.length, p -> inside.test(p) ? 1 : 0);
        Fields.set(weights, p -> inside.test(p) ? weights[p] - mean : 0);
        return weights;
    }

    private static double share(float[] galaxy, IntToDoubleFunction map, float[] sources) {
        return Parallel.total(galaxy.length, p -> galaxy[p] == 0 ? 0 : galaxy[p] * (map.applyAsDouble(p) - sources[p]));
    }

    public Found apply(IntToDoubleFunction map, Recording recording, Monitor monitor) {
        double[] x = new double[templates.size()];
        boolean replayed = improve(x, map, recording, monitor);
        if (observation.filter() instanceof FourierImage) {
            // The steps know only the part of a source's stripes that lies on its own tile.
            float[] first = paintAll(x);
            replayed &= improve(x, p -> map.applyAsDouble(p) - first[p], recording, monitor);
        }
        if (recording.galaxy.length > 0) {
            double share = share(recording.galaxy, map, paint(x));
            for (int i = 0; i < recording.confusionJy.length; i++) {
                x[templates.start(i)] += share * recording.confusionJy[i];
            }
        }
        double[] fluxJy = IntStream.range(0, drawn.size())
                .mapToDouble(i -> x[templates.start(i)])
                .toArray();
        return new Found(x, fluxJy, paint(x), replayed);
    }

    /** Adds to some amplitudes what a map less their sources holds, and answers whether the recorded steps sufficed. */
    private boolean improve(double[] x, IntToDoubleFunction left, Recording recording, Monitor monitor) {
        Supplier<Unknowns> start = () -> {
            Unknowns downhill = downhill(left);
            double[] gradient = downhill.amplitudes();
            Arrays.setAll(gradient, i -> x[i] == 0 ? gradient[i] : gradient[i] - precision[i] * x[i]);
            return downhill;
        };
        ConjugateGradients.Result replay =
                ConjugateGradients.replay(equations(ACCEPTED), start.get(), recording.steps, monitor);
        List<ConjugateGradients.Result> parts = List.of(replay);
        if (!replay.converged()) {
            // Where the sky lies far above the noise, a hole's rim may never come as close as linearity asks.
            Unknowns residual = start.get();
            int patience = PATIENCE * Math.max(recording.steps.size(), 100);
            parts = List.of(
                    ConjugateGradients.solve(equations(LINEAR), residual, patience, monitor),
                    ConjugateGradients.solve(equations(RECORDED), residual, ConjugateGradients.MOST_STEPS, monitor)
                            .orFail());
        }
        parts.forEach(part -> Matrices.addScaled(1, part.x().amplitudes(), x, x.length));
        return replay.converged();
    }

    private ConjugateGradients.Equations equations(double tolerance) {
        return fit.equations(precision, posterior, tolerance);
    }

    /** From no sources, and the sky that even noise would give. */
    private Unknowns downhill(IntToDoubleFunction map) {
        float[][] values = load(map);
        return fit.slope(values, background.model().guess(values)).downhill();
    }

    private float[][] load(IntToDoubleFunction map) {
        SkyMaps.Field field = maps.field(0);
        float[][] values = background.values();
        double mean = Parallel.total(values[0].length, p -> notBlank.get(p) ? 0 : map.applyAsDouble(p))
                / (values[0].length - notBlank.cardinality());
        double scale = 1 / field.unit();
        Fields.set(values[0], p -> field.isObserved(p) ? scale * (map.applyAsDouble(p) - mean) : 0);
        maps.levels().apply(0, values[0]);
        return values;
    }

    private float[] paint(double[] amplitudes) {
        return paintAll(templates.join(i -> drawn.get(i).subtracted()
                ? templates.of(i, amplitudes)
                : new double[drawn.get(i).priors().size()]));
    }

    private float[] paintAll(double[] amplitudes) {
        float[][] sources = templates.painter(amplitudes).apply(0);
        if (!observation.filter().equals(MapFilter.NONE)) {
            maps.transfer().apply(sources, background.model().work());
        }
        return sources[0];
    }

    /** A map of the sources with amplitudes that are drawn from their posterior. */
    public float[] draw(Found found, RandomGenerator random) {
        double[] x =
                posterior.draw(random, i -> drawn.get(i).excess() / drawn.get(i).kept());
        Matrices.addScaled(1, found.amplitudes, x, x.length);
        return paint(x);
    }

    /** The variance of each flux from the noise of the model alone, in Jy². */
    public double[] noiseVariances() {
        return noiseErrors().variances();
    }

    /** The same from noise with this σ in each pixel. */
    public double[] noiseVariances(IntToDoubleFunction sigma) {
        return noiseErrors().variances(sigma);
    }

    private NoiseErrors noiseErrors() {
        if (noiseErrors == null) {
            noiseErrors = new NoiseErrors(
                    background.model(),
                    templates,
                    posterior,
                    precision,
                    i -> drawn.get(i).kept());
        }
        return noiseErrors;
    }

    static Column image(Templates templates, int source) {
        return Objects.requireNonNull(templates.sources().get(source).images()[0])
                .column();
    }
}
