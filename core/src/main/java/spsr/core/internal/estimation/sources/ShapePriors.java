package spsr.core.internal.estimation.sources;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.sources.FitSettings.Prior;
import spsr.core.internal.estimation.sources.ScaleMixture.Measurement;
import spsr.core.internal.estimation.sources.ScaleMixture.Normal;
import spsr.core.internal.parallel.Parallel;

/**
 * Learns from the map's own sources how far their shapes differ from the beam, and gives each source its priors. The kinds of shape
 * are taken in order. Each is measured with the flux and the earlier kinds free, so none is credited with what those explain.
 */
final class ShapePriors {

    /** A mode whose prior allows under this share of its measured variance would change nothing, and is held. */
    private static final double LEAST_FREEDOM = 0.02;
    /** A mode that is on its way to being held is first brought to its prior's mean, by this many times its information. */
    private static final double PULL = 1e6;
    /** A shape is an amplitude over the flux. For a fainter source that ratio is far from normal, so it is believed less. */
    static final double LEAST_SNR = 7;
    /** Learning takes the brightest so many, since fainter sources add only time. */
    private static final int MOST_TEACHERS = 2000;
    /** With fewer than this, one resolved source could pass for the beam. */
    private static final int FEWEST_TEACHERS = 5;
    /** Where sizes are expected, the share of sources that has one until the map says otherwise. */
    private static final double RESOLVED_SHARE = 0.02;

    /** In errors: a size that is reported, and a width that is adopted. */
    static final double SIGNIFICANT = 4;
    /** The most that a real beam's squared width is taken to scatter over the sky. */
    private static final double WIDTH_SCATTER = 0.04;
    /** A change of the squared width that does no harm if it is wrong, and is adopted from fewer errors. */
    private static final double SLIGHT_WIDENING = 0.005, SUGGESTED = 2.5;
    /** A change of the squared width that no ellipticity explains. */
    private static final double GROSS_WIDENING = 0.08;
    /** A change of the squared width that moves no flux by over 0.2%. */
    private static final double LEAST_WIDENING = 0.0012;
    /** The first of a band's modes of each kind: the ellipticity, the third order and the fourth. */
    private static final int[] KINDS = {1, 3, 7, FittedSource.PER_BAND};

    private static final Normal HELD = new Normal(0, 0);

    private final FitSettings settings;
    private final List<Candidate> candidates;
    private final List<Candidate> teachers;
    private double typicalShift;

    /** A source's own normal equations, from which the kinds are eliminated one by one. */
    static final class Candidate {
        private final FittedSource source;
        private final double[][] matrix;
        private final double[] right;
        private final double snr;
        private final boolean confused;
        private final boolean isolated;
        /** Whether it is near enough to its place, for the modes beyond the shift to mean anything. */
        private boolean near = true;

        /** A confused source is in the mask or in a blend. An isolated one is away from holes and bright neighbours. */
        Candidate(FittedSource source, double[][] hessian, double[] gradient, boolean confused, boolean isolated) {
            this.source = source;
            this.confused = confused;
            this.isolated = isolated;
            matrix = hessian;
            right = Matrices.times(hessian, source.amplitudes);
            Arrays.setAll(right, i -> right[i] + gradient[i]);
            source.expectedSpread = 0;
            snr = Math.sqrt(
                    Matrices.form(hessian, Arrays.copyOf(source.referenceJy, right.length)) / source.meanExcess());
            for (int f = 0; f < source.fields(); f++) {
                eliminate(f, 0, 0);
            }
        }

        private void eliminate(int place, double precision, double mean) {
            double pivot = matrix[place][place] + precision;
            if (pivot <= 0) {
                return;
            }
            double value = Double.isFinite(precision) ? (right[place] + precision * mean) / pivot : mean;
            for (int a = place + 1; a < right.length; a++) {
                right[a] -= matrix[a][place] * value;
                for (int b = place + 1; Double.isFinite(precision) && b < right.length; b++) {
                    matrix[a][b] -= matrix[a][place] * matrix[place][b] / pivot;
                }
            }
        }

        private boolean shows(int place) {
            return matrix[place][place] > 0;
        }

        private Measurement measure(int from, int to, double widest) {
            double doubt = source.excessAt(from) * (from > source.fields() ? 1 + Math.pow(LEAST_SNR / snr, 4) : 1);
            return new Measurement(
                    IntStream.range(from, to)
                            .mapToDouble(i -> right[i] / matrix[i][i] - source.priorMean(i))
                            .toArray(),
                    IntStream.range(from, to)
                            .mapToDouble(i -> doubt / matrix[i][i])
                            .toArray(),
                    widest);
        }

