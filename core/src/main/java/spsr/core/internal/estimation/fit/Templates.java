package spsr.core.internal.estimation.fit;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.beam.ShapeModes;
import spsr.core.internal.parallel.Parallel;

/** B, which takes the amplitudes of all templates, source after source, to the maps in the units of {@link SkyMaps}. */
public final class Templates {
    /** Sources overlap, so each thread adds them all to pixels of its own. */
    private static final int PIXEL_RANGES = 32;

    /** By field. */
    private final double[] units;

    private final int[] pixels;
    private final int fieldsPerBand;
    private final List<SourceTemplates> sources;
    /** By source and field. */
    private final List<double[]> gains;

    private final int[] starts;

    public Templates(SkyMaps maps, List<SourceTemplates> sources) {
        this(
                IntStream.range(0, maps.size())
                        .mapToDouble(f -> maps.field(f).unit())
                        .toArray(),
                IntStream.range(0, maps.size())
                        .map(f -> maps.field(f).values().length)
                        .toArray(),
                maps.fieldsPerBand(),
                sources,
                sources.stream()
                        .map(source -> IntStream.range(0, maps.size())
                                .mapToDouble(f -> {
                                    Image image = source.images()[maps.band(f)];
                                    return image == null ? 1 : maps.levels().under(f, image.column());
                                })
                                .toArray())
                        .toList());
    }

    private Templates(
            double[] units, int[] pixels, int fieldsPerBand, List<SourceTemplates> sources, List<double[]> gains) {
        this.units = units;
        this.gains = gains;
        this.pixels = pixels;
        this.fieldsPerBand = fieldsPerBand;

        this.sources = sources;
        starts = new int[sources.size() + 1];
        for (int i = 0; i < sources.size(); i++) {
            starts[i + 1] = starts[i] + sources.get(i).templates().size();
        }
    }

    /** With each field's images multiplied by a factor. */
    Templates times(IntToDoubleFunction ofField) {
        return new Templates(
                IntStream.range(0, units.length)
                        .mapToDouble(f -> units[f] / ofField.applyAsDouble(f))
                        .toArray(),
                pixels,
                fieldsPerBand,
                sources,
                gains);
    }

    /** Without the maps' {@link Levels}, for a caller that applies them to each pixel, or not at all. */
    public Templates uneven() {
        double[] ones = new double[units.length];
        Arrays.fill(ones, 1);
        return new Templates(units, pixels, fieldsPerBand, sources, Collections.nCopies(sources.size(), ones));
    }

    /** The level under a source. */
    public double gain(int source, int field) {
        return gains.get(source)[field];
    }

    public List<SourceTemplates> sources() {
        return sources;
    }

    /** The number of amplitudes. */
    public int size() {
        return starts[sources.size()];
    }

    /** The place of a source's first amplitude. */
    public int start(int source) {
        return starts[source];
    }

    /** A source's part of a vector. */
    public double[] of(int source, double[] vector) {
        return Arrays.copyOfRange(vector, starts[source], starts[source + 1]);
    }

    /** Joins the parts of all sources. */
    public double[] join(IntFunction<double[]> ofSource) {
        double[] vector = new double[size()];
        for (int i = 0; i < sources.size(); i++) {
            System.arraycopy(ofSource.apply(i), 0, vector, starts[i], starts[i + 1] - starts[i]);
        }
        return vector;
    }

    /** Adds {@code factor} times B x to maps. An empty one is passed over. */
    public void apply(double[] x, double factor, float[][] values) {
        List<double[][]> amplitudes = Parallel.map(sources.size(), i -> amplitudes(i, x, factor));
        Parallel.forEach((units.length / fieldsPerBand) * PIXEL_RANGES, task -> {
            int band = task / PIXEL_RANGES, field = band * fieldsPerBand;
            int length = Math.ceilDiv(values[field].length, PIXEL_RANGES), low = task % PIXEL_RANGES * length;
            for (int i = 0; i < amplitudes.size(); i++) {
                Image image = sources.get(i).images()[band];
                if (image != null
                        && image.pixels()[0] < low + length
                        && image.pixels()[image.pixels().length - 1] >= low) {
                    image.add(amplitudes.get(i), field, values, low, low + length);
                }
            }
        });
    }

    /** Makes B x for any one band, in its map's own unit. */
    public IntFunction<float[][]> painter(double[] x) {
        return band -> {
            float[][] values = new float[units.length][];
            Arrays.setAll(values, f -> new float[f / fieldsPerBand == band ? pixels[f] : 0]);
            uneven().apply(x, units[band * fieldsPerBand], values);
            return Arrays.copyOfRange(values, band * fieldsPerBand, (band + 1) * fieldsPerBand);
        };
    }

    /** By field and mode. */
    private double[][] amplitudes(int source, double[] x, double factor) {
        List<SourceTemplates.Template> templates = sources.get(source).templates();
        double[][] amplitudes = new double[units.length][templates.size() > units.length ? ShapeModes.WIDTH + 1 : 1];
        for (int t = 0; t < templates.size(); t++) {
            for (int f = 0; f < amplitudes.length; f++) {
                amplitudes[f][templates.get(t).mode()] +=
                        factor * x[starts[source] + t] * templates.get(t).jy()[f] * gain(source, f) / units[f];
            }
        }
        return amplitudes;
    }

    /** B† of maps. To save time, the shape's part is left at 0 for the sources that fail a test. */
    public double[] adjoint(float[][] values, IntPredicate withModes) {
        double[] result = new double[size()];
        Parallel.forEach(sources.size(), i -> {
            SourceTemplates source = sources.get(i);
            double[][] sums = new double[units.length][0];
            for (int band = 0; band < (units.length / fieldsPerBand); band++) {
                Image image = source.images()[band];
                if (image != null) {
                    image.project(values, band * fieldsPerBand, withModes.test(i), sums);
                }
            }
            for (int t = 0; t < source.templates().size(); t++) {
                SourceTemplates.Template template = source.templates().get(t);
                for (int f = 0; f < sums.length; f++) {
                    if (sums[f].length > 0) {
                        result[starts[i] + t] += sums[f][template.mode()] * template.jy()[f] * gain(i, f) / units[f];
                    }
                }
            }
        });
        return result;
    }
}
