package spsr.core.internal.sphere.healpix;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/** The pixels of an image on the sphere. A pixel whose centre lies off the projection has no finite direction, and is in no disc. */
public final class Wcs implements Lattice {
    /** The pixels' sizes are sampled at this many places along a side. */
    private static final int SAMPLES = 32;
    /** In pixels. Headers that agree this well were rounded differently. */
    private static final double ALIKE = 0.002;

    private final Projection projection;
    private final Affine plane;
    private final Turn turn;
    private final Wcs whole;
    private final int left, bottom, width, height;
    /** For each row, its first pixel on the projection, and its last. */
    private final int[] firsts, lasts;

    private final double pixelAreaSr, pixelRadius;

    /**
     * From pixels to the plane, in radians: the matrix CD by rows, times the offset from a reference pixel.
     *
     * @param column that of the reference pixel, from 0
     */
    public record Affine(double column, double row, double xx, double xy, double yx, double yy) {
        double x(double atColumn, double atRow) {
            return xx * (atColumn - column) + xy * (atRow - row);
        }

        double y(double atColumn, double atRow) {
            return yx * (atColumn - column) + yy * (atRow - row);
        }

        double columnOf(double x, double y) {
            return column + (yy * x - xy * y) / determinant();
        }

        double rowOf(double x, double y) {
            return row + (xx * y - yx * x) / determinant();
        }

        public double determinant() {
            return xx * yy - xy * yx;
        }
    }

    /** From native directions to the map's: the native axes, and a small pull toward one direction, which is FK4's aberration. */
    public record Turn(Direction x, Direction y, Direction z, Direction pull) {
        public static Turn of(UnaryOperator<Direction> toMap) {
            Direction[] axes = new Direction[3];
            double[] pull = new double[3];
            for (int i = 0; i < 3; i++) {
                Direction unit = new Direction(i == 0 ? 1 : 0, i == 1 ? 1 : 0, i == 2 ? 1 : 0);
                Direction a = toMap.apply(unit), b = toMap.apply(new Direction(-unit.x(), -unit.y(), -unit.z()));
                axes[i] = Direction.along(a.x() - b.x(), a.y() - b.y(), a.z() - b.z());
                pull[0] += (a.x() + b.x()) / 4;
                pull[1] += (a.y() + b.y()) / 4;
                pull[2] += (a.z() + b.z()) / 4;
            }
            return new Turn(axes[0], axes[1], axes[2], new Direction(pull[0], pull[1], pull[2]));
        }

        void apply(double[] xyz, int at) {
            double a = xyz[at], b = xyz[at + 1], c = xyz[at + 2];
            double u = a * x.x() + b * y.x() + c * z.x();
            double v = a * x.y() + b * y.y() + c * z.y();
            double w = a * x.z() + b * y.z() + c * z.z();
            double scale = 1 - (u * pull.x() + v * pull.y() + w * pull.z());
            xyz[at] = scale * u + pull.x();
            xyz[at + 1] = scale * v + pull.y();
            xyz[at + 2] = scale * w + pull.z();
        }

        Direction undo(Direction place) {
            double scale = 1 + place.dot(pull);
            return new Direction(
                    scale * place.dot(x) - pull.dot(x),
                    scale * place.dot(y) - pull.dot(y),
                    scale * place.dot(z) - pull.dot(z));
        }
    }

    /** An image as plain numbers, which a stored set-up holds under these names. */
    public record Numbers(Projection projection, Affine plane, Turn turn, int width, int height) {
        public Wcs image() {
            return new Wcs(projection, plane, turn, width, height);
        }
    }

    public Wcs(Projection projection, Affine plane, Turn turn, int width, int height) {
        this(projection, plane, turn, null, 0, 0, width, height);
    }