        /** The fit weighs by the model's covariance, so a prior must be tighter where the sky is rougher than that. */
        private void give(int from, int to, Normal prior) {
            double variance = prior.variance();
            for (int i = from; i < to; i++) {
                double information = Math.max(matrix[i][i], 0);
                boolean free = variance * information > LEAST_FREEDOM * source.excessAt(i);
                source.expectedSpread += free ? prior.mean() : 0;
                double mean = source.priorMean(i);
                boolean there = source.amplitudes[i] == mean || information == 0;
                source.precision[i] =
                        free ? source.excessAt(i) / variance : there ? Double.POSITIVE_INFINITY : PULL * information;
                eliminate(i, source.precision[i], mean);
            }
        }
    }

    ShapePriors(FitSettings settings, List<Candidate> candidates) {
        this.settings = settings;
        this.candidates = candidates;
        boolean enough =
                candidates.stream().filter(one -> one.isolated && !one.confused).count() >= FEWEST_TEACHERS;
        teachers = candidates.stream()
                .filter(one -> !one.confused && (one.isolated || !enough))
                .sorted(Comparator.comparingDouble(one -> -one.snr))
                .limit(MOST_TEACHERS)
                .toList();
    }

    /** Whether a mode is held at its prior's mean, or will be after this round. */
    static boolean isPulled(double precision, double information) {
        return precision >= 2 / LEAST_FREEDOM * information;
    }

    /** The variance on one axis by which a typical source is off its listed position. */
    double typicalShift() {
        return typicalShift;
    }

    /** Sets every candidate's precisions, and gives each band's change of the beam's squared width, which is mostly none. */
    double[] learn(double[] widthFactors, boolean mayWiden) {
        int bands = widthFactors.length;
        shifts(bands);
        double[] widening = new double[bands];
        if (settings.beamShapes() && mayWiden) {
            Arrays.setAll(widening, band -> widening(band, widthFactors[band] != 1));
        }
        // An ellipse that is not yet in the image looks a little narrower than it is.
        boolean rough =
                teachers.stream().allMatch(one -> IntStream.range(0, bands).allMatch(one.source::isRound));
        // Sizes that were fitted under a wrong width would be the beam's.
        boolean steady = Arrays.stream(widening).allMatch(change -> Math.abs(change) < GROSS_WIDENING);
        sizes(bands + FittedSource.SIZE, steady);
        for (int band = 0; band < bands; band++) {
            int first = bands + FittedSource.SHARED + band * FittedSource.PER_BAND;
            candidates.forEach(one -> one.give(first, first + 1, HELD));
            for (int kind = 0; kind + 1 < KINDS.length; kind++) {
                apply(
                        first + KINDS[kind],
                        first + KINDS[kind + 1],
                        settings.beamShapes() && steady ? Prior.LEARNED : Prior.HELD,
                        ScaleMixture.of(false, 0, 1),
                        _ -> 1);
            }
        }
        boolean elliptical = teachers.stream()
                .anyMatch(one -> IntStream.range(0, bands)
                        .anyMatch(band -> !isPulled(
                                one.source.precision[one.source.beamModes(band) + 1],
                                one.matrix[one.source.beamModes(band) + 1][one.source.beamModes(band) + 1])));
        return steady && rough && elliptical ? new double[bands] : widening;
    }

    private void shifts(int from) {
        Prior prior = settings.positions();
        ToDoubleFunction<Candidate> widest = one -> prior == Prior.STATED
                ? settings.positionErrorRad(one.source.listed[0])
                : (prior == Prior.FREE ? 1 : 2) * one.source.sigma();
        ScaleMixture mixture =
                apply(from, from + 2, prior, ScaleMixture.of(false, prior == Prior.LEARNED ? 0 : 1, 1), widest);
        for (Candidate one : candidates) {
            double pull = one.matrix[from][from] + one.source.precision[from];
            one.near = !one.shows(from)
                    || Math.hypot(one.right[from], one.right[from + 1]) < 0.5 * one.source.sigma() * pull;
        }
        typicalShift = teachers.isEmpty() || prior == Prior.HELD
                ? 0
                : mixture.typical(widest.applyAsDouble(teachers.getFirst())).variance();
    }

