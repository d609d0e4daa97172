package spsr.core.internal.estimation.fit;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.parallel.Parallel;

/**
 * The covariance of all amplitudes, (B†C⁻¹B + P)⁻¹ for priors of precision P, as a product G Gᵀ. Each source's columns of G come
 * from a small dense solve with its nearest earlier neighbours (Vecchia 1988), so the work grows in step with the catalogue. An
 * amplitude of infinite precision is held, and has no part in it.
 */
public final class Posterior {
    /** In widths of a source. Further apart, two fluxes are correlated by a few percent at the most. */
    private static final double REACH = 2.5;

    private static final int NEIGHBOURS = 12;
    /** Only so many neighbours bring their shapes along, which keeps the matrices small. */
    private static final int SHAPED_NEIGHBOURS = 3;
    /** The Hessian is not trusted to tell sources apart more finely than this share of its diagonal. */
    private static final double RIDGE = 1e-4;

    private final Hessian hessian;
    private final Templates templates;
    private final double[] precision;
    private final List<Columns> factor;

    /** One source's columns of G, in some rows, of which its own are the first. */
    private record Columns(int[] rows, double[][] values) {}

    public Posterior(Hessian hessian, double[] precision) {
        this.hessian = hessian;
        this.precision = precision;
        templates = hessian.templates();
        factor = Parallel.map(templates.sources().size(), source -> columns(source, other -> other < source));
    }

    private Columns columns(int source, IntPredicate counted) {
        SourceTemplates own = templates.sources().get(source);
        int[] near = hessian.index()
                .nearest(own.centre(), REACH * own.fwhm(), other -> other != source && counted.test(other), NEIGHBOURS);
        int[] sources = new int[near.length + 1];
        sources[0] = source;
        System.arraycopy(near, 0, sources, 1, near.length);
        IntStream.Builder chosen = IntStream.builder();
        int width = 0;
        for (int s = 0; s < sources.length; s++) {
            List<SourceTemplates.Template> all =
                    templates.sources().get(sources[s]).templates();
            for (int t = 0, at = templates.start(sources[s]); t < all.size(); t++, at++) {
                if (Double.isFinite(precision[at])
                        && (s <= SHAPED_NEIGHBOURS || all.get(t).mode() == 0)) {
                    chosen.add(at);
                    width += s == 0 ? 1 : 0;
                }
            }
        }
        int[] rows = chosen.build().toArray();
        double[][] matrix = hessian.among(sources, rows);
        for (int i = 0; i < rows.length; i++) {
            matrix[i][i] = matrix[i][i] * (i < width ? 1 : 1 + RIDGE) + precision[rows[i]];
        }
        Cholesky solver = new Cholesky(matrix);
        double[][] inverse = new double[width][];
        Arrays.setAll(inverse, solver::inverseRow);
        double[][] root = Matrices.inverseRoot(Matrices.of(width, (a, b) -> inverse[a][b]));
        double[][] values = new double[width][rows.length];
        for (int column = 0; column < width; column++) {
            for (int a = 0; a < width; a++) {
                for (int i = 0; i < rows.length; i++) {
                    values[column][i] += inverse[a][i] * root[a][column];
                }
            }
        }
        return new Columns(rows, values);
    }

    /** Gᵀg by source, which is a gradient in units of the errors. */
    public double[][] whiten(double[] gradient) {
        double[][] white = new double[factor.size()][];
        for (int source = 0; source < white.length; source++) {
            Columns own = factor.get(source);
            white[source] = new double[own.values.length];
            for (int column = 0; column < own.values.length; column++) {
                for (int i = 0; i < own.rows.length; i++) {
                    white[source][column] += own.values[column][i] * gradient[own.rows[i]];
                }
            }
        }
        return white;
    }

    /** Gw, which has the posterior's covariance if w is white. */
    public double[] colour(double[][] white) {
        double[] x = new double[templates.size()];
        for (int source = 0; source < white.length; source++) {
            Columns own = factor.get(source);
            for (int column = 0; column < own.values.length; column++) {
                for (int i = 0; i < own.rows.length; i++) {
                    x[own.rows[i]] += own.values[column][i] * white[source][column];
                }
            }
        }
        return x;
    }

    /** A draw about 0, whose variance is multiplied by a factor for each source. */
    public double[] draw(RandomGenerator random, IntToDoubleFunction varianceFactor) {
        double[][] white = new double[factor.size()][];
        for (int source = 0; source < white.length; source++) {
            double deviation = Math.sqrt(varianceFactor.applyAsDouble(source));
            white[source] = new double[factor.get(source).values.length];
            Arrays.setAll(white[source], _ -> random.nextGaussian(0, deviation));
        }
        return colour(white);
    }

    /** Between one source's amplitudes, with all of its neighbours free. It is 0 for those that are held. */
    public double[][] covariance(int source) {
        Columns own = columns(source, _ -> true);
        int start = templates.start(source), size = templates.start(source + 1) - start;
        double[][] covariance = new double[size][size];
        for (double[] column : own.values) {
            for (int a = 0; a < own.values.length; a++) {
                for (int b = 0; b < own.values.length; b++) {
                    covariance[own.rows[a] - start][own.rows[b] - start] += column[a] * column[b];
                }
            }
        }
        return covariance;
    }
}