    private Wcs(
            Projection projection,
            Affine plane,
            Turn turn,
            @Nullable Wcs whole,
            int left,
            int bottom,
            int width,
            int height) {
        this.projection = projection;
        this.plane = new Affine(plane.column - left, plane.row - bottom, plane.xx, plane.xy, plane.yx, plane.yy);
        this.turn = turn;
        this.whole = whole == null ? this : whole;
        this.left = left;
        this.bottom = bottom;
        this.width = width;
        this.height = height;
        firsts = new int[height];
        lasts = new int[height];
        DoubleStream.Builder areas = DoubleStream.builder();
        double radius = 0;
        // The projection is convex, so it holds an image whose corners it holds.
        boolean cut = IntStream.range(0, 4)
                .anyMatch(i -> !direction((i & 1) * (width - 1.0), (i >> 1) * (height - 1.0))
                        .isFinite());
        for (int y = 0; y < height; y++) {
            int first = 0, last = width - 1;
            while (cut && first < width && !direction(first, y).isFinite()) {
                first++;
            }
            while (cut && last > first && !direction(last, y).isFinite()) {
                last--;
            }
            firsts[y] = first;
            lasts[y] = last;
            // Pixels are most distorted at the projection's edge, so where that cuts the image, every row's ends are
            // sampled.
            int steps = y % Math.ceilDiv(height, SAMPLES) == 0 || y == height - 1 ? SAMPLES : cut ? 1 : -1;
            for (int i = 0; i <= steps && first <= last; i++) {
                int x = first + (int) ((long) (last - first) * i / steps);
                for (int corner = 0; corner < 4; corner++) {
                    double angle = direction(x, y).angleTo(direction(x + (corner & 1) - 0.5, y + (corner >> 1) - 0.5));
                    radius = angle > radius ? angle : radius;
                }
                if (steps == SAMPLES) {
                    areas.add(areaSr(y * width + x));
                }
            }
        }
        pixelAreaSr = StatUtils.percentile(areas.build().toArray(), 50);
        pixelRadius = 1.02 * radius;
    }

    /** An image with north up and square pixels of a side, in radians, in the equal-area projection about its centre. */
    public static Wcs about(Direction centre, double side, double column, double row, int width, int height) {
        Direction north = centre.north();
        Turn turn = new Turn(
                new Direction(-north.x(), -north.y(), -north.z()), centre.east(), centre, new Direction(0, 0, 0));
        return new Wcs(
                new Projection(Projection.Kind.ZEA, 0, 0),
                new Affine(column, row, -side, 0, 0, side),
                turn,
                width,
                height);
    }

    /** A rectangle of an image that is no part of another. */
    public Wcs cut(int firstColumn, int firstRow, int columns, int rows) {
        return new Wcs(projection, plane, turn, this, firstColumn, firstRow, columns, rows);
    }

    /** The rectangle of this image that has another's pixels, if there is one. */
    public Optional<Wcs> find(Wcs part) {
        int row = IntStream.range(0, part.height)
                .filter(y -> part.firsts[y] <= part.lasts[y])
                .findFirst()
                .orElse(0);
        int column = (part.firsts[row] + part.lasts[row]) / 2;
        double[] place = place(part.direction(column, row));
        long x = Math.round(place[0]) - column, y = Math.round(place[1]) - row;
        boolean inside = x >= 0 && y >= 0 && x + part.width <= width && y + part.height <= height;
        return equals(part)
                ? Optional.of(this)
                : inside
                        ? Optional.of(cut((int) x, (int) y, part.width, part.height))
                                .filter(part::equals)
                        : Optional.empty();
    }

    public Numbers numbers() {
        return new Numbers(projection, plane, turn, width, height);
    }

    public Projection projection() {
        return projection;
    }

    @Override
    public Wcs whole() {
        return whole;
    }

    @Override
    public int fromWhole(int pixel) {
        return whole.width == width && whole.height == height
                ? pixel
                : at(pixel % whole.width - left, pixel / whole.width - bottom);
    }

    @Override
    public int width() {
        return width;
    }

    @Override
    public int height() {
        return height;
    }

    @Override
    public int pixels() {
        return width * height;
    }

