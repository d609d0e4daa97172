package spsr.core.internal.estimation.fit;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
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
 * <p>Most of a source could as well be sky, which would make that solve slow. So the preconditioner carries the step −G S†B x in a
 * along with a step in x, where G is the Wiener filter for even noise. That shares its transforms with the sky's own preconditioner,
 * so a step costs two pairs of them. The rings of a map's {@link Transfer} take a third.
 */
public final class FluxFit {
    /** The worst source may be this many times further from its end than the typical one. */
    private static final double WORST = 8;
    /** The share of the sources that lies on the rims of a typical survey. They take five times the steps of the others. */
    private static final double SLOWEST = 0.02;

    private final GaussianSky sky;
    private final SkyBasis basis;
    /** B, and cB: the part of TB that acts on the pixels directly. */
    private final Templates templates, sharp;

    private final float[][] work;
    private final Transfer transfer;
    private final float[][] scratch;
    /** The coefficients of the sources' rings, (c − T) S†Bx. */
    private final float[][] rings;

    /** The way downhill from a point, and the χ² there. */
    public record Slope(Unknowns downhill, double chi2) {}

    /**
     * When a solve ends.
     *
     * @param tolerance the rms distance from the end that is accepted, in units of the errors
     * @param lastGain how many times nearer the correction after the last step brings the amplitudes, which takes no product
     * @param patience the steps after which the few slowest sources are left to a later solve
     */
    public record Stop(double tolerance, double lastGain, int patience) {
        public static Stop within(double tolerance) {
            return new Stop(tolerance, 1, Integer.MAX_VALUE);
        }
    }

    public FluxFit(GaussianSky sky, Templates templates) {
        this.sky = sky;
        this.templates = templates;
        basis = sky.maps().basis();
        work = sky.work();
        transfer = sky.maps().transfer();
        sharp = templates.times(transfer::constant);
        scratch = sky.newCoefficients();
        rings = transfer.newCoefficients();
    }

    /** At a sky, for maps from which the sources have been taken. */
    public Slope slope(float[][] values, float[][] coefficients) {
        Unknowns downhill = new Unknowns(sky.newCoefficients(), new double[templates.size()]);
        sky.misfit(coefficients, values);
        double chi2 = gradient(coefficients, _ -> true, downhill);
        downhill.combine(0, -1, downhill);
        return new Slope(downhill, chi2);
    }

    /** The amplitudes' part of a slope once the sky has followed its own, which is nearly B†C⁻¹(y − Bx). */
    public double[] reduced(Unknowns downhill, IntPredicate shaped) {
        sky.spread(downhill.sky(), scratch);
        double[] reduced = downhill.amplitudes().clone();
        Matrices.addScaled(-1, sharp.adjoint(work, shaped), reduced, reduced.length);
        return reduced;
    }

    /**
     * Finds the step of the amplitudes, and takes that of the sky. It must follow {@link #reduced}, whose work maps it takes over.
     *
     * @param gradient the reduced one, with the priors' part added; it is left as it is at the end
     */
    public ConjugateGradients.Result solve(
            Unknowns downhill,
            double[] gradient,
            double[] precision,
            Posterior posterior,
            Stop stop,
            float[][] coefficients,
            Monitor monitor) {
        Normal equations = new Normal(precision, posterior, stop);
        double[] throughSky = sharp.adjoint(work, equations.shaped::get);
        Arrays.setAll(downhill.amplitudes(), i -> gradient[i] + throughSky[i]);
        equations.first = gradient;
        ConjugateGradients.Result result =
                ConjugateGradients.solve(equations, downhill, ConjugateGradients.MOST_STEPS, monitor);
        System.arraycopy(equations.reduced, 0, gradient, 0, gradient.length);
        if (result.steps() > 0) {
            Unknowns last = downhill.zeros();
            equations.precondition(downhill, last);
            result.x().combine(1, Math.min(1, result.shortest()), last);
            Fields.combine(coefficients, 1, 1, result.x().sky());
            followRings(result.x().amplitudes(), coefficients);
        }
        return result;
    }

