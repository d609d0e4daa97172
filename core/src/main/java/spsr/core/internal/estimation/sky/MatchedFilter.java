package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.basis.Bins;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;

/** The gradient B†C⁻¹r that a source would have at every pixel, over its predicted scatter. */
public final class MatchedFilter {

    /** A float's exponent and the first bits of its fraction, which tell weights apart to 6%. */
    private static final int WEIGHT_SHIFT = 19;
    /** In pixels. More would blur the edge of a deep field, and fewer leave the mean to chance. */
    private static final int ROW_REACH = 4;

    private final GaussianSky sky;
    private final SkyMaps maps;
    private final LocalWeights weights;
    /** N⁻¹(r − Sa), and its coefficients. */
    private final float[][] weighted, coefficients;
    /** What those lack of S†C⁻¹r, because the sky has not quite settled. */
    private final float[][] correction;

    /** It takes over the background's maps, which must be loaded again before their next use. */
    public MatchedFilter(Background background) {
        sky = background.model();
        weights = sky.localWeights();
        maps = sky.maps();
        weighted = background.values();
        sky.misfit(background.sky(), weighted);
        coefficients = maps.newCoefficients();
        sky.gradient(background.sky(), coefficients);
        Fields.combine(weighted, 0, -1, sky.work());
        correction = sky.newCoefficients();
        sky.wiener(true).apply(coefficients, 1, 0, correction);
        Fields.combine(coefficients, 0, -1, coefficients);
        sky.prior().apply(background.sky(), 1, 1, coefficients);
    }

    /** The information that the typical sky holds on sources with these transforms, each in one band. */
    public double[][] information(List<DoubleUnaryOperator> transforms) {
        Variances variances = new Variances(0, transforms);
        int parts = maps.fieldsPerBand();
        IntFunction<double[][]> alone = band -> IntStream.range(0, maps.size())
                .mapToObj(f -> f == band * parts ? variances.filters[band] : new double[0])
                .toArray(double[][]::new);
        return Matrices.of(
                maps.bands(),
                (a, b) -> variances.overlap(
                        alone.apply(a),
                        alone.apply(b),
                        sky.typicalRegion(),
                        f -> sky.meanWeight(f, sky.typicalRegion())));
    }

    /**
     * The map for one kind of source, on a band's pixels, with NaN where it is unusable. For Q and U it is their rms. It lies in the
     * sky's work maps.
     *
     * @param transforms by band, the source's Fourier transform, in any common unit
     */
    public Scores of(int band, List<DoubleUnaryOperator> transforms) {
        int parts = maps.fieldsPerBand(), first = band * parts;
        Bins bins = maps.basis().bins();
        double beyond = meanBeyond(first, transforms.get(band));
        List<DoubleUnaryOperator> filters = IntStream.range(0, maps.bands())
                .mapToObj(b -> eased(
                        transforms.get(b),
                        Math.min(maps.basis().lmax(b * parts), maps.basis().lmax(first)),
                        b == band ? beyond : 0))
                .toList();
        float[][] sum = new float[maps.size()][0];
        for (int f = 0; f < maps.size(); f++) {
            int target = first + f % parts;
            sum[target] = sum[target].length > 0 ? sum[target] : new float[coefficients[target].length];
            int field = f;
            float[] gains = bins.perMode(
                    Math.min(maps.bins(f), maps.bins(target)),
                    filters.get(f / parts),
                    region -> maps.rounding(field, region));
            maps.transfer().damp(f, gains);
            float[] to = sum[target], from = coefficients[f], more = correction[f];
            float constant = f == target ? (float) (beyond * maps.transfer().constant(f)) : 0;
            Parallel.ranges(gains.length, (start, end) -> {
                for (int i = start; i < end; i++) {
                    to[i] += (gains[i] - constant) * from[i] + (i < more.length ? gains[i] * more[i] : 0);
                }
            });
        }
        float[][] work = sky.work();
        maps.basis().synthesise(sum, work);
        Variances variances = new Variances(first, filters);
        for (int f = first; f < first + parts; f++) {
            variances.normalise(f, work[f], (float) (beyond * maps.transfer().constant(f)));
        }
        if (maps.isPolarised()) {
            float[] q = work[first], u = work[first + 1];
            Fields.set(q, p -> Math.sqrt((q[p] * q[p] + u[p] * u[p]) / 2));
        }
        maps.field(first).unusable().stream().forEach(p -> work[first][p] = Float.NaN);
        return new Scores(
                work[first],
                p -> maps.levels().at(first, p)
                        * Math.sqrt(variances.typical(first, around(sky.noise().weights(first), p))),
                variances::typicalOverLocal,
                variances.correlationArea());
    }

    /**
     * A filtered map in units of its predicted scatter.
     *
     * @param unit that scatter, by pixel
     * @param overLocal at a place, the variance in that unit over the one that its own region and noise predict
     * @param correlationArea that of one independent value, in steradians
     */
    public record Scores(
            float[] values, IntToDoubleFunction unit, ToDoubleFunction<Direction> overLocal, double correlationArea) {}