    /** NaN if the image misses the projection. */
    @Override
    public double pixelAreaSr() {
        return pixelAreaSr;
    }

    @Override
    public double areaSr(int pixel) {
        int x = pixel % width, y = pixel / width;
        return x < firsts[y] || x > lasts[y]
                ? pixelAreaSr
                : Math.abs(plane.determinant())
                        * projection.areaRatio(plane.x(x, y), plane.y(x, y), Math.abs(plane.yx) + Math.abs(plane.yy));
    }

    @Override
    public double pixelRadius() {
        return pixelRadius;
    }

    /** Makes the pixels that lie off the projection NaN. */
    public void blank(double[] map) {
        for (int y = 0; y < height; y++) {
            Arrays.fill(map, y * width, y * width + firsts[y], Double.NaN);
            Arrays.fill(map, y * width + lasts[y] + 1, (y + 1) * width, Double.NaN);
        }
    }

    @Override
    public Direction direction(int pixel) {
        int row = pixel / width;
        return direction(pixel - row * width, row);
    }

    @Override
    public Direction direction(double x, double y) {
        double[] xyz = new double[3];
        locate(x, y, xyz, 0);
        return new Direction(xyz[0], xyz[1], xyz[2]);
    }

    private void locate(double x, double y, double[] xyz, int at) {
        projection.toSphere(plane.x(x, y), plane.y(x, y), xyz, at);
        turn.apply(xyz, at);
    }

    /** The centre stands in for a point off the projection. */
    @Override
    public void points(int pixel, double[] places, double[] xyz) {
        int x = pixel % width, y = pixel / width, at = 0;
        for (double up : places) {
            for (double along : places) {
                locate(x + along - 0.5, y + up - 0.5, xyz, at);
                if (Double.isNaN(xyz[at])) {
                    locate(x, y, xyz, at);
                }
                at += 3;
            }
        }
    }

    @Override
    public int beside(int pixel, int along, int across) {
        return at(pixel % width + along, pixel / width + across);
    }

    private int at(int x, int y) {
        return y >= 0 && y < height && x >= firsts[y] && x <= lasts[y] ? y * width + x : -1;
    }

    /** The column and the row of a direction, from 0 and with the pixels' centres at whole numbers. NaN off the projection. */
    public double[] place(Direction direction) {
        Direction own = turn.undo(direction);
        double longitude = projection.isZenithal() ? 0 : longitude(own);
        double x = projection.shows(own) ? projection.x(own, longitude) : Double.NaN, y = projection.y(own, longitude);
        return new double[] {plane.columnOf(x, y), plane.rowOf(x, y)};
    }

    @Override
    public int pixel(Direction direction) {
        double[] place = place(direction);
        return place[0] >= -0.5 && place[1] >= -0.5 ? at((int) (place[0] + 0.5), (int) (place[1] + 0.5)) : -1;
    }

    /** Within half a turn of the image's middle. */
    private double longitude(Direction own) {
        double longitude = Math.atan2(own.y(), own.x());
        return longitude - Math.TAU * Math.rint((longitude - middle()) / Math.TAU);
    }

    private double middle() {
        return projection.repeats() ? plane.x((width - 1) / 2.0, (height - 1) / 2.0) : 0;
    }