    /** Those that {@link #solve} solves, for a caller that wants only the amplitudes. */
    public ConjugateGradients.Equations equations(double[] precision, Posterior posterior, double tolerance) {
        return new Normal(precision, posterior, Stop.within(tolerance));
    }

    private final class Normal implements ConjugateGradients.Equations {
        private final double[] precision;
        private final Posterior posterior;
        private final Stop stop;
        private final BitSet shaped = new BitSet();
        /** The first residual's reduced gradient, where that is known. No correction follows if it is small enough. */
        private double @Nullable [] first;

        private double[] reduced = {};
        private int steps;

        Normal(double[] precision, Posterior posterior, Stop stop) {
            this.stop = stop;
            this.precision = precision;
            this.posterior = posterior;
            for (int source = 0; source < templates.sources().size(); source++) {
                for (int at = templates.start(source) + work.length; at < templates.start(source + 1); at++) {
                    shaped.set(source, shaped.get(source) || Double.isFinite(precision[at]));
                }
            }
        }

        @Override
        public void multiply(Unknowns x, Unknowns product) {
            Fields.combine(scratch, 0, 1, x.sky());
            followRings(x.amplitudes(), scratch);
            Fields.combine(scratch, 1, -1, rings);
            basis.synthesise(scratch, work);
            Fields.combine(scratch, 1, 1, rings);
            sharp.apply(x.amplitudes(), 1, work);
            gradient(scratch, shaped::get, product);
            for (int i = 0; i < precision.length; i++) {
                product.amplitudes()[i] += x.amplitudes()[i] == 0 ? 0 : precision[i] * x.amplitudes()[i];
            }
        }

        @Override
        public boolean isSolved(Unknowns residual) {
            double within = first == null ? stop.lastGain * stop.tolerance : stop.tolerance;
            reduced = first == null ? reduced(residual, shaped::get) : first;
            first = null;
            double[][] white = posterior.whiten(reduced);
            return distance(steps++ < stop.patience ? white : withoutSlowest(white)) < within
                    && sky.gain(residual.sky(), scratch) < within * within * sky.observedModes();
        }

        @Override
        public void precondition(Unknowns residual, Unknowns correction) {
            double[] step = posterior.colour(posterior.whiten(reduced));
            System.arraycopy(step, 0, correction.amplitudes(), 0, step.length);
            sky.correct(residual.sky(), () -> sharp.apply(step, -1, work), scratch, correction.sky());
        }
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

    private static double[][] withoutSlowest(double[][] white) {
        return Arrays.stream(white)
                .sorted(Comparator.comparingDouble(own -> Matrices.dot(own, own)))
                .limit(white.length - (long) (SLOWEST * white.length))
                .toArray(double[][]::new);
    }

    /** Finds the rings of some amplitudes, and adds the step of the sky that goes with them. */
    private void followRings(double[] amplitudes, float[][] coefficients) {
        if (!transfer.isConstant()) {
            Fields.clear(work);
            templates.apply(amplitudes, 1, work);
            basis.adjoint(work, rings);
            transfer.lose(rings);
            sky.wiener(false).apply(rings, 1, 1, coefficients);
        }
    }

    /** As {@link GaussianSky#gradient}, and for the amplitudes too. */
    private double gradient(float[][] coefficients, IntPredicate shaped, Unknowns gradient) {
        double chi2 = sky.gradient(coefficients, gradient.sky());
        System.arraycopy(sharp.adjoint(work, shaped), 0, gradient.amplitudes(), 0, templates.size());
        if (!transfer.isConstant()) {
            Fields.combine(rings, 0, -1, gradient.sky());
            sky.prior().apply(coefficients, 1, 1, rings);
            sky.wiener(true).apply(gradient.sky(), 1, 1, rings);
            transfer.lose(rings);
            Fields.clear(work);
            basis.synthesise(rings, work);
            Matrices.addScaled(1, templates.adjoint(work, shaped), gradient.amplitudes(), templates.size());
        }
        return chi2;
    }
}
