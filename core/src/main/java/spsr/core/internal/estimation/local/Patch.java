package spsr.core.internal.estimation.local;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The weighted design matrix of one local fit, with a sparse row for each pixel. The unknowns are the terms of the
 * background's polynomial, and then the fluxes.
 */
final class Patch {
    private final int[] pixels;
    private final Direction[] directions;
    private final Direction east;
    private final Direction north;
    private final double[] weights;
    private final int unknowns;
    private final int[] starts;
    private final int[] columns;
    private final double[] values;

    /**
     * Lays out a fit.
     *
     * @param pixels in rising order
     * @param terms 1 for a constant, 3 for a plane
     */
    Patch(Pixels grid, int[] pixels, IntToDoubleFunction weight, Direction centre, int terms, List<Column> beams) {
        this.pixels = pixels;
        east = centre.east();
        north = centre.north();
        unknowns = terms + beams.size();
        directions = new Direction[pixels.length];
        weights = new double[pixels.length];
        locate(grid, weight);
        int[][] rows = beams.stream().map(this::rowsOf).toArray(int[][]::new);
        starts = starts(rows, terms);
        columns = new int[starts[pixels.length]];
        values = new double[columns.length];
        int[] next = starts.clone();
        placePolynomial(terms, next);
        for (int beam = 0; beam < rows.length; beam++) {
            place(terms + beam, rows[beam], beams.get(beam).values(), next);
        }
    }

    private void locate(Pixels grid, IntToDoubleFunction weight) {
        for (int row = 0; row < pixels.length; row++) {
            directions[row] = grid.direction(pixels[row]);
            weights[row] = weight.applyAsDouble(pixels[row]);
        }
    }

    private int[] starts(int[][] rows, int terms) {
        int[] first = new int[pixels.length + 1];
        for (int[] beamRows : rows) {
            for (int row : beamRows) {
                first[row + 1] += row < 0 ? 0 : 1;
            }
        }
        for (int row = 0; row < pixels.length; row++) {
            first[row + 1] += first[row] + terms;
        }
        return first;
    }

    private void placePolynomial(int terms, int[] next) {
        for (int row = 0; row < pixels.length; row++) {
            put(row, 0, 1, next);
            if (terms > 1) {
                put(row, 1, directions[row].dot(east), next);
                put(row, 2, directions[row].dot(north), next);
            }
        }
    }

    private void place(int column, int[] rows, float[] image, int[] next) {
        for (int i = 0; i < image.length; i++) {
            if (rows[i] >= 0) {
                put(rows[i], column, image[i], next);
            }
        }
    }

    private void put(int row, int column, double value, int[] next) {
        columns[next[row]] = column;
        values[next[row]++] = value;
    }

    /** AᵀWA. */
    double[][] normal() {
        double[][] normal = new double[unknowns][unknowns];
        for (int row = 0; row < pixels.length; row++) {
            addProducts(row, normal);
        }
        for (int i = 0; i < unknowns; i++) {
            for (int j = 0; j < i; j++) {
                normal[j][i] = normal[i][j];
            }
        }
        return normal;
    }

    private void addProducts(int row, double[][] lower) {
        for (int a = starts[row]; a < starts[row + 1]; a++) {
            double[] sums = lower[columns[a]];
            double weighted = weights[row] * values[a];
            for (int b = starts[row]; b <= a; b++) {
                sums[columns[b]] += weighted * values[b];
            }
        }
    }

    /** AᵀW times a map. */
    double[] project(IntToDoubleFunction map) {
        double[] sums = new double[unknowns];
        for (int row = 0; row < pixels.length; row++) {
            addRow(row, map.applyAsDouble(pixels[row]), sums);
        }
        return sums;
    }

    /** A small square of the patch, and the sum of WA over its pixels. */
    record Square(Direction centre, double[] sums) {}

    /** Gathers the pixels into squares of a given side, in radians, across which a smooth sky changes little. */
    List<Square> squares(double side) {
        Map<Long, double[][]> places = new LinkedHashMap<>();
        double[][] square = {};
        long last = Long.MIN_VALUE;
        for (int row = 0; row < pixels.length; row++) {
            long key = Math.round(directions[row].dot(east) / side) * 1_000_003
                    + Math.round(directions[row].dot(north) / side);
            square = key == last
                    ? square
                    : places.computeIfAbsent(key, _ -> new double[][] {new double[unknowns], new double[3]});
            last = key;
            gather(row, square[0], square[1]);
        }
        List<Square> squares = new ArrayList<>();
        for (double[][] sums : places.values()) {
            double[] centre = sums[1];
            if (centre[0] * centre[0] + centre[1] * centre[1] + centre[2] * centre[2] > 0) {
                squares.add(new Square(Direction.along(centre[0], centre[1], centre[2]), sums[0]));
            }
        }
        return squares;
    }

    private void gather(int row, double[] sums, double[] centre) {
        addRow(row, 1, sums);
        centre[0] += weights[row] * directions[row].x();
        centre[1] += weights[row] * directions[row].y();
        centre[2] += weights[row] * directions[row].z();
    }

    private void addRow(int row, double factor, double[] sums) {
        double weighted = factor * weights[row];
        for (int k = starts[row]; k < starts[row + 1]; k++) {
            sums[columns[k]] += weighted * values[k];
        }
    }

    /** The row of each of a beam's pixels, or −1 for one outside the patch. */
    private int[] rowsOf(Column beam) {
        int[] rows = new int[beam.pixels().length];
        int row = 0;
        for (int i = 0; i < rows.length; i++) {
            while (row < pixels.length && pixels[row] < beam.pixels()[i]) {
                row++;
            }
            rows[i] = row < pixels.length && pixels[row] == beam.pixels()[i] ? row : -1;
        }
        return rows;
    }
}