    @Override
    public int[] disc(Direction centre, double radius) {
        double[] box = box(turn.undo(centre), 1.00001 * radius);
        double x = (box[0] + box[1]) / 2, y = (box[2] + box[3]) / 2, halfX = box[1] - x, halfY = box[3] - y;
        double area = Math.abs(plane.determinant());
        double columns = (Math.abs(plane.yy) * halfX + Math.abs(plane.xy) * halfY) / area + ALIKE;
        double rows = (Math.abs(plane.yx) * halfX + Math.abs(plane.xx) * halfY) / area + ALIKE;
        int from = (int) Math.ceil(plane.columnOf(x, y) - columns),
                to = (int) Math.floor(plane.columnOf(x, y) + columns);
        int top = (int) Math.min(Math.floor(plane.rowOf(x, y) + rows), height - 1);
        double chord2 = radius < Math.PI ? Math.pow(2 * Math.sin(radius / 2), 2) : Double.MAX_VALUE;
        double[] xyz = new double[3];
        int[] pixels = new int[256];
        int count = 0;
        for (int row = (int) Math.max(Math.ceil(plane.rowOf(x, y) - rows), 0); row <= top; row++) {
            for (int column = Math.max(from, firsts[row]); column <= Math.min(to, lasts[row]); column++) {
                locate(column, row, xyz, 0);
                if (centre.chord2(new Direction(xyz[0], xyz[1], xyz[2])) <= chord2) {
                    pixels = count < pixels.length ? pixels : Arrays.copyOf(pixels, 2 * count);
                    pixels[count++] = row * width + column;
                }
            }
        }
        return Arrays.copyOf(pixels, count);
    }

    /**
     * The least and the greatest x in the plane, and the same of y, over the native longitudes and latitudes that a disc spans. They
     * lie at the ends of those spans, on the equator, or at a multiple of 90° in longitude.
     */
    private double[] box(Direction centre, double radius) {
        double latitude = Math.toRadians(centre.latDeg()), longitude = longitude(centre), middle = middle();
        double south = Math.max(latitude - radius, 1e-7 - Math.PI / 2),
                north = Math.min(latitude + radius, Math.PI / 2);
        double half =
                Math.abs(latitude) + radius < Math.PI / 2 ? Math.asin(Math.sin(radius) / Math.cos(latitude)) : Math.TAU;
        // An image may hold a meridian twice.
        double reach = projection.repeats() ? (Math.abs(plane.xx) * width + Math.abs(plane.xy) * height) / 2 : Math.PI;
        if (half > Math.PI || (!projection.isZenithal() && Math.abs(longitude - middle) + half > Math.TAU - reach)) {
            longitude = middle;
            half = reach;
        }
        // A slanted SIN may turn back between them, but no further than this.
        double slack = projection.isZenithal() && Math.hypot(projection.first(), projection.second()) > 0
                ? radius * radius * (1 + Math.hypot(projection.first(), projection.second()))
                : 0;
        double[] box = {Double.MAX_VALUE, -Double.MAX_VALUE, Double.MAX_VALUE, -Double.MAX_VALUE};
        for (double lat : new double[] {south, Math.min(Math.max(0, south), north), north}) {
            double cos = Math.cos(lat), sin = Math.sin(lat);
            for (double quarter = Math.floor((longitude - half) * 2 / Math.PI);
                    (quarter - 1) * Math.PI / 2 < longitude + half;
                    quarter++) {
                double lon = Math.clamp(quarter * Math.PI / 2, longitude - half, longitude + half);
                Direction corner =
                        new Direction(cos * Longitudes.cos(lon / Math.TAU), cos * Longitudes.sin(lon / Math.TAU), sin);
                double x = projection.x(corner, lon), y = projection.y(corner, lon);
                box[0] = Math.min(box[0], x - slack);
                box[1] = Math.max(box[1], x + slack);
                box[2] = Math.min(box[2], y - slack);
                box[3] = Math.max(box[3], y + slack);
            }
        }
        return box;
    }

    /** Whether the pixels lie in the same places, however the headers say it. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other == this
                || (other instanceof Wcs that
                        && width == that.width
                        && height == that.height
                        && IntStream.range(0, 25).allMatch(i -> {
                            double x = i % 5 * (width - 1) / 4.0, y = Math.floorDiv(i, 5) * (height - 1) / 4.0;
                            Direction own = direction(x, y), theirs = that.direction(x, y);
                            return own.isFinite() ? own.angleTo(theirs) < ALIKE * pixelSide() : !theirs.isFinite();
                        }));
    }

    @Override
    public int hashCode() {
        return 31 * width + height;
    }

    @Override
    public String toString() {
        return width + " x " + height + " pixels in " + projection.kind();
    }
}
