package spsr.core.internal.estimation.linear;

import java.util.Arrays;
import spsr.core.Monitor;
import spsr.core.internal.estimation.background.Background;
import spsr.core.internal.estimation.background.Spectrum;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * Applies the inverse of the covariance C = S C_ℓ S† + N to y − Bf, for any noise N. It finds the most likely diffuse
 * sky a, and then C⁻¹(y − Bf) = N⁻¹(y − Bf − Sa). A missing pixel simply has no weight.
 *
 * <p>The solver is that of conjugate residuals. Conjugate gradients take long steps for the sake of the sky inside
 * holes, which does not matter here, and each such step disturbs the residual everywhere else.
 */
final class Wiener {
    static final int ALMS = 6;

    private static final int MOST_STEPS = 40;

    private final Observation sky;
    private final SourceBeams beams;
    private final Background background;
    private final Harmonics harmonics;
    private final Alm diffuse;
    private final Alm scratch;
    private final Alm residual;
    private final Alm product;
    private final Alm direction;
    private final Alm directionProduct;
    private final float[] work;
    /** N⁻¹, times the spectrum's level so that it fits a float in any unit. The prior is scaled alike. */
    private final float[] weights;

    private final double[] prior;
    private final double[] preconditioner;
    private double level;
    private int steps;

    /** Starts from the answer for even noise, for the background as it stands. */
    Wiener(Observation sky, SourceBeams beams, Background background, Spectrum spectrum) {
        this.sky = sky;
        this.beams = beams;
        this.background = background;
        harmonics = background.harmonics();
        diffuse = background
                .coefficients()
                .filter(Arrays.stream(spectrum.sky())
                        .map(power -> power / (power + spectrum.level()))
                        .toArray());
        scratch = new Alm(diffuse.lmax());
        residual = new Alm(diffuse.lmax());
        product = new Alm(diffuse.lmax());
        direction = new Alm(diffuse.lmax());
        directionProduct = new Alm(diffuse.lmax());
        work = new float[sky.map().length];
        weights = new float[work.length];
        prior = new double[spectrum.sky().length];
        preconditioner = new double[prior.length];
        weigh(spectrum);
    }

    void weigh(Spectrum spectrum) {
        level = spectrum.level();
        double total = Parallel.sum(weights.length, (from, to) -> {
            double sum = 0;
            for (int p = from; p < to; p++) {
                weights[p] = Double.isNaN(sky.map()[p]) ? 0 : (float) (level / spectrum.noise(sky.sigma()[p]));
                sum += weights[p];
            }
            return sum;
        });
        double area = sky.grid().pixelAreaSr();
        double meanWeight = total / background.usablePixels();
        for (int l = 0; l < prior.length; l++) {
            prior[l] = level / (area * spectrum.sky()[l]);
            preconditioner[l] = 1 / (meanWeight / area + prior[l]);
        }
    }

    /** The solver's steps so far. Each costs one transform pair. */
    int steps() {
        return steps;
    }

    /**
     * B†C⁻¹(y − Bf), the direction in which the likelihood of the fluxes rises.
     *
     * @param tolerance stop when a step changes the answer by less than this, as {@link Coupling#size} measures it
     */
    double[] gradient(double[] fluxJy, Coupling coupling, double tolerance, Monitor monitor) {
        double[] directionEffect = new double[fluxJy.length];

        takeModelFromMap(fluxJy);
        double[] gradient = weighAndProject(residual);
        residual.add(-1, scratch.setFiltered(diffuse, prior)).filter(preconditioner);
        double before = Double.POSITIVE_INFINITY;
        for (int step = 0; step < MOST_STEPS; step++) {
            Cancellation.check(monitor);
            harmonics.synthesis(residual, work);
            double[] effect = weighAndProject(product);
            double now = residual.dot(product.add(1, scratch.setFiltered(residual, prior)));
            if (!(now > 0)) {
                break;
            }
            double kept = now / before;
            before = now;
            direction.combine(kept, 1, residual);
            directionProduct.combine(kept, 1, product);
            double length = now / directionProduct.dot(scratch.setFiltered(directionProduct, preconditioner));
            diffuse.add(length, direction);
            residual.add(-length, scratch);
            for (int i = 0; i < gradient.length; i++) {
                directionEffect[i] = effect[i] + kept * directionEffect[i];
                gradient[i] -= length * directionEffect[i];
            }
            steps++;
            if (length * coupling.size(directionEffect) < tolerance) {
                break;
            }
        }
        return gradient;
    }

    /** Leaves y − Bf − Sa in the work map. */
    private void takeModelFromMap(double[] fluxJy) {
        double[] map = sky.map();
        double offset = background.offset();
        harmonics.synthesis(diffuse, (ring, model) -> {
            for (int i = 0, p = sky.grid().ringStart(ring), end = sky.grid().ringStart(ring + 1); p < end; i++, p++) {
                work[p] = Double.isNaN(map[p]) ? 0 : (float) (map[p] - offset - model[i]);
            }
        });
        beams.apply(fluxJy, -1, work);
    }

    /** Weights the work map by N⁻¹, writes S† of it, and gives B† of it. */
    private double[] weighAndProject(Alm harmonic) {
        Grid grid = sky.grid();
        harmonics.adjoint(
                (ring, values) -> {
                    for (int i = 0, p = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++, p++) {
                        work[p] *= weights[p];
                        values[i] = work[p];
                    }
                },
                harmonic);
        return Arrays.stream(beams.adjoint(work)).map(sum -> sum / level).toArray();
    }
}