    private void sizes(int place, boolean steady) {
        Prior prior = steady ? settings.sizes() : Prior.HELD;
        ToDoubleFunction<Candidate> widest = one -> Math.pow(2 * one.source.sigma(), 2);
        if (settings.beamShapes() || prior == Prior.HELD) {
            apply(
                    place,
                    place + 1,
                    prior,
                    ScaleMixture.of(true, prior == Prior.LEARNED ? 0 : RESOLVED_SHARE, 5),
                    widest);
            return;
        }
        // With no shape to hold a doubtful size, a source has a size or has none.
        for (Candidate one : candidates) {
            Measurement size = one.measure(place, place + 1, 0);
            boolean kept = one.shows(place) && size.values()[0] > SIGNIFICANT * Math.sqrt(size.variances()[0]);
            one.give(place, place + 1, kept && one.near ? new Normal(0, Math.pow(widest.applyAsDouble(one), 2)) : HELD);
        }
    }

    private ScaleMixture apply(int from, int to, Prior prior, ScaleMixture usual, ToDoubleFunction<Candidate> widest) {
        Predicate<Candidate> open = one -> prior != Prior.HELD && one.near && one.shows(from);
        Function<Candidate, Measurement> measure = one -> one.measure(from, to, widest.applyAsDouble(one));
        boolean fixed = prior == Prior.FREE && to - from == 2;
        ScaleMixture mixture = fixed
                ? usual
                : usual.learn(teachers.stream().filter(open).map(measure).toList());
        Parallel.forEach(candidates.size(), i -> {
            Candidate one = candidates.get(i);
            // What stands out there is more often a cloud or a neighbour than the source's own shape.
            boolean typical = one.confused && prior == Prior.LEARNED;
            one.give(
                    from,
                    to,
                    !open.test(one)
                            ? HELD
                            : typical ? mixture.typical(widest.applyAsDouble(one)) : mixture.prior(measure.apply(one)));
        });
        return mixture;
    }

    /** What all sources have in common, by Tukey's biweight from their median, so that resolved ones do not count. Once the stated width is {@code refuted}, any change above its error is taken. */
    private double widening(int band, boolean refuted) {
        List<double[]> found = new ArrayList<>();
        for (Candidate one : candidates) {
            int place = one.source.beamModes(band);
            Image image = one.source.images[band];
            if (image != null && one.isolated && one.near && one.shows(place)) {
                double own = -one.source.priorMean(one.source.fields() + FittedSource.SIZE)
                        * image.imager().moments(image.source(), 0).mean()
                        / FittedSource.variance(
                                image.imager().beam(image.source()).fwhm());
                // With the other bands' widths free. Their errors would reach this one through the sky that they share.
                int[] widths = IntStream.range(0, one.source.images.length)
                        .map(one.source::beamModes)
                        .toArray();
                double[] inverse = new Cholesky(one.matrix, widths).inverseRow(place);
                found.add(new double[] {Matrices.dot(inverse, one.right) + own, one.source.excess[band] * inverse[place]
                });
            }
        }
        if (found.size() < FEWEST_TEACHERS) {
            return 0;
        }
        found.sort(Comparator.comparingDouble(one -> one[1]));
        // Those within a factor of five of the best errors tell the scatter between the sources.
        double best = found.get(FEWEST_TEACHERS - 1)[1];
        List<double[]> sharp = found.stream().filter(one -> one[1] < 25 * best).toList();
        double middle = Samples.median(sharp.stream().mapToDouble(one -> one[0])), mean = middle;
        double scatter = Math.clamp(
                Samples.median(sharp.stream()
                        .mapToDouble(one -> Math.pow(one[0] - middle, 2) / Samples.MEDIAN_SQUARE - one[1])),
                0,
                WIDTH_SCATTER * WIDTH_SCATTER);
        found.forEach(one -> one[1] += scatter);
        double weights = 0, members = 0;
        for (int round = 0; round < 10; round++) {
            double sum = 0;
            weights = members = 0;
            for (double[] one : found) {
                // A large change is measured only roughly, since the modes are linear.
                double miss = (one[0] - mean) * (one[0] - mean) / (4.7 * 4.7 * (one[1] + 0.01 * mean * mean));
                double share = Math.pow(Math.max(0, 1 - miss), 2);
                sum += share * one[0] / one[1];
                weights += share / one[1];
                members += share;
            }
            mean = weights > 0 ? sum / weights : mean;
        }
        boolean clear = members > found.size() / 2.0
                && Math.abs(mean) * Math.sqrt(weights)
                        > (refuted ? 1 : Math.abs(mean) < SLIGHT_WIDENING ? SUGGESTED : SIGNIFICANT);
        return clear && Math.abs(mean) > LEAST_WIDENING ? Math.clamp(mean, -0.5, 1.5) : 0;
    }
}
