package spsr.core.internal.estimation.fit;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntPredicate;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.Unknowns;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.Transfer;

/**
 * Minimises (y − Bx)ᵀC⁻¹(y − Bx) + xᵀPx over the amplitudes x, by solving for them and the sky a together.
 *
 * <p>Most of a source could as well be sky, which would make that solve slow. So a step in x carries the step −G S†B x in a along,
 * where G is the Wiener filter for even noise. In those variables the two are nearly independent, and each has a good
 * preconditioner. A product costs two pairs of transforms, and they apply a map's {@link Transfer} too.
 */
public final class FluxFit {
    /** The worst source may be this many times further from its end than the typical one. */
    private static final double WORST = 8;

    private final GaussianSky sky;
    private final SkyBasis basis;
    /** B, and cB: the part of TB that acts on the pixels directly. */
    private final Templates templates, sharp;

    private final float[][] work;
    private final Transfer transfer;
    private final float[][] scratch;
    /** The sources' coefficients before the filter, which a map with none does not need. */
    private final float[][] unfiltered;

    /** The way downhill from a point, and the χ² there. Its amplitudes' part is B†C⁻¹(y − Bx) once the sky has settled. */
    public record Slope(Unknowns downhill, double chi2) {}

    public FluxFit(GaussianSky sky, Templates templates) {
        this.sky = sky;
        this.templates = templates;
        basis = sky.maps().basis();
        work = sky.work();
        transfer = sky.maps().transfer();
        sharp = templates.times(transfer::constant);
        scratch = sky.newCoefficients();
        unfiltered = transfer.isConstant() ? new float[work.length][0] : sky.newCoefficients();
    }

    /** At a sky, for maps from which the sources have been taken. */
    public Slope slope(float[][] values, float[][] coefficients) {
        Unknowns downhill = new Unknowns(sky.newCoefficients(), new double[templates.size()]);
        sky.misfit(coefficients, values);
        double chi2 = gradient(coefficients, _ -> true, downhill);
        downhill.combine(0, -1, downhill);
        return new Slope(downhill, chi2);
    }

    /**
     * Finds the step of the amplitudes, and takes that of the sky.
     *
     * @param downhill with the priors' part added; it is left as it is at the end
     * @param tolerance the rms distance from the end that is accepted, in units of the errors
     */
    public ConjugateGradients.Result solve(
            Unknowns downhill,
            double[] precision,
            Posterior posterior,
            double tolerance,
            float[][] coefficients,
            Monitor monitor) {
        ConjugateGradients.Result result = ConjugateGradients.solve(
                equations(precision, posterior, tolerance), downhill, ConjugateGradients.MOST_STEPS, monitor);
        if (result.steps() > 0) {
            Fields.combine(coefficients, 1, 1, result.x().sky());
            follow(result.x().amplitudes(), scratch, coefficients);
        }
        return result;
    }

    /** Those that {@link #solve} solves, for a caller that wants only the amplitudes. */
    public ConjugateGradients.Equations equations(double[] precision, Posterior posterior, double tolerance) {
        BitSet shaped = new BitSet();
        for (int source = 0; source < templates.sources().size(); source++) {
            for (int at = templates.start(source) + work.length; at < templates.start(source + 1); at++) {
                shaped.set(source, shaped.get(source) || Double.isFinite(precision[at]));
            }
        }
        double modes = sky.observedModes();
        return new ConjugateGradients.Equations() {
            @Override
            public void multiply(Unknowns x, Unknowns product) {
                Fields.combine(scratch, 0, 1, x.sky());
                follow(x.amplitudes(), product.sky(), scratch);
                transfer.addLost(unfiltered, -1, scratch);
                basis.synthesise(scratch, work);
                transfer.addLost(unfiltered, 1, scratch);
                sharp.apply(x.amplitudes(), 1, work);
                gradient(scratch, shaped::get, product);
                for (int i = 0; i < precision.length; i++) {
                    product.amplitudes()[i] += x.amplitudes()[i] == 0 ? 0 : precision[i] * x.amplitudes()[i];
                }
            }

            @Override
            public void precondition(Unknowns residual, Unknowns correction) {
                sky.posterior().apply(residual.sky(), 1, 0, correction.sky());
                double[] step = posterior.colour(posterior.whiten(residual.amplitudes()));
                System.arraycopy(step, 0, correction.amplitudes(), 0, step.length);
            }

            @Override
            public boolean isSolved(Unknowns residual, Unknowns correction) {
                return distance(posterior.whiten(residual.amplitudes())) < tolerance
                        && Fields.dot(residual.sky(), correction.sky()) < tolerance * tolerance * modes;
            }
        };
    }

    /** The rms of a whitened vector, or more if one source stands far out. */
    public static double distance(double[][] white) {
        double sum = 0, worst = 0;
        int count = 0;
        for (double[] own : white) {
            double squares = Matrices.dot(own, own);
            sum += squares;
            count += own.length;
            worst = Math.max(worst, squares / Math.max(own.length, 1));
        }
        return Math.max(Math.sqrt(sum / Math.max(count, 1)), Math.sqrt(worst) / WORST);
    }

    /** Adds the step of the sky that goes with one of the amplitudes. */
    private void follow(double[] amplitudes, float[][] buffer, float[][] coefficients) {
        Fields.clear(work);
        templates.apply(amplitudes, 1, work);
        basis.adjoint(work, buffer);
        Fields.combine(unfiltered, 0, 1, buffer);
        transfer.damp(buffer);
        sky.wiener(false).apply(buffer, -1, 1, coefficients);
    }

    /** As {@link GaussianSky#gradient}, and for the amplitudes too. */
    private double gradient(float[][] coefficients, IntPredicate shaped, Unknowns gradient) {
        double chi2 = sky.gradient(coefficients, gradient.sky());
        double[] direct = sharp.adjoint(work, shaped);
        Fields.combine(unfiltered, 0, 1, gradient.sky());
        sky.prior().apply(coefficients, -1, 1, unfiltered);
        sky.wiener(true).apply(gradient.sky(), 1, 0, scratch);
        transfer.damp(scratch);
        transfer.addLost(unfiltered, 1, scratch);
        basis.synthesise(scratch, work);
        double[] throughSky = templates.adjoint(work, shaped);
        Arrays.setAll(gradient.amplitudes(), i -> direct[i] - throughSky[i]);
        return chi2;
    }
}
