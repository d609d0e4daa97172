package spsr.core.internal.estimation.checks;

import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * A small disc of a map, split into the patterns that a wrong model of a source leaves: a Gaussian, and its changes with
 * position, width and ellipticity. Each is made orthogonal to a quadratic background and to the patterns before it.
 *
 * @param components the map's projection on each pattern
 * @param norms the component that a pattern of height 1 would give; 0 where the pixels cannot tell it from the others
 * @param noise the mean variance of the pixels
 */
record Stamp(double[] components, double[] norms, double noise) {
    static final int FLUX = 0;
    static final int EAST = 1;
    static final int NORTH = 2;
    static final int WIDTH = 3;
    static final int PATTERNS = 6;

    private static final int BACKGROUND = 6;
    private static final int TERMS = BACKGROUND + PATTERNS;
    private static final double RADIUS_IN_SIGMA = 4;
    private static final double LEAST_RADIUS_IN_PIXELS = 2.7;
    private static final double LEAST_OBSERVED = 0.7;

    /** Null where too much is missing. The Gaussian's σ is in radians. */
    static @Nullable Stamp of(Observation sky, IntToDoubleFunction map, Direction centre, double sigma) {
        Pixels grid = sky.grid();
        double side = Math.sqrt(grid.pixelAreaSr());
        int[] disc = grid.disc(centre, Math.max(RADIUS_IN_SIGMA * sigma, LEAST_RADIUS_IN_PIXELS * side));
        // Neighbours in a row are averaged, in runs that are short beside the Gaussian.
        int longestRun = (int) Math.max(1, sigma / side);
        Direction east = centre.east();
        Direction north = centre.north();
        // The map is the last row, so that the factorisation projects it too.
        double[][] normal = new double[TERMS + 1][TERMS + 1];
        double level = Double.NaN;
        int observed = 0;
        for (int from = 0, to; from < disc.length; from = to) {
            // A row that runs right round the sphere leads on into the next.
            int last = disc[from]
                    + (Math.hypot(centre.x(), centre.y()) < 2 * RADIUS_IN_SIGMA * sigma ? 1 : longestRun)
                    - 1;
            double weights = 0;
            double sum = 0;
            for (to = from;
                    to < disc.length
                            && disc[to] <= last
                            && disc[to] - disc[from] == to - from
                            && !Double.isNaN(sky.map()[disc[to]]);
                    to++) {
                double value = map.applyAsDouble(disc[to]);
                double noise = sky.sigma()[disc[to]];
                level = observed++ == 0 ? value : level;
                weights += 1 / (noise * noise);
                sum += (value - level) / (noise * noise);
            }
            if (to == from) {
                to++;
                continue;
            }
            Direction start = grid.direction(disc[from]), end = to - from == 1 ? start : grid.direction(disc[to - 1]);
            add(
                    normal,
                    (start.dot(east) + end.dot(east)) / (2 * sigma),
                    (start.dot(north) + end.dot(north)) / (2 * sigma),
                    sum / weights,
                    weights);
        }
        return observed <= TERMS || observed < LEAST_OBSERVED * disc.length || grid.isAtEdge(centre, sigma)
                ? null
                : factor(normal, observed / normal[0][0]);
    }

    private static void add(double[][] normal, double u, double v, double value, double weight) {
        double half = (u * u + v * v) / 2;
        double g = Math.exp(-half);
        double[] terms = {
            1, u, v, half, u * u - v * v, u * v, g, g * u, g * v, g * half, g * (u * u - v * v), g * u * v, value
        };
        for (int a = 0; a < terms.length; a++) {
            double weighted = weight * terms[a];
            double[] row = normal[a];
            for (int b = 0; b <= a; b++) {
                row[b] += weighted * terms[b];
            }
        }
    }

    /** Cholesky's method, in place. */
    private static Stamp factor(double[][] lower, double noise) {
        for (int a = 0; a <= TERMS; a++) {
            double diagonal = lower[a][a];
            for (int b = 0; b < a; b++) {
                for (int k = 0; k < b; k++) {
                    lower[a][b] -= lower[a][k] * lower[b][k];
                }
                lower[a][b] = lower[b][b] > 0 ? lower[a][b] / lower[b][b] : 0;
                lower[a][a] -= lower[a][b] * lower[a][b];
            }
            lower[a][a] = lower[a][a] > 1e-8 * diagonal ? Math.sqrt(lower[a][a]) : 0;
        }
        double[] components = new double[PATTERNS];
        double[] norms = new double[PATTERNS];
        for (int k = 0; k < PATTERNS; k++) {
            components[k] = lower[TERMS][BACKGROUND + k] * Math.sqrt(noise);
            norms[k] = lower[BACKGROUND + k][BACKGROUND + k] * Math.sqrt(noise);
        }
        return new Stamp(components, norms, noise);
    }
}
