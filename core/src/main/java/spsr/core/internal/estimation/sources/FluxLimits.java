package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.NonNegative;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.SourceTemplates;
import spsr.core.internal.model.estimate.FluxBound;

/** Keeps the steps of the fluxes within their bound, and steady in a crowd. */
final class FluxLimits {
    /** In widths. Closer sources can trade flux, and would without end in a crowd, if no prior held them to what they have. */
    private static final double CROWDED = 0.8;

    /** Where more are that close, their fluxes can make any shape. */
    private static final int MOST_IN_BEAM = 4;

    private FluxLimits() {}

    /** The variance that a flux has beyond the posterior's, where that sees only a part of a crowd: it could hold any neighbour's. */
    static double tradedJy2(List<FittedSource> sources, int source, int field, Hessian hessian) {
        int[] near = sharing(source, hessian);
        return near.length <= 2 * MOST_IN_BEAM
                ? 0
                : Arrays.stream(near)
                                .mapToDouble(other -> Math.pow(sources.get(other).amplitudes[field], 2))
                                .average()
                                .orElseThrow()
                        / 2;
    }

    /** Whether a source is one of so many that no shape of its own can be told. */
    static boolean isInCrowd(int source, Hessian hessian) {
        return sharing(source, hessian).length > MOST_IN_BEAM;
    }

    /** The sources that can trade flux with one, and itself. */
    static int[] sharing(int source, Hessian hessian) {
        SourceTemplates own = hessian.templates().sources().get(source);
        return hessian.index().within(own.centre(), CROWDED * own.fwhm());
    }

    /**
     * Of one source's amplitudes. A crowded flux has a prior about where it stands, as wide as the flux that the crowd holds. It
     * steadies the steps, has no say in where they end, and keeps the errors within what the bound allows.
     */
    static double[] precision(
            List<FittedSource> sources, int i, Hessian hessian, double[][] own, double[] gradient, boolean released) {
        FittedSource source = sources.get(i);

        double[] precision = source.precision.clone();
        int[] near = sharing(i, hessian);
        for (int f = 0; f < source.fields(); f++) {
            double crowdJy =
                    own[f][f] > 0 ? Math.abs(gradient[hessian.templates().start(i) + f]) / own[f][f] : 0;
            for (int other : near) {
                crowdJy += Math.abs(sources.get(other).amplitudes[f]);
            }
            // A flux that is spread evenly up to the crowd's has a third of its square for a variance, and less
            // when more than two share it. Signed fluxes have no such limit.
            double width = (source.bound == FluxBound.NONE ? 10 : 1)
                    * (crowdJy / Math.sqrt(3) * 2 / Math.max(2, near.length) + 5 / Math.sqrt(own[f][f]));
            boolean held = own[f][f] <= 0 || (!released && Double.isInfinite(precision[f]));
            precision[f] =
                    held ? Double.POSITIVE_INFINITY : near.length > 1 || source.glimpsed ? 1 / (width * width) : 0;
        }
        return precision;
    }

    /** Takes a source's step, and then the bound. It gives how far the bound moved the fluxes, in their errors. */
    static double take(FittedSource source, double[] step, double[] gradient, double[][] own) {
        int fields = source.fields();
        for (int t = 0; t < step.length; t++) {
            boolean pulled = t >= fields
                    && Double.isFinite(source.precision[t])
                    && ShapePriors.isPulled(source.precision[t], own[t][t]);
            source.amplitudes[t] = pulled ? source.priorMean(t) : source.amplitudes[t] + step[t];
            source.precision[t] = pulled ? Double.POSITIVE_INFINITY : source.precision[t];
        }
        double[] free = Arrays.copyOf(source.amplitudes, fields), change = new double[fields];
        double[][] matrix = Matrices.of(fields, (a, b) -> own[a][b]);
        Arrays.fill(source.slope, 0);
        if (IntStream.range(0, fields).anyMatch(f -> own[f][f] > 0 && !source.bound.isFree(free[f]))) {
            double[] right = Matrices.times(matrix, free);
            Arrays.setAll(right, f -> right[f] + (Double.isFinite(source.precision[f]) ? 0 : gradient[f]));
            double[] bounded = NonNegative.solve(matrix, right, 0), met = Matrices.times(matrix, bounded);
            for (int f = 0; f < fields; f++) {
                change[f] = bounded[f] - free[f];
                source.amplitudes[f] = bounded[f];
                source.slope[f] = bounded[f] > 0 ? 0 : right[f] - met[f];
                source.precision[f] = bounded[f] > 0 ? 0 : Double.POSITIVE_INFINITY;
            }
        }
        return Math.sqrt(Matrices.form(matrix, change));
    }
}