    /** Above lmax a filter is one constant, which acts on the pixels directly. */
    private double meanBeyond(int field, DoubleUnaryOperator transform) {
        double low = maps.basis().lmax(field), high = maps.field(field).pixels().lastMultipole();
        return IntStream.range(0, 16)
                .mapToDouble(
                        i -> transform.applyAsDouble(Math.sqrt(low * low + (i + 0.5) / 16 * (high * high - low * low))))
                .average()
                .orElseThrow();
    }

    private static DoubleUnaryOperator eased(DoubleUnaryOperator transform, int lmax, double beyond) {
        return l -> l > lmax ? beyond : beyond + Bins.fading(l, lmax) * (transform.applyAsDouble(l) - beyond);
    }

    /** The filter spans many pixels, so its scatter follows their mean weight, for which some of a row stand. It is 0 in a hole. */
    private static float around(float[] weights, int pixel) {
        float sum = 0;
        int count = 0;
        for (int p = Math.max(0, pixel - ROW_REACH); p <= Math.min(weights.length - 1, pixel + ROW_REACH); p++) {
            sum += weights[p];
            count += weights[p] > 0 ? 1 : 0;
        }
        return weights[pixel] > 0 ? sum / count : 0;
    }

    /** What the model predicts behind one filter. */
    private final class Variances {
        private final int first;
        /** By band and multipole. */
        private final double[][] filters;

        Variances(int first, List<DoubleUnaryOperator> byBand) {
            this.first = first;
            int last = maps.field(first).pixels().lastMultipole();
            filters = byBand.stream()
                    .map(filter -> Arrays.stream(weights.multipoles())
                            .map(l -> l <= last ? filter.applyAsDouble(l) : 0)
                            .toArray())
                    .toArray(double[][]::new);
        }

        /** The other bands' noise is taken to follow this one's. */
        private double typical(int field, double weight) {
            int bin = sky.typicalRegion();
            double ratio = weight / sky.meanWeight(field, bin);
            return at(field, bin, f -> ratio * sky.meanWeight(f, bin));
        }

        private double at(int field, int region, IntToDoubleFunction weight) {
            double[][] own = own(field);
            return overlap(own, own, region, weight);
        }

        private double[][] own(int field) {
            double[][] own = new double[maps.size()][];
            int parts = maps.fieldsPerBand();
            Arrays.setAll(own, f -> f % parts == field % parts ? filters[f / parts] : new double[0]);
            return own;
        }

        /** The integral of the squared correlation function, by Parseval's theorem. */
        double correlationArea() {
            int region = sky.typicalRegion();
            double[] power = byMultipole(own(first), own(first), region, f -> sky.meanWeight(f, region));
            double sum = 0, squares = 0;
            for (int node = 0; node < power.length; node++) {
                sum += power[node];
                squares +=
                        2 * Math.PI * power[node] * power[node] / (weights.multipoles()[node] * weights.steps()[node]);
            }
            return sum > 0 ? squares / (sum * sum) : 0;
        }

        private double overlap(double[][] one, double[][] other, int region, IntToDoubleFunction weight) {
            return Arrays.stream(byMultipole(one, other, region, weight)).sum()
                    * maps.field(first).pixels().pixelAreaSr();
        }

        private double[] byMultipole(double[][] one, double[][] other, int region, IntToDoubleFunction weight) {
            double[] byMultipole = new double[weights.multipoles().length];
            LocalWeights.overlap(
                    weights.at(region, Matrices.of(one.length, (a, b) -> a == b ? weight.applyAsDouble(a) : 0)),
                    one,
                    other,
                    byMultipole);
            return byMultipole;
        }

        void normalise(int field, float[] map, float beyond) {
            float[] own = sky.noise().weights(field), direct = weighted[field];
            // Threads may fill one entry twice, with the same value.
            float[] factors = new float[1 << (31 - WEIGHT_SHIFT)];
            Parallel.ranges(map.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    int key = Float.floatToRawIntBits(around(own, p)) >> WEIGHT_SHIFT;
                    if (factors[key] == 0) {
                        double weight = Float.intBitsToFloat((2 * key + 1) << (WEIGHT_SHIFT - 1));
                        factors[key] = (float) (1 / Math.sqrt(typical(field, weight)));
                    }
                    map[p] = (map[p] + beyond * direct[p]) * factors[key];
                }
            });
        }

        double typicalOverLocal(Direction place) {
            IntToDoubleFunction weight = f -> {
                int pixel = maps.field(f).pixels().pixel(place);
                return pixel < 0 || !maps.areCorrelated(f, first)
                        ? 0
                        : around(sky.noise().weights(f), pixel);
            };
            boolean uniform = maps.bands() == 1 && maps.basis().bins().regions() == 1;
            return uniform || weight.applyAsDouble(first) == 0
                    ? 1
                    : typical(first, weight.applyAsDouble(first))
                            / at(first, maps.basis().bins().region(place), weight);
        }
    }
}
