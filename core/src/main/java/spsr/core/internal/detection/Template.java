package spsr.core.internal.detection;

import java.util.Arrays;
import org.hipparchus.linear.DecompositionSolver;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.QRDecomposition;
import spsr.core.internal.background.Filter;
import spsr.core.internal.background.Radial;
import spsr.core.internal.healpix.Direction;
import spsr.core.internal.healpix.Grid;

/** The shape of a point source in the filtered map, which is fitted to a peak to place it within its pixel. */
final class Template {
    private static final double RADIUS_IN_PIXELS = 1.6;
    private static final double RADIUS_IN_FWHM = 0.25;
    private static final int STEPS = 5;

    private final Grid grid;
    private final double radius;
    private final Radial shape;

    /**
     * A place and a brightness.
     *
     * @param total the sum of the source's pixels in the unfiltered map
     */
    record Source(Direction centre, double total) {}

    Template(Filter filter, double[] transfer, double fwhm) {
        grid = filter.grid();
        radius = Math.max(RADIUS_IN_PIXELS * Math.sqrt(grid.pixelAreaSr()), RADIUS_IN_FWHM * fwhm);
        double[] byEll = new double[transfer.length];
        Arrays.setAll(byEll, l -> transfer[l] * filter.gains()[l]);
        shape = new Radial(grid, byEll, 3 * radius, radius / 100);
    }

    /** The height of a source's peak in the filtered map. */
    double height(Source source) {
        return source.total() * shape.at(0);
    }

    /**
     * Improves a source by Gauss-Newton steps. A new one has a total of 0.
     *
     * @param filtered the filtered map, from which {@code known} has been taken out
     * @param movable false to fit the total alone
     */
    Source fit(float[] filtered, Source known, boolean movable) {
        int[] pixels = grid.disc(known.centre(), radius);
        Direction[] places = Arrays.stream(pixels).mapToObj(grid::direction).toArray(Direction[]::new);
        double[] data = new double[pixels.length];
        Arrays.setAll(data, i -> filtered[pixels[i]] + known.total() * shape.at(places[i].chord2(known.centre())));
        Direction centre = known.centre();
        for (int step = 0; movable && step < STEPS; step++) {
            centre = moved(centre, places, data);
        }
        if (!(centre.angleTo(known.centre()) < radius)) {
            centre = known.centre();
        }
        double overlap = 0;
        double power = 0;
        for (int i = 0; i < data.length; i++) {
            double value = shape.at(places[i].chord2(centre));
            overlap += value * data[i];
            power += value * value;
        }
        return new Source(centre, overlap / power);
    }

    /** The data are fitted by the shape and its two derivatives; their amplitudes over the shape's are the move. */
    private Direction moved(Direction centre, Direction[] places, double[] data) {
        Direction east = centre.east();
        Direction north = centre.north();
        double[][] design = new double[places.length][];
        for (int i = 0; i < places.length; i++) {
            double chord2 = places[i].chord2(centre);
            double slope = -2 * shape.slope(chord2) * radius / shape.at(0);
            design[i] = new double[] {
                shape.at(chord2) / shape.at(0), slope * places[i].dot(east), slope * places[i].dot(north)
            };
        }
        DecompositionSolver solver = new QRDecomposition(MatrixUtils.createRealMatrix(design), 1e-9).getSolver();
        if (places.length < 3 || !solver.isNonSingular()) {
            return centre;
        }
        double[] amplitudes = solver.solve(MatrixUtils.createRealVector(data)).toArray();
        if (!(amplitudes[0] > 0)) {
            return centre;
        }
        // A linear step holds only over a part of the peak.
        double scale = radius / Math.max(amplitudes[0], 4 * Math.hypot(amplitudes[1], amplitudes[2]));
        return centre.offset(scale * amplitudes[1], scale * amplitudes[2]);
    }
}
