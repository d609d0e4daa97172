package spsr.core.internal.estimation.solver;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import org.hipparchus.util.MathArrays;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;

/** How the power of each source's beam is spread over the multipoles. Beams of about one width share a spectrum. */
final class BeamSpectra {
    /** A beam's mean curvature changes by less between such widths than the steps leave room for. */
    private static final double WIDTH_STEP = 1.15;
    /** In pixels. The area of a narrower beam depends on where in its pixel the source falls, and tells no width. */
    private static final double RESOLVED_AREA = 6;

    /** Their scatter is then known to 5%. */
    private static final int BLANKS = 256;

    private final int lmax;
    private final double[] transfer;
    private final Map<Long, Spectrum> bySteps = new HashMap<>();
    private final Spectrum[] spectra;
    private final double[] power;
    private final List<Column> blanks;

    /**
     * One beam's, scaled so that Σ (2ℓ + 1) × byEll + beyond = 1.
     *
     * @param width over that of the map's own beam
     * @param beyond the share of the power that lies above lmax
     */
    record Spectrum(double width, double[] byEll, double beyond) {
        /** The mean over the beam of a quantity, given its sums over m and its value above lmax. */
        double mean(IntToDoubleFunction sumOverM, double aboveLmax) {
            double mean = beyond * aboveLmax;
            for (int l = 0; l < byEll.length; l++) {
                mean += byEll[l] * sumOverM.applyAsDouble(l);
            }
            return mean;
        }
    }

    BeamSpectra(Problem problem) {
        Response response = problem.sky().response();
        List<Column> columns = problem.beams().columns();
        lmax = problem.settings().lmax();
        transfer = response.transfer(Math.max(lmax, 4 * problem.grid().nside()));
        power = new double[columns.size()];
        Parallel.forEach(power.length, i -> power[i] = columns.get(i).power());
        double nominal = area(response.column(Direction.ofDegrees(10, 20)));
        spectra = Parallel.map(power.length, i -> area(columns.get(i))).stream()
                .map(area -> ofWidth(Math.max(area, nominal) > RESOLVED_AREA ? Math.sqrt(area / nominal) : 1))
                .toArray(Spectrum[]::new);
        double away = Math.tan(Math.min(3 * problem.sky().beamWidth(), 1));
        blanks = Parallel.map(columns.isEmpty() ? 0 : BLANKS, i -> {
            Direction place =
                    columns.get(i * columns.size() / BLANKS).centre().offset(away * Math.cos(i), away * Math.sin(i));
            return response.column(problem.grid().direction(problem.grid().pixel(place)));
        });
    }

    /** The beam on the centres of some pixels near the sources, where no flux is fitted. */
    List<Column> blanks() {
        return blanks;
    }

    /** The map's own b_ℓ with the pixel window, to well above lmax. */
    double[] transfer() {
        return transfer;
    }

    Spectrum of(int source) {
        return spectra[source];
    }

    /** B†B of one source. */
    double power(int source) {
        return power[source];
    }

    /** That of the map's beam, made wider by about a factor. One thread may ask at a time. */
    Spectrum ofWidth(double factor) {
        return bySteps.computeIfAbsent(Math.round(Math.log(factor) / Math.log(WIDTH_STEP)), steps -> {
            double width = Math.pow(WIDTH_STEP, (double) steps);
            double[] byEll = new double[transfer.length];
            double total = 0, beyond = 0;
            for (int l = 0; l < transfer.length && Math.round(l * width) < transfer.length; l++) {
                byEll[l] = Math.pow(transfer[(int) Math.round(l * width)], 2);
                total += (2 * l + 1) * byEll[l];
                beyond += l > lmax ? (2 * l + 1) * byEll[l] : 0;
            }
            return new Spectrum(width, MathArrays.scale(1 / total, Arrays.copyOf(byEll, lmax + 1)), beyond / total);
        });
    }

    /** In pixels. */
    private static double area(Column column) {
        double sum = 0;
        for (float value : column.values()) {
            sum += value;
        }
        return sum * sum / column.power();
    }
}
