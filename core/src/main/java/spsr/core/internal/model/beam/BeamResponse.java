package spsr.core.internal.model.beam;

import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Pixels;

/** A beam averaged over each pixel of a grid, in the map's unit per Jy. */
public final class BeamResponse implements Response {
    /** From this σ in pixel widths, four Gauss-Legendre points average a pixel to 1e-4 of the peak. */
    private static final double WIDE = 1.5;
    /** Below this σ in pixel widths, points of the beam are sorted into pixels, and not the other way round. */
    private static final double NARROW = 1 / 8.0;

    /** Sizes within this ratio share one convolved profile, which is stretched to the exact width. */
    private static final double SIZE_STEP = 1.08;

    private static final int MAX_SIDE = 16;
    /** By their number, Gauss-Legendre points from 0 to 1, and their weights. */
    private static final Map<Integer, double[][]> RULES = new ConcurrentHashMap<>();
    /** The key of the Gaussian among the convolved beams. */
    private static final int GAUSSIAN = Integer.MIN_VALUE;

    private static final int SPIRAL_POINTS = 2048;
    private static final double GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

    private final Pixels grid;
    private final Profile profile;
    private final double perJansky;
    private final Elongation elongation;
    private final boolean sampled;
    private final Map<Integer, BeamResponse> widened = new ConcurrentHashMap<>();
    private volatile double @Nullable [] beam;

    /** A source of 1 Jy has the integral {@code perJansky}, in the map's unit times steradians. */
    public BeamResponse(Pixels grid, Profile profile, double perJansky) {
        this(grid, profile, perJansky, Elongation.NONE, false);
    }

    /**
     * A flat image's pixels may differ in size and shape. So a Gaussian that was stated with the pixel window, as in Jy/beam, gets
     * back the typical pixel that was taken from it, and is sampled at the pixels' centres.
     *
     * @param windowed whether it was so stated
     */
    public BeamResponse(Pixels grid, Profile profile, double perJansky, Elongation elongation, boolean windowed) {
        this.elongation = elongation;
        this.grid = grid;
        this.profile = profile;
        this.perJansky = perJansky;
        sampled = windowed && grid instanceof Lattice && Math.abs(coreShare() - 1) < 1e-3;
    }

    public Pixels grid() {
        return grid;
    }

    /** The integral of a source of 1 Jy. */
    public double perJansky() {
        return perJansky;
    }

    /** The share of the flux that a Gaussian of the beam's height and width holds. */
    public double coreShare() {
        return profile.at(0) * 2 * Math.PI * Math.pow(Gaussian.SIGMA_PER_FWHM * fwhm(), 2);
    }

    /** b_ℓ, by the wave number ℓ + ½. It is 0 beyond twice the pixels' or the beam's own end. */
    public double beamAt(double waveNumber) {
        double[] table = beam;
        if (table == null) {
            beam = table = profile.transfer((int) Math.min(2.0 * grid.lastMultipole(), 20 / fwhm()) + 2);
        }
        double l = Math.max(waveNumber - 0.5, 0);
        int below = (int) l;
        return below + 1 < table.length
                ? (table[below] + (l - below) * (table[below + 1] - table[below])) / table[0]
                : 0;
    }

    /** The FWHM is in radians. */
    public static BeamResponse gaussian(Pixels grid, double fwhm, double perJansky) {
        return new BeamResponse(grid, Profile.gaussian(fwhm), perJansky);
    }

    /** A Gaussian of the same FWHM. */
    public BeamResponse asGaussian() {
        return widened.computeIfAbsent(GAUSSIAN, _ -> through(Profile.gaussian(fwhm())));
    }

    /** Another beam, on the same grid and in the same unit. */
    public BeamResponse through(Profile other) {
        return new BeamResponse(grid, other, perJansky, elongation, sampled);
    }

    @Override
    public double fwhm() {
        return profile.fwhm();
    }

