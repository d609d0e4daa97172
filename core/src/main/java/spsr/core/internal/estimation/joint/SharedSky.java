package spsr.core.internal.estimation.joint;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.background.Pixels;
import spsr.core.internal.estimation.joint.Coefficients.Mixing;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;

/**
 * Applies the inverse of the covariance C = S K S† + N to the maps less their sources, where K is the sky's covariance
 * between the bands and N is any noise. It finds the most likely diffuse sky a of every band, by conjugate residuals, and
 * then C⁻¹(y − Bf) = N⁻¹(y − Bf − Sa). A missing pixel has no weight, and each band keeps its own grid.
 */
final class SharedSky {
    static final int ALMS = 6;

    private static final int MOST_STEPS = 40;
    /** Fewer sources than this do not show whether the sky has settled elsewhere, so a number of steps is taken blindly. */
    private static final int WITNESSES = 50;

    private static final int BLIND_STEPS = 6;

    private final List<BandMap> bands;
    private final Roster roster;
    private final Covariance covariance;
    private final Coefficients diffuse;
    /** N⁻¹, times the band's typical variance so that it fits a float in any unit. */
    private final float[][] weights;

    private final Mixing prior;
    private final Mixing preconditioner;

    /**
     * The direction in which the likelihood of the fluxes rises, B†C⁻¹(y − Bf).
     *
     * @param chi2 (y − Bf)ᵀC⁻¹(y − Bf)
     * @param steps each cost one transform pair in every band
     */
    record Gradient(double[] values, double chi2, int steps) {}

    /** The diffuse sky is improved in place, from what it holds now. */
    SharedSky(List<BandMap> bands, Roster roster, Covariance covariance, Coefficients diffuse) {
        this.bands = bands;
        this.roster = roster;
        this.covariance = covariance;
        this.diffuse = diffuse;
        int count = bands.size();
        weights = new float[count][];
        double[] meanWeight = new double[count];
        for (int a = 0; a < count; a++) {
            int band = a;
            BandMap map = bands.get(a);
            float[] own = new float[map.grid().pixels()];
            Pixels.set(
                    own,
                    p -> Double.isNaN(map.sky().map()[p])
                            ? 0
                            : 1 / covariance.relativeNoise(band, map.sky().sigma()[p]));
            weights[a] = own;
            diffuse.get(a)
                    .filter(IntStream.rangeClosed(0, map.lmax())
                            .mapToDouble(l -> l <= covariance.reach()[band] ? 1 : 0)
                            .toArray());
            meanWeight[a] = Pixels.sum(own.length, p -> own[p])
                    / (own.length - map.unusable().cardinality());
        }
        double[] units = covariance.units();
        prior = Mixing.of(count, covariance.lmax(), l -> {
            double[][] inverse = Matrices.inverse(covariance.sky()[l]);
            return Matrices.of(count, (a, b) -> inverse[a][b] / (units[a] * units[b]));
        });
        preconditioner = Mixing.of(
                count,
                covariance.lmax(),
                l -> Matrices.inverse(Matrices.of(
                        count,
                        (a, b) -> prior.byEll()[a][b][l]
                                + (a == b && l <= covariance.reach()[a] ? meanWeight[a] / (units[a] * units[a]) : 0))));
    }

