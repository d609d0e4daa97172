package spsr.core.internal.linear;

import java.util.Arrays;
import spsr.core.Monitor;
import spsr.core.internal.background.Background;
import spsr.core.internal.background.Spectrum;
import spsr.core.internal.harmonics.Alm;
import spsr.core.internal.harmonics.Harmonics;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sky.Observation;
import spsr.core.internal.sky.SourceBeams;

/**
 * Applies the inverse of the covariance C = S C_ℓ S† + N to y − Bf, for any noise N. It finds the most likely diffuse
 * sky a by conjugate gradients, and then C⁻¹(y − Bf) = N⁻¹(y − Bf − Sa). A missing pixel simply has no weight.
 */
final class Wiener {
    private static final int MOST_STEPS = 40;

    private final Observation sky;
    private final SourceBeams beams;
    private final Harmonics harmonics;
    private final Alm diffuse;
    private final double[] takenJy;
    private final float[] residual;
    private final float[] work;
    /** N⁻¹, times the spectrum's level so that it fits a float in any unit. The prior is scaled alike. */
    private final float[] weights;

    private final double[] prior;
    private final double[] preconditioner;
    private double level;
    private int steps;

    /** Starts from the answer for even noise. The background must have {@code fluxJy} taken out. */
    Wiener(Observation sky, SourceBeams beams, double[] fluxJy, Background background, Spectrum spectrum) {
        this.sky = sky;
        this.beams = beams;
        harmonics = background.harmonics();
        diffuse = background.coefficients();
        diffuse.filter(Arrays.stream(spectrum.sky())
                .map(power -> power / (power + spectrum.level()))
                .toArray());
        double[] map = sky.map();
        residual = new float[map.length];
        work = new float[map.length];
        weights = new float[map.length];
        prior = new double[spectrum.sky().length];
        preconditioner = new double[prior.length];
        harmonics.synthesis(diffuse, residual);
        Parallel.ranges(map.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                residual[p] = Double.isNaN(map[p]) ? 0 : (float) (map[p] - background.offset() - residual[p]);
            }
        });
        takenJy = fluxJy.clone();
        beams.apply(takenJy, -1, residual);
        weigh(background, spectrum);
    }

    void weigh(Background background, Spectrum spectrum) {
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

    /** The steps of conjugate gradients so far. Each costs one transform pair. */
    int steps() {
        return steps;
    }

    /**
     * B†C⁻¹(y − Bf), the direction in which the likelihood of the fluxes rises.
     *
     * @param tolerance stop when a step changes the answer by less than this, as {@link Coupling#size} measures it
     */
    double[] gradient(double[] fluxJy, Coupling coupling, double tolerance, Monitor monitor) {
        double[] change = new double[fluxJy.length];
        Arrays.setAll(change, i -> fluxJy[i] - takenJy[i]);
        beams.apply(change, -1, residual);
        System.arraycopy(fluxJy, 0, takenJy, 0, takenJy.length);

        double[] gradient = advance(0);
        Alm descent = new Alm(diffuse.lmax());
        Alm direction = new Alm(diffuse.lmax());
        Alm scratch = new Alm(diffuse.lmax());
        double before = Double.POSITIVE_INFINITY;
        for (int step = 0; step < MOST_STEPS; step++) {
            Cancellation.check(monitor);
            harmonics.adjoint(work, descent);
            descent.add(-1, scratch.setFiltered(diffuse, prior));
            double now = descent.dot(scratch.setFiltered(descent, preconditioner));
            if (!(now > 0)) {
                break;
            }
            Alm previous = direction;
            direction = scratch.add(now / before, previous);
            scratch = previous;
            before = now;
            harmonics.synthesis(direction, work);
            double curvature = weightedPower() + direction.dot(scratch.setFiltered(direction, prior));
            double length = descent.dot(direction) / curvature;
            diffuse.add(length, direction);
            double[] last = gradient;
            double[] fresh = advance(length);
            Arrays.setAll(change, i -> fresh[i] - last[i]);
            gradient = fresh;
            steps++;
            if (coupling.size(change) < tolerance) {
                break;
            }
        }
        return gradient;
    }

    /** Takes a multiple of the work map off the residual, leaves the weighted residual there, and gives B† of it. */
    private double[] advance(double length) {
        float factor = (float) length;
        Parallel.ranges(work.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                residual[p] -= factor * work[p];
                work[p] = weights[p] * residual[p];
            }
        });
        return Arrays.stream(beams.adjoint(work)).map(sum -> sum / level).toArray();
    }

    private double weightedPower() {
        return Parallel.sum(work.length, (from, to) -> {
            double sum = 0;
            for (int p = from; p < to; p++) {
                sum += (double) weights[p] * work[p] * work[p];
            }
            return sum;
        });
    }
}
