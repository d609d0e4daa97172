package spsr.core.internal.estimation.sky;

import java.io.IOException;
import java.util.BitSet;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.estimation.checkpoint.State;

/** The maps less their sources, with the covariance and the most likely sky that they have given so far. */
public final class Background implements Checkpoints.Resumable {
    /** What may be left of χ² in each mode, for a filter to hold where the noise is ten times the typical. */
    private static final double SETTLED = 1e-4;

    private final SkyMaps maps;
    private final Window window;
    private final PixelNoise noise;
    private final float[][] values;
    private final float[][] work;
    private CrossSpectra spectra;
    private float[][] sky;
    private double[] offsets = {};
    private @Nullable GaussianSky model;

    public Background(SkyMaps maps) {
        this.maps = maps;

        noise = new PixelNoise(maps);
        values = maps.newMaps();
        work = maps.newMaps();
        window = Window.of(maps, work);
        spectra = CrossSpectra.blank(maps);
        sky = new float[maps.size()][0];
    }

    public SkyMaps maps() {
        return maps;
    }

    /** Starts again from the data, with something added that goes through the map-maker's filter first. */
    public float[][] reload(Consumer<float[][]> add) {
        offsets = maps.load(filtered(add));
        return values;
    }

    /** The constant that the last {@link #reload} took off a map, in its own unit. */
    public double offset(int field) {
        return offsets[field];
    }

    /** The same as a reload, without the data. */
    public float[][] filtered(Consumer<float[][]> add) {
        Fields.clear(values);
        add.accept(values);
        maps.transfer().apply(values, work);
        return values;
    }

    public float[][] values() {
        return values;
    }

    /** The coefficients, which a fit improves in place. */
    public float[][] sky() {
        return sky;
    }

    public GaussianSky model() {
        return Objects.requireNonNull(model, "nothing has been measured");
    }

    /** Measures the covariance of the maps as they stand. Their holes hold the most likely sky meanwhile. */
    public GaussianSky measure() {
        return measure(_ -> IntStream.empty());
    }

    /** The first sky is guessed without some pixels of each field, whose values would be smeared into a hole beside them. */
    public GaussianSky measure(IntFunction<IntStream> passedOver) {
        boolean first = model == null;
        float[][] filled = first ? maps.newCoefficients() : sky;
        if (first) {
            Fields.combine(work, 0, 1, values);
            for (int f = 0; f < work.length; f++) {
                float[] map = work[f];
                IntStream.concat(maps.field(f).unusable().stream(), passedOver.apply(f))
                        .forEach(p -> map[p] = Float.NaN);
            }
            maps.basis().analyseFilled(work, filled);
        }
        GaussianSky measured = adopt(CrossSpectra.of(maps, window, filledWith(filled)));
        if (first) {
            measured.wiener(false).apply(filled, 1, 0, sky);
        }
        return measured;
    }

    /** The maps as they stand, with a sky in their unusable pixels. They lie in the work maps. */
    public float[][] filledWith(float[][] coefficients) {
        if (IntStream.range(0, maps.size())
                .anyMatch(f -> !maps.field(f).unusable().isEmpty())) {
            maps.basis().synthesise(coefficients, work);
        }
        for (int f = 0; f < work.length; f++) {
            BitSet unusable = maps.field(f).unusable();
            for (int from = unusable.nextClearBit(0), to; from < work[f].length; from = unusable.nextClearBit(to)) {
                to = unusable.nextSetBit(from) < 0 ? work[f].length : unusable.nextSetBit(from);
                System.arraycopy(values[f], from, work[f], from, to - from);
            }
        }
        return work;
    }

    /** By bin, that of the first field of other maps through the same window. They are overwritten. */
    public double[] power(float[][] others) {
        return CrossSpectra.of(maps, window, others).power()[0][0];
    }

    /** The coefficients of other maps through the same window, in the first bins. The maps are overwritten. */
    public float[][] windowed(float[][] others, int bins) {
        float[][] coefficients = new float[others.length][maps.basis().bins().start(bins)];
        window.analyse(maps, others, coefficients);
        return coefficients;
    }

    /** Those of the maps as they stand, up to the highest multipoles, with the most likely sky in the holes. */
    public float[][] coefficients() {
        model().misfit(sky, values);
        for (int f = 0; f < work.length; f++) {
            float[] map = work[f];
            maps.field(f).unusable().stream().forEach(p -> map[p] = 0);
        }
        // What the sky leaves is faint, so the quadrature's error in it does not matter.
        float[][] coefficients = maps.newCoefficients();
        maps.basis().adjoint(work, coefficients);
        Fields.combine(coefficients, 0, -1, coefficients);
        Fields.combine(coefficients, 1, 1, sky);
        return coefficients;
    }

    /** Solves for the most likely sky, of which {@link #measure} gives a guess that holds only for even noise. */
    public void settle(Monitor monitor) {
        GaussianSky.Solution solved =
                model().solve(values, SETTLED * model().observedModes(), ConjugateGradients.MOST_STEPS, monitor);
        solved.solver().orFail();
        sky = solved.sky();
    }

    /** Those behind the model. */
    public CrossSpectra spectra() {
        return spectra;
    }

    /** Makes the model from spectra that were measured on maps with the same pixels, noise and mask. */
    public GaussianSky adopt(CrossSpectra measured) {
        spectra = measured;
        SkyCovariance covariance = new SkyCovariance(maps, window, spectra);
        noise.scaleTo(covariance);
        model = new GaussianSky(maps, covariance, noise, work);
        float[][] before = sky;
        sky = model.newCoefficients();
        Fields.combine(sky, 0, 1, before);
        return model;
    }

    @Override
    public void visit(State state) throws IOException {
        spectra.visit(state);
        if (model == null) {
            adopt(spectra);
        }
        state.floats("sky", sky);
    }
}
