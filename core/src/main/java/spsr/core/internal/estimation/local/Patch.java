package spsr.core.internal.estimation.local;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.model.polarisation.Transport;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * The pixels of one local fit, and its design matrix A. The unknowns are the terms of the background's polynomial and then
 * the sources' amplitudes, each once for every field. A vector of the patch has the fields of one pixel together.
 */
final class Patch {
    private final int fields;
    private final int[] pixels;
    private final Direction east;
    private final Direction north;
    private final Direction[] directions;
    private final Matrix2[] weights;
    /** They carry Q and U from the centre along geodesics, which matters beside a pole. */
    private final Matrix2[] turns;

    private final List<Column> templates = new ArrayList<>();

    /** The pixels are in rising order, and the polynomial's order is 0 or 1. */
    Patch(StokesMaps maps, int[] pixels, Group group, int order) {
        this.pixels = pixels;
        fields = maps.fields();
        east = group.centre().east();
        north = group.centre().north();
        directions = new Direction[pixels.length];
        weights = new Matrix2[pixels.length];
        turns = new Matrix2[pixels.length];
        Transport transport = new Transport(group.centre());
        for (int i = 0; i < pixels.length; i++) {
            directions[i] = maps.sky().grid().direction(pixels[i]);
            weights[i] = maps.weight().apply(pixels[i]);
            turns[i] = fields == 1 ? Matrix2.IDENTITY : transport.to(directions[i]);
        }
        addTemplates(group.centre(), pixels, i -> turns[i]);
        for (Direction axis : List.of(east, north).subList(0, 2 * order)) {
            addTemplates(group.centre(), pixels, i -> turns[i].times(directions[i].dot(axis)));
        }
        for (int source : group.members()) {
            Column image = maps.beams().columns().get(source);
            addTemplates(image.centre(), image.pixels(), maps.image(source));
        }
    }

    /** One for each field, from the part of an image that lies in the patch. */
    private void addTemplates(Direction centre, int[] imagePixels, IntFunction<Matrix2> image) {
        for (int amplitude = 0; amplitude < fields; amplitude++) {
            int[] rows = new int[fields * imagePixels.length];
            float[] values = new float[rows.length];
            int count = 0;
            for (int i = 0, place = 0; i < imagePixels.length && pixels.length > 0; i++) {
                while (place + 1 < pixels.length && pixels[place] < imagePixels[i]) {
                    place++;
                }
                for (int field = 0; pixels[place] == imagePixels[i] && field < fields; field++) {
                    rows[count] = fields * place + field;
                    values[count++] = (float) image.apply(i).at(field, amplitude);
                }
            }
            templates.add(new Column(centre, Arrays.copyOf(rows, count), Arrays.copyOf(values, count)));
        }
    }

    /** AᵀN⁻¹A. */
    double[][] normal() {
        double[][] normal = new double[templates.size()][templates.size()];
        for (int a = 0; a < normal.length; a++) {
            normal[a][a] = 1;
            double[] weighted = weighted(normal[a]);
            for (int b = 0; b <= a; b++) {
                normal[a][b] = normal[b][a] = templates.get(b).dot(weighted);
            }
        }
        return normal;
    }

    /** AᵀN⁻¹ times some maps, which are given by field and pixel. */
    double[] project(Matrices.Element maps) {
        double[] values = new double[fields * pixels.length];
        Arrays.setAll(values, row -> maps.at(row % fields, pixels[row / fields]));
        double[] weighted = transposedTimes(weights, values);
        return templates.stream()
                .mapToDouble(template -> template.dot(weighted))
                .toArray();
    }

    /** N⁻¹Ax. */
    private double[] weighted(double[] x) {
        double[] model = new double[fields * pixels.length];
        new SourceBeams(templates).apply(x, 1, model);
        return transposedTimes(weights, model);
    }

    private double[] transposedTimes(Matrix2[] byPixel, double[] values) {
        double[] product = new double[values.length];
        for (int i = 0; i < byPixel.length; i++) {
            if (fields == 1) {
                product[i] = byPixel[i].qq() * values[i];
            } else {
                byPixel[i].transposed().addProduct(values[2 * i], values[2 * i + 1], product, i);
            }
        }
        return product;
    }

    /**
     * The sky's covariance Ξ, between squares of the patch across which it changes little. Of Q and U, it is the part that E
     * and B share: the rest cancels around a round disc.
     */
    final class Confusion {
        private final int[] squareOf = new int[pixels.length];
        /** With the squares before each. A flux's weights add up to 0, so the value at no distance is taken off them all. */
        private final double[][] between;

        /** The squares' side is in radians. */
        Confusion(Radial covariance, double side) {
            Map<Long, Integer> squares = new HashMap<>();
            List<List<Direction>> held = new ArrayList<>();
            for (int i = 0; i < pixels.length; i++) {
                Direction at = directions[i];
                long key = Math.round(at.dot(east) / side) * 1_000_003 + Math.round(at.dot(north) / side);
                squareOf[i] = squares.computeIfAbsent(key, _ -> held.size());
                if (squareOf[i] == held.size()) {
                    held.add(new ArrayList<>());
                }
                held.get(squareOf[i]).add(at);
            }
            Direction[] centres = held.stream().map(Group::middle).toArray(Direction[]::new);
            between = new double[centres.length][];
            for (int a = 0; a < centres.length; a++) {
                between[a] = new double[a];
                for (int b = 0; b < a; b++) {
                    between[a][b] = covariance.at(centres[a].chord2(centres[b])) - covariance.at(0);
                }
            }
        }

        /** HΞHᵀ, for the amplitudes whose weights on the pixels are H = N⁻¹A times these rows of (AᵀN⁻¹A)⁻¹. */
        Matrix2 of(double[][] inverseRows) {
            double[][][] sums = new double[fields][fields][between.length];
            for (int amplitude = 0; amplitude < fields; amplitude++) {
                double[] h = transposedTimes(turns, weighted(inverseRows[amplitude]));
                for (int row = 0; row < h.length; row++) {
                    sums[amplitude][row % fields][squareOf[row / fields]] += h[row];
                }
            }
            Matrix2 half = Matrix2.of(Matrices.of(
                    fields,
                    (a, b) -> IntStream.range(0, fields)
                            .mapToDouble(f -> Matrices.dot(sums[a][f], Matrices.times(between, sums[b][f])))
                            .sum()));
            Matrix2 whole = half.plus(half.transposed());
            double mean = Math.max(whole.mean(), 0);
            return whole.reshaped(mean, Math.min(whole.spread(), mean));
        }
    }
}
