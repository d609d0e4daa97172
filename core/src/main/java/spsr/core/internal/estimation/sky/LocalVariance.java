package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The variance of a normalised map around any place. It carries what no isotropic model knows: the Galaxy, and noise that is not
 * as stated. Each scale is believed only as far as it differs from the next wider by more than chance, so a quiet sky gives a
 * steady value and a cloud its own. Safe to ask from several threads.
 */
public final class LocalVariance {
    // Radii, in widths of a source. The source itself is left out, since its fit has taken the scatter there away.
    private static final double INNER = 0.8;
    private static final double NEAR = 3;
    private static final double FAR = 8;

    /** They lie about as far apart as independent values do. */
    private static final int POINTS = 256;
    /** In squared widths: the area of one independent value behind a matched filter. */
    private static final double CORRELATION_AREA = 1.1;
    /** A value beyond 4σ is another source, and counts as 4σ. */
    private static final double CLIP = 16;

    /** No place is believed to be quieter than this share of its predicted variance. */
    private static final double LEAST = 0.01;

    private static final double[][] SPIRAL = IntStream.range(0, POINTS)
            .mapToObj(i -> {
                double radius = Math.sqrt(INNER * INNER + (i + 0.5) / POINTS * (FAR * FAR - INNER * INNER));
                double angle = i * Math.PI * (3 - Math.sqrt(5));
                return new double[] {radius * Math.cos(angle), radius * Math.sin(angle), radius};
            })
            .toArray(double[][]::new);

    private final Pixels pixels;
    private final BitSet mask;
    private final float[] values;
    private final double width;
    private final double typical;
    /** In a map of a few pixels the fit has taken most of the scatter away, so none below the predicted is believed. */
    private final double least;

    /** The map is NaN where it is unusable, and the width is a source's FWHM in radians. */
    public LocalVariance(Observation sky, float[] values, double width) {
        pixels = sky.grid();
        mask = sky.extended();
        this.values = values;
        this.width = Math.max(width, pixels.pixelSide());
        double[] outside = Samples.of(values.length, p -> mask.get(p) ? Double.NaN : values[p] * values[p]);
        typical = outside.length < POINTS ? 1 : clippedMean(outside);
        boolean few = outside.length < POINTS && Samples.of(values.length, p -> values[p]).length < POINTS;
        least = few ? 1 : 0;
    }

    /** Over the whole map outside the mask. */
    public double typical() {
        return typical;
    }

    /** That of the quietest tenth of the map outside the mask. It is the typical one unless clouds or uneven noise make them differ. */
    public double quiet() {
        int[] places = Samples.below(values.length, 4 * POINTS)
                .filter(p -> !mask.get(p) && !Float.isNaN(values[p]))
                .limit(POINTS)
                .toArray();
        double tenth = Samples.quantile(
                Arrays.stream(places)
                        .mapToDouble(p -> around(pixels.direction(p)))
                        .toArray(),
                0.1);
        return tenth < typical ? tenth : typical;
    }

    public double near(Direction place) {
        return near(squares(place, false));
    }

    /** Without the mask, and so without the Galaxy beside a place. */
    public double nearOutside(Direction place) {
        return near(squares(place, true));
    }

    private double near(double[][] squares) {
        return Math.max(least, refined(refined(typical, squares[1]), squares[0]));
    }

    /** For a search, which would pick out the places where the few near values are low by chance. */
    public double nearOrAround(Direction place) {
        double[][] squares = squares(place, false);
        double around = refined(typical, squares[1]);
        return Math.max(least, Math.max(around, refined(around, squares[0])));
    }

    /** Over the wider scale alone, which something at the place itself does not raise. */
    public double around(Direction place) {
        return Math.max(least, refined(typical, squares(place, false)[1]));
    }

    /** In radians. */
    public double width() {
        return width;
    }

    /** The factor by which the fitted sources about one of them have lowered the variance: each took one independent value out. */
    public static double crowding(DirectionIndex fitted, Direction place, double width) {
        return crowding(fitted, place, width, CORRELATION_AREA * width * width);
    }

    /** The same where the area of one independent value is known, in steradians. */
    public static double crowding(DirectionIndex fitted, Direction place, double width, double areaSr) {
        return 1
                + Math.max(0, fitted.within(place, FAR * width).length - 1)
                        * areaSr
                        / (Math.PI * Math.pow(FAR * width, 2));
    }

    /** The plain mean square of the near values. */
    public double meanSquare(Direction place) {
        return Arrays.stream(squares(place, false)[0]).average().orElse(0);
    }

    /** Those of the near points, and those of all. */
    private double[][] squares(Direction place, boolean outside) {
        Direction east = place.east(), north = place.north();
        double[] squares = new double[POINTS];
        int count = 0, near = 0;
        for (double[] point : SPIRAL) {
            double u = width * point[0], v = width * point[1];
            int pixel = pixels.pixel(Direction.along(
                    place.x() + u * east.x() + v * north.x(),
                    place.y() + u * east.y() + v * north.y(),
                    place.z() + u * east.z() + v * north.z()));
            if (pixel >= 0 && !Float.isNaN(values[pixel]) && !(outside && mask.get(pixel))) {
                squares[count++] = values[pixel] * values[pixel];
                near = point[2] < NEAR ? count : near;
            }
        }
        return new double[][] {Arrays.copyOf(squares, near), Arrays.copyOf(squares, count)};
    }

    /** Shrinks the log of the ratio, as James and Stein do, by twice its error. */
    private static double refined(double wider, double[] squares) {
        if (squares.length == 0) {
            return wider;
        }
        double independent = squares.length * Math.PI * FAR * FAR / POINTS / CORRELATION_AREA;
        double change = Math.log(clippedMean(squares) / wider);
        return wider * Math.exp(change * Math.max(0, 1 - 4 * (2 / independent) / (change * change)));
    }

    private static double clippedMean(double[] squares) {
        double mean = Samples.median(squares) / Samples.MEDIAN_SQUARE;
        for (int round = 0; round < 3; round++) {
            double sum = 0;
            for (double square : squares) {
                sum += square < CLIP * mean ? square : CLIP * mean;
            }
            mean = sum / squares.length;
        }
        return Math.max(mean, LEAST);
    }
}
