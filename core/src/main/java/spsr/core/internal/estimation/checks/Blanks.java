package spsr.core.internal.estimation.checks;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;

/** What stamps of one width look like where no source is listed. Safe to ask from several threads. */
final class Blanks {
    /** No place is believed to be quieter than this share of the typical variance. */
    static final double LEAST_LEVEL = 0.7;

    private static final int SAMPLE = 160;
    private static final int TRIES = 100_000;

    // In σ of the stamps.
    private static final double NEAREST = 5;
    private static final double FARTHEST = 11;
    /** So many lie about 5σ apart between those. */
    private static final int PLACES = 12;

    private final Observation sky;
    private final IntToDoubleFunction residual;
    private final double sigma;
    private final double[] variances = new double[Stamp.PATTERNS];
    private final double noise;
    private final Map<Direction, Double> levels = new ConcurrentHashMap<>();

    Blanks(Observation sky, IntToDoubleFunction residual, double sigma) {
        this.sky = sky;
        this.residual = residual;
        this.sigma = sigma;

        List<Stamp> outside = sample(pixel -> !sky.extended().get(pixel));
        List<Stamp> sample = outside.size() >= SAMPLE / 4 ? outside : sample(_ -> true);
        noise = Samples.median(sample.stream().mapToDouble(Stamp::noise));
        for (int pattern = 0; pattern < Stamp.PATTERNS; pattern++) {
            int k = pattern;
            double[] squares = sample.stream()
                    .mapToDouble(stamp -> Math.pow(stamp.components()[k], 2) / noisiness(stamp))
                    .toArray();
            double outlier = 9 * Samples.median(Arrays.stream(squares)) / Samples.MEDIAN_SQUARE;
            double variance = Arrays.stream(squares)
                    .map(square -> Math.min(square, outlier))
                    .average()
                    .orElse(Double.NaN);
            // A blank sky of exact zeros has no scale of its own.
            variances[k] = variance == 0 ? 1e-12 * noise : variance;
        }
    }

    double sigma() {
        return sigma;
    }

    /** Of what the fit leaves at a place. */
    @Nullable
    Stamp stamp(Direction place) {
        return Stamp.of(sky, residual, place, sigma);
    }

    /** Of a stamp's component on the typical sky outside the mask, or under the stamp's noise if that is higher. */
    double variance(Stamp stamp, int pattern) {
        return variances[pattern] * noisiness(stamp);
    }

    /** χ² of all patterns, whose variances are multiplied by a level, and raised by a floor. */
    double chi2(Stamp stamp, double level, double floor) {
        double sum = 0;
        for (int k = 0; k < Stamp.PATTERNS; k++) {
            sum += Math.pow(stamp.components()[k], 2) / (level * variance(stamp, k) + floor);
        }
        return sum;
    }

    /** The variance of the blank places around a point, over the typical one. It carries the Galaxy. */
    double level(Direction point) {
        return levels.computeIfAbsent(
                point,
                _ -> Math.max(
                        LEAST_LEVEL,
                        IntStream.range(0, PLACES)
                                .mapToDouble(i -> {
                                    double radius =
                                            sigma * (NEAREST + (FARTHEST - NEAREST) * Math.sqrt((i + 0.5) / PLACES));
                                    double angle = i * Math.PI * (3 - Math.sqrt(5));
                                    return levelAt(point.offset(radius * Math.cos(angle), radius * Math.sin(angle)));
                                })
                                .filter(Double::isFinite)
                                .average()
                                .orElse(1)));
    }

    private double levelAt(Direction place) {
        Stamp stamp = stamp(place);
        return stamp == null ? Double.NaN : chi2(stamp, 1, 0) / Stamp.PATTERNS;
    }

    private double noisiness(Stamp stamp) {
        return Math.max(1, stamp.noise() / noise);
    }

    private List<Stamp> sample(IntPredicate wanted) {
        int[] pixels = Samples.below(sky.map().length, TRIES)
                .filter(pixel -> !Double.isNaN(sky.map()[pixel]) && wanted.test(pixel))
                .limit(SAMPLE)
                .toArray();
        // Sources do not lie on the centres of pixels, so neither do these.
        double side = Math.sqrt(sky.grid().pixelAreaSr());
        return Parallel.map(
                        pixels.length,
                        i -> Optional.ofNullable(stamp(sky.grid()
                                .direction(pixels[i])
                                .offset(side * (i % 5 - 2) / 5, side * (i % 7 - 3) / 7))))
                .stream()
                .flatMap(Optional::stream)
                .toList();
    }
}
