package spsr.core.internal.outputs.pictures;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.internal.outputs.results.Csv;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * How much the cleaned map still stands out at each source: the rms in the source's core over the rms in a ring around
 * it, both about a plane fitted to the ring. Unlike a second fit of the beam, that also sees the dipole of a wrong
 * position and the ring of a wrong width.
 */
final class Leftovers {
    private static final double CORE = 0.75;
    private static final double RING_INNER = 1.25;
    private static final double RING_OUTER = 2.5;
    private static final double[][] CORE_POINTS = spiral(0, CORE, 48);
    private static final double[][] RING_POINTS = spiral(RING_INNER, RING_OUTER, 160);

    /** In the map's unit; NaN where too few pixels are observed. */
    record Residual(double coreRms, double ringRms) {
        double ratio() {
            return ringRms > 0 ? coreRms / ringRms : Double.NaN;
        }
    }

    private record Sample(double east, double north, double value) {}

    private record Plane(Sample mean, double slopeEast, double slopeNorth) {
        static Plane fit(List<Sample> samples) {
            double east = 0;
            double north = 0;
            double value = 0;
            for (Sample sample : samples) {
                east += sample.east;
                north += sample.north;
                value += sample.value;
            }
            Sample mean = new Sample(east / samples.size(), north / samples.size(), value / samples.size());
            double ee = 0;
            double en = 0;
            double nn = 0;
            double ev = 0;
            double nv = 0;
            for (Sample sample : samples) {
                double e = sample.east - mean.east;
                double n = sample.north - mean.north;
                ee += e * e;
                en += e * n;
                nn += n * n;
                ev += e * (sample.value - mean.value);
                nv += n * (sample.value - mean.value);
            }
            double determinant = ee * nn - en * en;
            return new Plane(mean, (ev * nn - nv * en) / determinant, (nv * ee - ev * en) / determinant);
        }

        double rms(List<Sample> samples) {
            double squares = 0;
            for (Sample sample : samples) {
                double rise = slopeEast * (sample.east - mean.east) + slopeNorth * (sample.north - mean.north);
                squares += Math.pow(sample.value - mean.value - rise, 2);
            }
            return Math.sqrt(squares / samples.size());
        }
    }

    private final List<Direction> positions;
    private final Residual[] residuals;

    /** The width, in radians, is that of a source at half its height. */
    Leftovers(Pixels grid, IntToDoubleFunction cleaned, List<Direction> positions, double width) {
        this.positions = positions;
        this.residuals = new Residual[positions.size()];
        Parallel.forEach(residuals.length, row -> {
            List<Sample> ring = sample(grid, cleaned, positions.get(row), width, RING_POINTS);
            List<Sample> core = sample(grid, cleaned, positions.get(row), width, CORE_POINTS);
            if (ring.size() < RING_POINTS.length / 4) {
                residuals[row] = new Residual(Double.NaN, Double.NaN);
            } else {
                Plane plane = Plane.fit(ring);
                residuals[row] = new Residual(plane.rms(core), plane.rms(ring));
            }
        });
    }

    Residual get(int row) {
        return residuals[row];
    }

    /** The rows with the largest ratios, counted from 0. Rows that have none come last. */
    List<Integer> worst(int count) {
        return IntStream.range(0, residuals.length)
                .filter(row -> positions.get(row).isFinite())
                .boxed()
                .sorted(Comparator.comparingDouble(row -> -residuals[row].ratio()))
                .limit(count)
                .toList();
    }

    /** A flat view adds each source's place in it. */
    void write(Path file, View view) throws IOException {
        List<String> header = List.of("row", "lon", "lat", "core_rms", "ring_rms", "residual", "view_x", "view_y");
        Csv.write(file, view instanceof FlatView ? header : header.subList(0, 6), residuals.length, row -> {
            Direction at = positions.get(row);
            Residual left = residuals[row];
            Stream<String> figures = DoubleStream.concat(
                            DoubleStream.of(at.lonDeg(), at.latDeg(), left.coreRms, left.ringRms, left.ratio()),
                            Arrays.stream(view instanceof FlatView flat ? flat.place(at) : new double[0]))
                    .mapToObj(value -> Double.isFinite(value) ? Float.toString((float) value) : "");
            return Stream.concat(Stream.of(Integer.toString(row + 1)), figures).toList();
        });
    }

    private static List<Sample> sample(
            Pixels grid, IntToDoubleFunction map, Direction centre, double width, double[][] points) {
        return Arrays.stream(points)
                .filter(_ -> centre.isFinite())
                .map(point -> {
                    int pixel = grid.pixel(centre.offset(width * point[0], width * point[1]));
                    return new Sample(point[0], point[1], pixel < 0 ? Double.NaN : map.applyAsDouble(pixel));
                })
                .filter(sample -> !Double.isNaN(sample.value))
                .toList();
    }

    /** Points that cover an annulus evenly (Vogel's spiral), so that a source costs the same at any nside. */
    private static double[][] spiral(double inner, double outer, int count) {
        double goldenAngle = Math.PI * (3 - Math.sqrt(5));
        double[][] points = new double[count][];
        for (int i = 0; i < count; i++) {
            double radius = Math.sqrt(inner * inner + (i + 0.5) / count * (outer * outer - inner * inner));
            points[i] = new double[] {radius * Math.cos(i * goldenAngle), radius * Math.sin(i * goldenAngle)};
        }
        return points;
    }
}
