package spsr.core.internal.outputs.pictures;

import java.util.function.DoubleToIntFunction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/** The whole sky in an ellipse, with north up, longitude 0 in the middle, and longitude rising to the left. */
record Mollweide(Pixels grid, int width) implements View {
    @Override
    public boolean covers(int x, int y) {
        double across = across(x + 0.5);
        double up = up(y + 0.5);
        return across * across + up * up <= 1;
    }

    @Override
    public double zoom() {
        return Math.sqrt(16.0 / (width * height()) / grid.pixelAreaSr());
    }

    @Override
    public DoubleToIntFunction line(double y) {
        double theta = Math.asin(up(y));
        double z = (2 * theta + Math.sin(2 * theta)) / Math.PI;
        double lonPerUnit = -Math.PI / Math.cos(theta);
        return x -> {
            double lon = lonPerUnit * across(x);
            // A sample at the rim may lie outside the ellipse.
            return grid.fromWhole(((Grid) grid.whole())
                    .pixel(z, 1 - z * z, lon - Math.TAU * Math.rint(lon / Math.TAU)));
        };
    }

    private double across(double x) {
        return 2 * x / width - 1;
    }

    private double up(double y) {
        return 1 - 2 * y / height();
    }
}