    /**
     * Improves the diffuse sky for these fluxes.
     *
     * @param size measures a change of the gradient
     * @param tolerance stop when a step changes the gradient by less than this
     */
    Gradient gradient(double[] fluxJy, ToDoubleFunction<double[]> size, double tolerance, Monitor monitor) {
        Coefficients scratch = Coefficients.zero(covariance.reach());
        Coefficients residual = Coefficients.zero(covariance.reach());
        Coefficients product = Coefficients.zero(covariance.reach());
        Coefficients direction = Coefficients.zero(covariance.reach());
        Coefficients directionProduct = Coefficients.zero(covariance.reach());
        double[] gradient = new double[fluxJy.length];
        double[] effect = new double[fluxJy.length];
        double[] directionEffect = new double[fluxJy.length];

        double chi2 = residual.add(1, diffuse).dot(scratch.setMixed(diffuse, prior));
        for (int band = 0; band < bands.size(); band++) {
            Cancellation.check(monitor);
            takeModelFromMap(band, fluxJy);
            chi2 += weighAndProject(band, product.get(band), gradient);
        }
        residual.setMixed(product.add(-1, scratch), preconditioner);
        double before = Double.POSITIVE_INFINITY;
        int steps = 0;
        while (steps < MOST_STEPS) {
            for (int band = 0; band < bands.size(); band++) {
                Cancellation.check(monitor);
                bands.get(band)
                        .harmonics()
                        .synthesis(residual.get(band), bands.get(band).work());
                weighAndProject(band, product.get(band), effect);
            }
            double now = residual.dot(product.add(1, scratch.setMixed(residual, prior)));
            if (!(now > 0)) {
                break;
            }
            double kept = now / before;
            before = now;
            direction.combine(kept, 1, residual);
            directionProduct.combine(kept, 1, product);
            double length = now / directionProduct.dot(scratch.setMixed(directionProduct, preconditioner));
            diffuse.add(length, direction);
            residual.add(-length, scratch);
            for (int i = 0; i < gradient.length; i++) {
                directionEffect[i] = effect[i] + kept * directionEffect[i];
                gradient[i] -= length * directionEffect[i];
            }
            steps++;
            if (length * size.applyAsDouble(directionEffect) < tolerance
                    && (roster.size() >= WITNESSES || steps >= BLIND_STEPS)) {
                break;
            }
        }
        return new Gradient(gradient, chi2, steps);
    }

    /** S†C⁻¹(y − Bf), for the fluxes of the last gradient. */
    Coefficients weighted(double[] fluxJy, Monitor monitor) {
        Coefficients weighted = Coefficients.zero(bands);
        for (int band = 0; band < bands.size(); band++) {
            Cancellation.check(monitor);
            takeModelFromMap(band, fluxJy);
            weighAndProject(band, weighted.get(band), new double[fluxJy.length]);
        }
        return weighted;
    }

    /** Leaves y − Bf − Sa in the band's work map. */
    private void takeModelFromMap(int index, double[] fluxJy) {
        BandMap band = bands.get(index);
        double[] map = band.sky().map();
        float[] work = band.work();
        band.harmonics().synthesis(diffuse.get(index), (ring, model) -> {
            for (int i = 0, p = band.grid().ringStart(ring), end = band.grid().ringStart(ring + 1); p < end; i++, p++) {
                work[p] = Double.isNaN(map[p]) ? 0 : (float) (map[p] - band.offset() - model[i]);
            }
        });
        roster.beams(index).apply(roster.ofBand(fluxJy, index), -1, work);
    }

    /** Weights the band's work map by N⁻¹, writes S† and B† of it, and gives its χ². */
    private double weighAndProject(int band, Alm harmonic, double[] atSources) {
        float[] work = bands.get(band).work();
        float[] own = weights[band];
        double level = covariance.spectra()[band].level();
        double squares = Parallel.sum(work.length, (from, to) -> {
            double sum = 0;
            for (int p = from; p < to; p++) {
                sum += (double) work[p] * work[p] * own[p];
                work[p] *= own[p];
            }
            return sum;
        });
        bands.get(band).harmonics().adjoint(work, harmonic);
        double[] perLevel = new double[harmonic.lmax() + 1];
        Arrays.fill(perLevel, 1 / level);
        harmonic.filter(perLevel);
        roster.setBand(
                atSources,
                band,
                Arrays.stream(roster.beams(band).adjoint(work))
                        .map(sum -> sum / level)
                        .toArray());
        return squares / level;
    }
}
