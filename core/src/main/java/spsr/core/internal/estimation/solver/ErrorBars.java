package spsr.core.internal.estimation.solver;

import static spsr.core.internal.estimation.solver.Weights.LEVELS_PER_OCTAVE;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.local.Blend;
import spsr.core.internal.estimation.local.Radial;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * The errors of SPSR's fluxes. A flux settles where B†ρ = 0, so its error is the B†ρ that noise and background would
 * have given there, over the {@link Stiffness} that resists it. The first is measured by {@link Pushes}.
 */
final class ErrorBars {
    /** Sources whose widths are within this factor share one map of pushes. */
    private static final double WIDTH_CLASS = 1.6;

    private final Problem problem;
    private final BeamSpectra spectra;
    private final Solver.Iterate iterate;
    private final Alm projected;
    private final Stiffness stiffness;

    /** What a beam's correlations are, where the weight is about some value. */
    private record Coherence(Radial correlation, double areaSr) {}

    /** It takes the adjoint transform of the iterate's ρ too. */
    ErrorBars(Problem problem, BeamSpectra spectra, Solver.Iterate iterate, Alm projected) {
        this.problem = problem;
        this.spectra = spectra;
        this.iterate = iterate;
        this.projected = projected;
        stiffness = new Stiffness(iterate.a(), iterate.threshold(), problem.weights());
    }

    double[] errorsJy(double[] fluxJy, Monitor monitor) {
        List<Column> columns = problem.beams().columns();
        double[] weights = new double[fluxJy.length];
        Cancellation.forEach(
                monitor,
                fluxJy.length,
                i -> weights[i] =
                        Math.max(problem.weights().under(columns.get(i)), Weights.ofLevel(Weights.LEVELS - 1)));
        Map<Integer, Coherence> byOctave = new HashMap<>();
        Arrays.stream(weights).forEach(own -> byOctave.computeIfAbsent(octaveOf(own), this::coherence));
        List<Direction> centres = columns.stream().map(Column::centre).toList();
        DirectionIndex index = new DirectionIndex(centres);
        Blend blend = new Blend(
                centres, index, problem.sky().beamWidth(), problem.settings().bound());
        IntPredicate active = source -> problem.settings().bound().isFree(fluxJy[source]);
        double[] errors = new double[fluxJy.length];
        byWidth().forEach((width, sources) -> {
            Pushes pushes = new Pushes(problem, spectra, stiffness, width, iterate.rho(), projected);
            double radius = pushes.radius();
            Cancellation.forEach(monitor, sources.size(), n -> {
                int i = sources.get(n);
                Direction centre = centres.get(i);
                Coherence coherence = Objects.requireNonNull(byOctave.get(octaveOf(weights[i])));
                // Each fitted flux has taken one independent value out of the scatter around it.
                double absorbed = Arrays.stream(index.within(centre, radius))
                                .filter(active)
                                .count()
                        * coherence.areaSr
                        / (Math.PI * radius * radius);
                double resistance =
                        stiffness.under(spectra.spectra().get(spectra.spectrumOf(i)), weights[i]) * spectra.power(i);
                double variance = pushes.scatterPerStiffness(centre) * (1 + absorbed) / resistance;
                IntPredicate trades = active.and(other -> spectra.areAlike(i, other));
                errors[i] = blend.errorJy(i, trades, coherence.correlation, fluxJy, variance);
            });
        });
        double[] confusion = Confusion.variances(problem, spectra, stiffness, iterate, monitor);
        Arrays.setAll(errors, i -> Math.sqrt(errors[i] * errors[i] + confusion[i]));
        return errors;
    }

    /** A wider source lies at lower multipoles, where the sky is brighter, and differs more from place to place. */
    private Map<Double, List<Integer>> byWidth() {
        return IntStream.range(0, problem.beams().size())
                .boxed()
                .collect(Collectors.groupingBy(i -> Math.pow(
                        WIDTH_CLASS, Math.rint(Math.log(Math.max(spectra.width(i), 1)) / Math.log(WIDTH_CLASS)))));
    }

    private Coherence coherence(int octave) {
        Grid grid = problem.grid();
        double[] byEll = spectra.transfer().clone();
        double sum = 0;
        double squares = 0;
        for (int l = 0; l < byEll.length; l++) {
            byEll[l] *= byEll[l] * stiffness.at(l, Weights.ofLevel(octave * LEVELS_PER_OCTAVE));
            sum += (2 * l + 1) * byEll[l];
            squares += (2 * l + 1) * byEll[l] * byEll[l];
        }
        return new Coherence(
                Blend.correlation(grid, byEll, problem.sky().beamWidth()), 4 * Math.PI * squares / (sum * sum));
    }

    private static int octaveOf(double weight) {
        return (Weights.levelOf(weight) + LEVELS_PER_OCTAVE / 2) / LEVELS_PER_OCTAVE;
    }
}
