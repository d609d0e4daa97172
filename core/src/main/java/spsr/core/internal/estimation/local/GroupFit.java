package spsr.core.internal.estimation.local;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.NonNegative;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;

/** The fit of one group: weighted least squares for its amplitudes and one polynomial, with fluxes within their bound. */
final class GroupFit {
    /** A disc with fewer observed pixels can hardly tell a flux from a plane, so it is widened, in steps and up to a limit. */
    private static final int FEWEST_PIXELS = 7;

    private static final double WIDENING = 1.2, MOST_WIDENING = 3;

    private final StokesMaps maps;

    private final int[] own;
    private final FluxBound bound;
    private final int fields;
    /** The unknowns of the background, which come first. */
    private final int terms;

    private final Patch patch;
    private final double[][] normal;
    private final double[] start;
    private final double[] solution;
    private double widestRadius;

    /** Starts from the maps less a model, which holds every source with the amplitudes {@code takenJy}. */
    GroupFit(StokesMaps maps, Group group, LocalFit method, float[][] model, double[] takenJy) {
        this.maps = maps;

        own = group.own();
        bound = method.bound();
        fields = maps.fields();
        terms = fields * (1 + 2 * method.order());
        int[] pixels = pixels(method);
        patch = new Patch(maps, pixels, group, method.order());
        normal = patch.normal();
        // The polynomial absorbs a constant intensity. Taking one off first keeps a monopole from costing precision.
        double level = fields == 1 && pixels.length > 0 ? maps.sky().map()[pixels[0]] : 0;
        double[] right = patch.project((f, pixel) -> maps.values().get(f)[pixel] - level - model[f][pixel]);
        int[] members = group.members();
        start = new double[right.length];
        Arrays.setAll(start, i -> i < terms ? 0 : takenJy[fields * members[(i - terms) / fields] + i % fields]);
        Arrays.setAll(right, i -> right[i] + Matrices.dot(normal[i], start));
        solution = NonNegative.solve(normal, right, bound == FluxBound.NONE ? right.length : terms);
    }

    /** Writes those of the group's own sources, among those of all. */
    void amplitudes(double[] jy) {
        for (int member = 0; member < own.length; member++) {
            System.arraycopy(solution, terms + fields * member, jy, fields * own[member], fields);
        }
    }

    /** The places of those that have changed by enough to matter beside the noise alone. */
    List<Direction> moved() {
        return IntStream.range(terms, terms + fields * own.length)
                .filter(i -> Math.abs(solution[i] - start[i]) * Math.sqrt(normal[i][i]) > LocalFit.SETTLED)
                .mapToObj(i ->
                        maps.beams().columns().get(own[(i - terms) / fields]).centre())
                .toList();
    }

    /**
     * Writes the covariances of the group's own sources, among those of all. The amplitudes are a weighted sum H of the
     * pixels, so it is HNHᵀ from the noise plus HΞHᵀ from the sky, as rough as that is around each source.
     */
    void covariances(LocalErrors background, Matrix2[] covariances) {
        Cholesky fit = new Cholesky(
                normal,
                IntStream.range(0, normal.length)
                        .filter(i -> i < terms + fields * own.length || bound.isFree(solution[i]))
                        .toArray());
        Patch.Confusion confusion =
                patch.new Confusion(background.covariance(), widestRadius / LocalFit.RADIUS_IN_SIGMA);
        for (int member = 0; member < own.length; member++) {
            int source = own[member], first = terms + fields * member;
            double[][] inverse = new double[fields][];
            Arrays.setAll(inverse, f -> fit.inverseRow(first + f));
            Matrix2 predicted = Matrix2.of(Matrices.of(fields, (a, b) -> inverse[a][first + b]))
                    .times(background.noiseOverStated(maps.beams().columns().get(source)))
                    .plus(confusion.of(inverse));
            double excess = background.excess(source);
            double variance = bound.limitBlending(
                    excess * predicted.mean(), inverse[0][first] / formalVarianceAlone(first), blendFluxJy(first));
            // What is found beyond the prediction is mostly the Galaxy, which does not share the axes of the noise.
            covariances[source] = predicted.reshaped(variance, Math.min(excess, 1) * predicted.spread());
        }
    }

    private double formalVarianceAlone(int unknown) {
        int[] alone = IntStream.concat(IntStream.range(0, terms), IntStream.of(unknown))
                .toArray();
        return new Cholesky(normal, alone).inverseRow(unknown)[unknown];
    }

    private double blendFluxJy(int unknown) {
        return IntStream.range(terms, normal.length)
                .filter(other -> solution[other] > 0 && normal[unknown][other] > 0)
                .mapToDouble(other -> solution[other] * Math.min(1, normal[unknown][other] / normal[unknown][unknown]))
                .sum();
    }

    /** Those of the own sources' discs. At the edge of a hole that no wider disc escapes, a source's whole image is added. */
    private int[] pixels(LocalFit method) {
        IntStream.Builder all = IntStream.builder();
        for (int source : own) {
            Column image = maps.beams().columns().get(source);
            double radius = method.radius(maps.sky(), image.sizeRad());
            widestRadius = Math.max(widestRadius, radius);
            int[] disc = {};
            for (double wide = radius; disc.length < FEWEST_PIXELS && wide < MOST_WIDENING * radius; wide *= WIDENING) {
                disc = observed(maps.sky().grid().disc(image.centre(), wide)).toArray();
            }
            Arrays.stream(disc).forEach(all);
            if (disc.length < FEWEST_PIXELS) {
                observed(image.pixels()).forEach(all);
            }
        }
        int[] sorted = all.build().sorted().toArray();
        return IntStream.range(0, sorted.length)
                .filter(i -> i == 0 || sorted[i] != sorted[i - 1])
                .map(i -> sorted[i])
                .toArray();
    }

    private IntStream observed(int[] pixels) {
        return Arrays.stream(pixels).filter(pixel -> !Double.isNaN(maps.sky().map()[pixel]));
    }
}