    @Override
    public double[] transfer(int lmax) {
        double[] beam = profile.transfer(lmax);
        double[] window = PixelWindow.of(grid, lmax);
        Arrays.setAll(window, l -> window[l] * beam[l] / beam[0]);
        return window;
    }

    @Override
    public Column column(Direction centre) {
        return column(centre, shape(centre));
    }

    @Override
    public Matrix2 rounding(Direction place) {
        return shape(place)
                .outline(place.east(), place.north(), PixelWindow.fwhm(grid))
                .power(-0.5);
    }

    /** The map's beam at a place. */
    public Ellipse shape(Direction centre) {
        return elongation.at(centre, fwhm());
    }

    /** The image of 1 Jy through this beam, stretched to the widths of an ellipse. */
    public Column column(Direction centre, Ellipse shape) {
        double window = PixelWindow.fwhm(grid),
                along = Math.hypot(shape.along(), window),
                across = Math.hypot(shape.across(), window);
        Ellipse drawn = sampled ? new Ellipse(along, across, shape.axis()) : shape;
        Image image = new Image(centre, drawn);
        int[] pixels = grid.disc(centre, radius(Math.max(drawn.along(), drawn.across())));
        double sigmaPixels =
                Math.min(shape.along(), shape.across()) * Gaussian.SIGMA_PER_FWHM / Math.sqrt(grid.pixelAreaSr());
        double[] means =
                sigmaPixels < NARROW && !sampled ? image.sortInto(pixels) : image.averageOver(pixels, sigmaPixels);

        float[] values = new float[pixels.length];
        int count = 0;
        for (int i = 0; i < pixels.length; i++) {
            pixels[count] = pixels[i];
            values[count] = (float) (perJansky * means[i]);
            count += means[i] == 0 ? 0 : 1;
        }
        double uncutSquare = grid.isAtEdge(centre, Math.max(along, across))
                ? Math.pow(perJansky * coreShare() / Gaussian.SIGMA_PER_FWHM, 2)
                        / (4 * Math.PI * along * across * grid.areaSr(count > 0 ? pixels[0] : 0))
                : 0;
        return new Column(centre, Arrays.copyOf(pixels, count), Arrays.copyOf(values, count), 0, uncutSquare);
    }

    /** The image of a Gaussian source of 1 Jy through that beam. The size is its own FWHM, in radians. */
    public Column column(Direction centre, Ellipse shape, double sizeRad) {
        if (sizeRad == 0) {
            return column(centre, shape);
        }
        int rung = (int) Math.round(Math.log(Math.max(sizeRad / fwhm(), 0.05)) / Math.log(SIZE_STEP));
        double near = fwhm() * Math.pow(SIZE_STEP, rung);
        BeamResponse wide = widened.computeIfAbsent(rung, _ -> through(profile.convolved(near)));
        double scale = wide.fwhm() / Math.hypot(fwhm(), near);
        Column image = wide.column(
                centre,
                new Ellipse(
                        scale * Math.hypot(shape.along(), sizeRad),
                        scale * Math.hypot(shape.across(), sizeRad),
                        shape.axis()));
        return new Column(centre, image.pixels(), image.values(), sizeRad, image.uncutSquare());
    }

    /** The heap that one column takes, for a beam stretched to a FWHM in radians. */
    public long columnBytes(double fwhm) {
        double area = 2 * Math.PI * (1 - Math.cos(Math.min(Math.PI, radius(fwhm) - grid.pixelRadius() / 2)));
        return 120 + (long) ((Integer.BYTES + Float.BYTES) * area / grid.pixelAreaSr());
    }

    private double radius(double fwhm) {
        return Profile.angle(profile.reach() * fwhm / fwhm()) + grid.pixelRadius();
    }

