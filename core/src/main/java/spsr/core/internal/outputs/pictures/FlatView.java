package spsr.core.internal.outputs.pictures;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleToIntFunction;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Subset;
import spsr.core.internal.sphere.healpix.Wcs;

/**
 * An image as it is stored, with its first row at the bottom; or a patch of HEALPix pixels with north up.
 *
 * @param image the map's own pixels, or an equal-area projection about the patch
 */
record FlatView(Pixels grid, Wcs image) implements View {
    private static final int WIDTH = 1600;
    /** A patch that reaches further from its middle is shown on the whole sky. */
    private static final double MOST_RADIUS_DEG = 60;

    private static final int SAMPLES = 20_000;
    /** The samples may miss a patch's corners by this share of its size. */
    private static final double MARGIN = 0.02;

    static Optional<FlatView> of(Pixels grid) {
        if (!(grid instanceof Subset)) {
            return grid instanceof Wcs image ? Optional.of(new FlatView(grid, image)) : Optional.empty();
        }
        List<Direction> places =
                Samples.below(grid.pixels(), SAMPLES).mapToObj(grid::direction).toList();
        Direction sum = places.stream()
                .reduce((a, b) -> new Direction(a.x() + b.x(), a.y() + b.y(), a.z() + b.z()))
                .orElseThrow();
        Direction middle = Direction.along(sum.x(), sum.y(), sum.z());
        if (!places.stream().allMatch(place -> place.angleTo(middle) < Math.toRadians(MOST_RADIUS_DEG))) {
            return Optional.empty();
        }
        Wcs about = Wcs.about(middle, grid.pixelSide(), 0, 0, 1, 1);
        DoubleSummaryStatistics x =
                places.stream().mapToDouble(place -> about.place(place)[0]).summaryStatistics();
        DoubleSummaryStatistics y =
                places.stream().mapToDouble(place -> about.place(place)[1]).summaryStatistics();
        double margin = 2 + MARGIN * (x.getMax() - x.getMin() + y.getMax() - y.getMin()) / 2;
        return Optional.of(new FlatView(
                grid,
                Wcs.about(
                        middle,
                        grid.pixelSide(),
                        margin - x.getMin(),
                        margin - y.getMin(),
                        (int) (x.getMax() - x.getMin() + 2 * margin),
                        (int) (y.getMax() - y.getMin() + 2 * margin))));
    }

    @Override
    public int width() {
        return WIDTH;
    }

    @Override
    public double zoom() {
        return Math.max((double) image.width() / WIDTH, (double) image.height() / height());
    }

    @Override
    public boolean covers(int x, int y) {
        return Math.abs(2 * x + 1 - WIDTH) * zoom() <= image.width()
                && Math.abs(2 * y + 1 - height()) * zoom() <= image.height();
    }

    @Override
    public DoubleToIntFunction line(double y) {
        double zoom = zoom(), row = image.height() / 2.0 - (y - height() / 2.0) * zoom;
        return x -> {
            double column = image.width() / 2.0 + (x - WIDTH / 2.0) * zoom;
            return grid instanceof Wcs
                    ? image.beside(0, (int) Math.floor(column), (int) Math.floor(row))
                    : grid.pixel(image.direction(column - 0.5, row - 0.5));
        };
    }

    /** Where a direction lies in the picture, as x and y. */
    double[] place(Direction direction) {
        double[] place = image.place(direction);
        return new double[] {
            WIDTH / 2.0 + (place[0] + 0.5 - image.width() / 2.0) / zoom(),
            height() / 2.0 - (place[1] + 0.5 - image.height() / 2.0) / zoom()
        };
    }
}
