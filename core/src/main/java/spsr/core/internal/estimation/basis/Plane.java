package spsr.core.internal.estimation.basis;

import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The plane on which some maps' tiles lie.
 *
 * @param pixel the side of its pixels, in radians
 * @param place gives x and y, or nothing for a direction that is off the plane
 */
record Plane(
        int width,
        int height,
        double pixel,
        BiFunction<Double, Double, Direction> direction,
        Function<Direction, double[]> place) {
    /** The plane's pixels over the map's. The splines then alias 4% at ℓ = 2·nside, and 10⁻⁴ at a fifth of that. */
    private static final double FINENESS = 0.8;

    static Plane of(Lattice image) {
        return new Plane(image.width(), image.height(), image.pixelSide(), image::direction, direction -> {
            int pixel = image.pixel(direction);
            return pixel < 0
                    ? new double[0]
                    : new double[] {pixel % image.width(), Math.floorDiv(pixel, image.width())};
        });
    }

    /** Lambert's equal-area projection, about the point from which no pixel of some maps is further than it must be. */
    static Plane around(List<Pixels> maps) {
        List<Direction> sample = maps.stream()
                .flatMap(map -> Samples.below(map.pixels(), 1000).mapToObj(map::direction))
                .toList();
        Direction mean = Direction.along(
                sample.stream().mapToDouble(Direction::x).sum() + 1e-9,
                sample.stream().mapToDouble(Direction::y).sum(),
                sample.stream().mapToDouble(Direction::z).sum());
        Grid tried = new Grid(2);
        Direction centre = Stream.concat(
                        Stream.of(mean), IntStream.range(0, tried.pixels()).mapToObj(tried::direction))
                .min(Comparator.comparingDouble(
                        one -> sample.stream().mapToDouble(one::chord2).max().orElseThrow()))
                .orElseThrow();
        Direction east = centre.east(), north = centre.north();
        double pixel =
                FINENESS * maps.stream().mapToDouble(Pixels::pixelSide).min().orElseThrow();
        Function<Direction, double[]> fromCentre = at -> {
            double scale = Math.sqrt(2 / Math.max(1 + at.dot(centre), 1e-3)) / pixel;
            return new double[] {scale * at.dot(east), scale * at.dot(north)};
        };
        DoubleSummaryStatistics xs = new DoubleSummaryStatistics(), ys = new DoubleSummaryStatistics();
        for (Pixels map : maps) {
            for (int p = 0; p < map.pixels(); p++) {
                double[] place = fromCentre.apply(map.direction(p));
                xs.accept(place[0]);
                ys.accept(place[1]);
            }
        }
        double left = xs.getMin(), top = ys.getMin();
        return new Plane(
                (int) (xs.getMax() - left) + 2,
                (int) (ys.getMax() - top) + 2,
                pixel,
                (x, y) -> {
                    double u = (x + left) * pixel, v = (y + top) * pixel, radius2 = u * u + v * v;
                    double along = 1 - radius2 / 2, aside = Math.sqrt(1 - radius2 / 4);
                    return new Direction(
                            along * centre.x() + aside * (u * east.x() + v * north.x()),
                            along * centre.y() + aside * (u * east.y() + v * north.y()),
                            along * centre.z() + aside * (u * east.z() + v * north.z()));
                },
                at -> {
                    double[] place = fromCentre.apply(at);
                    return new double[] {place[0] - left, place[1] - top};
                });
    }

    /** The radians east and north that a step in x makes at a place, and then those of a step in y. */
    double[] steps(double x, double y) {
        Direction at = direction.apply(x, y), right = direction.apply(x + 0.5, y), below = direction.apply(x, y + 0.5);
        double[] steps = {
            2 * right.dot(at.east()), 2 * right.dot(at.north()), 2 * below.dot(at.east()), 2 * below.dot(at.north())
        };
        return Math.abs(steps[0] * steps[3] - steps[1] * steps[2]) > 1e-3 * pixel * pixel
                ? steps
                : new double[] {pixel, 0, 0, pixel};
    }
}