    private static double[][] rule(int points) {
        return RULES.computeIfAbsent(points, _ -> {
            // By Newton's method. Hipparchus finds the same roots, but takes a twentieth of a short run over it.
            double[][] rule = new double[2][points];
            for (int i = 0; i < points; i++) {
                double x = Math.cos(Math.PI * (i + 0.75) / (points + 0.5)), slope = 1;
                for (int step = 0; step < 6; step++) {
                    double before = 1, now = x;
                    for (int n = 2; n <= points; n++) {
                        double next = ((2 * n - 1) * x * now - (n - 1) * before) / n;
                        before = now;
                        now = next;
                    }
                    slope = points * (x * now - before) / (x * x - 1);
                    x -= now / slope;
                }
                rule[0][i] = (1 - x) / 2;
                rule[1][i] = 1 / ((1 - x * x) * slope * slope);
            }
            return rule;
        });
    }

    /** The beam laid on the sky at one place. */
    private final class Image {
        private final Direction centre;
        private final Direction axis;
        private final Direction side;
        private final double along;
        private final double across;

        Image(Direction centre, Ellipse shape) {
            this.centre = centre;
            this.axis = shape.axis();
            this.side = centre.cross(axis);
            this.along = shape.along() / fwhm();
            this.across = shape.across() / fwhm();
        }

        /** Per steradian. */
        private double at(double x, double y, double z) {
            double dx = x - centre.x();
            double dy = y - centre.y();
            double dz = z - centre.z();
            double chord2 = dx * dx + dy * dy + dz * dz;
            double stretch2 = 1 / (along * along);
            if (along != across) {
                double u = dx * axis.x() + dy * axis.y() + dz * axis.z();
                double v = dx * side.x() + dy * side.y() + dz * side.z();
                stretch2 = (u * u * stretch2 + v * v / (across * across)) / (u * u + v * v + Double.MIN_NORMAL);
            }
            return profile.at(Math.sqrt(chord2 * stretch2)) / (along * across);
        }

        /** Evenly spaced points would miss a part of the pixel's own width, and give fluxes that are too low. */
        double[] averageOver(int[] pixels, double sigmaPixels) {
            int side = sigmaPixels >= WIDE ? 2 : Math.clamp((int) Math.ceil(2 / sigmaPixels), 3, MAX_SIDE);
            double[][] usual = rule(sampled ? 1 : side),
                    bent = sampled ? usual : rule(Math.max(3 * side, MAX_SIDE / 2));
            double[] xyz = new double[3 * bent[0].length * bent[0].length];
            double[] means = new double[pixels.length];
            for (int i = 0; i < pixels.length; i++) {
                double[][] rule = grid.isBent(pixels[i]) ? bent : usual;
                grid.points(pixels[i], rule[0], xyz);
                int at = 0;
                for (double rowWeight : rule[1]) {
                    for (double weight : rule[1]) {
                        means[i] += rowWeight * weight * at(xyz[at], xyz[at + 1], xyz[at + 2]);
                        at += 3;
                    }
                }
            }
            return means;
        }

        /** Shares the beam among the pixels by points on a spiral. */
        double[] sortInto(int[] pixels) {
            double[] shares = new double[pixels.length];
            double total = 0;
            for (int k = 0; k < SPIRAL_POINTS; k++) {
                double t = (k + 0.5) / SPIRAL_POINTS;
                double chord = profile.reach() * t * Math.sqrt(t);
                double u = along * chord * Math.cos(k * GOLDEN_ANGLE);
                double v = across * chord * Math.sin(k * GOLDEN_ANGLE);
                int pixel = grid.pixel(Direction.along(
                        centre.x() + u * axis.x() + v * side.x(),
                        centre.y() + u * axis.y() + v * side.y(),
                        centre.z() + u * axis.z() + v * side.z()));
                int place = Arrays.binarySearch(pixels, pixel);
                total += profile.at(chord) * t * t;
                if (place >= 0) {
                    shares[place] += profile.at(chord) * t * t;
                }
            }
            double scale = profile.flux() / total;
            Arrays.setAll(shares, i -> scale * shares[i] / grid.areaSr(pixels[i]));
            return shares;
        }
    }
}
