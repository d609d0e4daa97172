package spsr.core.internal.estimation.local;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.NonNegative;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.sphere.healpix.Direction;

/** The fit of one group: weighted least squares for its fluxes and one polynomial, with the fluxes within their bound. */
final class GroupFit {
    /** A disc with fewer observed pixels can hardly tell a flux from a plane, so it is widened. */
    private static final int FEWEST_PIXELS = 7;

    private static final double WIDENING = 1.2;
    private static final double MOST_WIDENING = 3;

    private final Observation sky;
    private final Group group;
    private final int terms;
    private final FluxBound bound;
    private final List<Column> beams;
    private final Patch patch;
    private final double[][] normal;
    private final double[] solution;

    /**
     * Fits a group.
     *
     * @param residual the map less every source at its flux in {@code takenJy}, and less any constant
     */
    GroupFit(Observation sky, SourceBeams all, Group group, LocalFit method, double[] residual, double[] takenJy) {
        this.sky = sky;
        this.group = group;
        terms = 1 + 2 * method.order();
        bound = method.bound();
        int[] members = group.members();
        beams = Arrays.stream(members).mapToObj(all.columns()::get).toList();
        int[] pixels = pixels(method);
        patch = new Patch(sky.grid(), pixels, this::weight, group.centre(), terms, beams);
        normal = patch.normal();
        // The polynomial absorbs any constant. Taking one off first keeps a monopole from costing precision.
        double level = residual[pixels.length == 0 ? 0 : pixels[0]];
        double[] right = patch.project(pixel -> residual[pixel] - level);
        for (int member = 0; member < members.length; member++) {
            for (int i = 0; i < right.length; i++) {
                right[i] += normal[terms + member][i] * takenJy[members[member]];
            }
        }
        solution = NonNegative.solve(normal, right, bound == FluxBound.NONE ? right.length : terms);
    }

    double largestSizeRad() {
        return beams.stream()
                .limit(group.own().length)
                .mapToDouble(Column::sizeRad)
                .max()
                .orElse(0);
    }

    /** By the place in the group's own sources. */
    double fluxJy(int member) {
        return solution[terms + member];
    }

    /**
     * The errors of the group's own sources. A flux is a weighted sum h of the pixels, so its variance is hᵀNh from
     * the noise plus hᵀΞh from the sky's covariance Ξ.
     *
     * @param smoothSide an angle across which the sky changes little
     */
    double[] errorsJy(LocalErrors background, double smoothSide) {
        int own = group.own().length;
        Cholesky fit = new Cholesky(
                normal,
                IntStream.range(0, normal.length)
                        .filter(i -> i < terms + own || bound.isFree(solution[i]))
                        .toArray());
        List<Patch.Square> squares = patch.squares(smoothSide);
        double[][] between = new double[squares.size()][];
        Arrays.setAll(between, a -> covariances(squares, a, background.covariance()));
        double[] errors = new double[own];
        for (int member = 0; member < own; member++) {
            int unknown = terms + member;
            double[] inverse = fit.inverseRow(unknown);
            double confusion = confusion(squares, between, inverse);
            double noise = inverse[unknown] * noiseOverStated(beams.get(member), background);
            double variance = background.excess(group.own()[member]) * (noise + Math.max(confusion, 0));
            errors[member] = Blend.errorJy(
                    variance, inverse[unknown] / formalVarianceAlone(unknown), blendFluxJy(unknown), bound);
        }
        return errors;
    }

    /** With the squares before one. The weights add up to 0, so the covariance at no distance may be taken off them all. */
    private static double[] covariances(List<Patch.Square> squares, int square, Radial covariance) {
        Direction from = squares.get(square).centre();
        double atZero = covariance.at(0);
        double[] values = new double[square];
        for (int other = 0; other < square; other++) {
            values[other] = covariance.at(from.chord2(squares.get(other).centre())) - atZero;
        }
        return values;
    }

    private static double confusion(List<Patch.Square> squares, double[][] between, double[] inverse) {
        double confusion = 0;
        double[] h = new double[between.length];
        for (int a = 0; a < h.length; a++) {
            h[a] = Matrices.dot(inverse, squares.get(a).sums());
            confusion += 2 * h[a] * Matrices.dot(between[a], h);
        }
        return confusion;
    }

    private double formalVarianceAlone(int unknown) {
        int[] alone = IntStream.concat(IntStream.range(0, terms), IntStream.of(unknown))
                .toArray();
        return new Cholesky(normal, alone).inverseRow(unknown)[unknown];
    }

    private double blendFluxJy(int unknown) {
        double flux = 0;
        for (int other = terms; other < normal.length; other++) {
            if (solution[other] > 0 && normal[unknown][other] > 0) {
                flux += solution[other] * Math.min(1, normal[unknown][other] / normal[unknown][unknown]);
            }
        }
        return flux;
    }

    private double noiseOverStated(Column beam, LocalErrors background) {
        double stated = 0;
        double measured = 0;
        for (int i = 0; i < beam.pixels().length; i++) {
            if (isObserved(beam.pixels()[i])) {
                double square = (double) beam.values()[i] * beam.values()[i];
                stated += square * weight(beam.pixels()[i]);
                measured += square / background.noise(beam.pixels()[i]);
            }
        }
        return measured > 0 ? stated / measured : 1;
    }

    /** At the edge of a hole that no wider disc escapes, the source's whole image is added. */
    private int[] disc(Column beam, double radius) {
        int[] disc = {};
        for (double wide = radius; disc.length < FEWEST_PIXELS && wide < MOST_WIDENING * radius; wide *= WIDENING) {
            disc = observed(sky.grid().disc(beam.centre(), wide));
        }
        return disc.length >= FEWEST_PIXELS ? disc : union(disc, observed(beam.pixels()));
    }

    private int[] pixels(LocalFit method) {
        int[] all = {};
        for (Column beam : beams.subList(0, group.own().length)) {
            all = union(all, disc(beam, method.radius(sky, beam.sizeRad())));
        }
        return all;
    }

    private int[] observed(int[] pixels) {
        int[] kept = new int[pixels.length];
        int count = 0;
        for (int pixel : pixels) {
            kept[count] = pixel;
            count += isObserved(pixel) ? 1 : 0;
        }
        return count == pixels.length ? pixels : Arrays.copyOf(kept, count);
    }

    /** Of pixels in rising order. */
    private static int[] union(int[] a, int[] b) {
        if (a.length == 0) {
            return b;
        }
        int[] both = new int[a.length + b.length];
        int count = 0;
        for (int i = 0, j = 0; i < a.length || j < b.length; ) {
            int left = i < a.length ? a[i] : Integer.MAX_VALUE;
            int right = j < b.length ? b[j] : Integer.MAX_VALUE;
            both[count++] = Math.min(left, right);
            i += left <= right ? 1 : 0;
            j += right <= left ? 1 : 0;
        }
        return Arrays.copyOf(both, count);
    }

    private boolean isObserved(int pixel) {
        return !Double.isNaN(sky.map()[pixel]);
    }

    private double weight(int pixel) {
        double sigma = sky.sigma()[pixel];
        return 1 / (sigma * sigma);
    }
}
