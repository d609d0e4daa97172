package spsr.core.internal.estimation.sources;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.complex.Complex;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.CholeskyDecomposition;
import org.hipparchus.linear.DecompositionSolver;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * The covariance C of a model as a matrix between its observed pixels, field after field. It is summed from the addition theorem, so
 * it shares no transform with the model.
 */
final class DenseSky {
    private final GaussianSky model;
    private final SkyMaps maps;
    private final List<Place> places = new ArrayList<>();
    private final DecompositionSolver solver;

    private record Place(int field, int pixel, Direction at) {}

    DenseSky(GaussianSky model) {
        this.model = model;
        maps = model.maps();
        for (int f = 0; f < maps.size(); f++) {
            SkyMaps.Field field = maps.field(f);
            for (int p = 0; p < field.values().length; p++) {
                if (field.isObserved(p)) {
                    places.add(new Place(f, p, field.pixels().direction(p)));
                }
            }
        }
        double[][] c = new double[places.size()][places.size()];
        IntStream.range(0, c.length).parallel().forEach(i -> {
            for (int j = 0; j <= i; j++) {
                c[i][j] = c[j][i] = sky(places.get(i), places.get(j)) + noise(places.get(i), places.get(j));
            }
        });
        solver = new CholeskyDecomposition(new Array2DRowRealMatrix(c, false)).getSolver();
    }

    /** Maps as the columns of a matrix. */
    RealMatrix columns(List<float[][]> all) {
        RealMatrix matrix = new Array2DRowRealMatrix(places.size(), all.size());
        for (int i = 0; i < places.size(); i++) {
            for (int j = 0; j < all.size(); j++) {
                matrix.setEntry(i, j, all.get(j)[places.get(i).field][places.get(i).pixel]);
            }
        }
        return matrix;
    }

    RealMatrix column(float[][] values) {
        return columns(List.<float[][]>of(values));
    }

    /** The data, in the model's units. */
    RealMatrix data() {
        return MatrixUtils.createColumnRealMatrix(places.stream()
                .mapToDouble(place -> {
                    SkyMaps.Field field = maps.field(place.field);
                    return (field.values()[place.pixel] - field.offset()) / field.unit();
                })
                .toArray());
    }

    /** Times C⁻¹. */
    RealMatrix weigh(RealMatrix columns) {
        return solver.solve(columns);
    }

    private double noise(Place a, Place b) {
        if (a.pixel != b.pixel || maps.band(a.field) != maps.band(b.field)) {
            return 0;
        }
        if (!maps.isPolarised()) {
            return 1 / model.noise().weights(a.field)[a.pixel];
        }
        Matrix2 noise = model.noise().matrix(maps.band(a.field), a.pixel).inverse();
        return a.field != b.field ? noise.qu() : a.field % 2 == 0 ? noise.qq() : noise.uu();
    }

    private double sky(Place a, Place b) {
        double cos = Math.clamp(a.at.dot(b.at), -1, 1);
        double area = maps.field(a.field).pixels().pixelSide()
                * maps.field(b.field).pixels().pixelSide();
        return area * (maps.isPolarised() ? spinTwo(a, b, cos) : series(a.field, b.field, 0, 0, cos));
    }

    /** In the axes of the geodesic between two pixels, P = Q + iU has ⟨P P*⟩ and ⟨P P⟩ that depend on its length alone. */
    private double spinTwo(Place a, Place b, double cos) {
        int e = a.field - a.field % 2, f = b.field - b.field % 2;
        Complex withConjugate = new Complex(
                series(e, f, 0, 4, cos) + series(e + 1, f + 1, 0, 4, cos),
                series(e + 1, f, 0, 4, cos) - series(e, f + 1, 0, 4, cos));
        Complex plain = new Complex(
                series(e, f, 4, 0, cos) - series(e + 1, f + 1, 4, 0, cos),
                series(e + 1, f, 4, 0, cos) + series(e, f + 1, 4, 0, cos));
        Direction pole = Math.abs(cos) > 1 - 1e-12 ? a.at.east() : a.at.cross(b.at);
        // U is the real part of −iP.
        Complex first = turn(a.at, pole).multiply(a.field == e ? Complex.ONE : Complex.MINUS_I);
        Complex second = turn(b.at, pole).multiply(b.field == f ? Complex.ONE : Complex.MINUS_I);
        return first.multiply(withConjugate.multiply(second.conjugate()).add(plain.multiply(second)))
                        .getReal()
                / 2;
    }

    /** Takes P from the axes of a great circle to south and east. */
    private static Complex turn(Direction at, Direction pole) {
        Direction along = pole.cross(at);
        double angle = Math.atan2(along.dot(at.east()), -along.dot(at.north()));
        return new Complex(Math.cos(2 * angle), Math.sin(2 * angle));
    }

    /** Σ (2ℓ + 1)/4π K_ℓ d_ℓ, where Wigner's d is a Jacobi polynomial with these two parameters. */
    private double series(int first, int second, int alpha, int beta, double x) {
        int spin = (alpha + beta) / 2;
        double sum = 0, before = 0, jacobi = 1;
        for (int l = spin; l < model.covariance().reach(); l++) {
            sum += (2 * l + 1) / (4 * Math.PI) * model.covariance().sky(l)[first][second] * jacobi;
            double n = l - spin + 1, c = 2 * n + alpha + beta;
            double next = n == 1
                    ? alpha + 1 + c * (x - 1) / 2
                    : ((c - 1) * (c * (c - 2) * x + alpha * alpha - beta * beta) * jacobi
                                    - 2 * (n + alpha - 1) * (n + beta - 1) * c * before)
                            / (2 * n * (c - n) * (c - 2));
            before = jacobi;
            jacobi = next;
        }
        double half = (alpha > 0 ? 1 - x : 1 + x) / 2;
        return spin == 0 ? sum : sum * half * half;
    }
}
