package spsr.core.internal.estimation.checks;

import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Gaussian;

/** Fits the brightest isolated sources again, with free positions and one free factor on the beam's width. */
final class BrightFit {
    private static final int MOST_SOURCES = 40;
    private static final int FEWEST_OUTSIDE = 3;
    private static final int MOST_STEPS = 12;
    private static final double LEAST_SNR = 5;

    /** A neighbour within this many widths, with more than the next share of the flux, would be taken for a shape. */
    private static final double ISOLATION_IN_WIDTHS = 2;

    private static final double NEIGHBOUR_SHARE = 0.15;

    /** A source counts for less as it departs from the others by more than this many errors: it may be extended. */
    private static final double HUBER = 1.5;

    /** What no number of sources averages out: the beam changes with their spectrum, and they have faint companions. */
    private static final double COMMON_ERROR = 0.004;

    /** However bright a source is, two methods' fluxes of it may differ by this share. */
    private static final double FLUX_SCATTER = 0.03;

    private static final double WIDEST_FWHM = Math.toRadians(10);
    private static final double LEAST_FACTOR = 0.02;

    private final Subtraction fit;
    private final StampSizes scales;
    private final double fwhm;

    /** The sources that are bright enough, at their fitted places; the beam that they give; and σ of their images. */
    record Result(List<BrightSource> sources, BeamCheck beam, double sigma) {}

    private record Mean(double value, double error) {}

    BrightFit(Subtraction fit, StampSizes scales) {
        this.fit = fit;
        this.scales = scales;
        fwhm = fit.sky().response().fwhm();
    }

    /** Empty when no source is bright enough. */
    Optional<Result> run(Monitor monitor) {
        List<Integer> candidates = candidates();
        Map<Integer, Source> trials = new LinkedHashMap<>();
        candidates.forEach(i -> trials.put(
                i,
                fit.sources()
                        .get(i)
                        .with(Quantity.SIZE_RAD, 0)
                        .shaped(null)
                        .at(fit.imager()
                                .frame()
                                .to(Frame.GALACTIC, fit.column(i).centre()))));
        double factor = firstFactor(trials);
        double beamVariance = Math.pow(Gaussian.SIGMA_PER_FWHM * fwhm, 2);
        for (int step = 1; ; step++) {
            Cancellation.check(monitor);
            List<BrightSource> all = measure(trials, factor);
            all.forEach(source -> trials.put(source.index(), source.source()));
            List<BrightSource> bright =
                    all.stream().filter(source -> source.snr() >= LEAST_SNR).toList();
            if (bright.isEmpty()) {
                return Optional.empty();
            }
            double sigma = scales.at(factor * fwhm).sigma();
            Mean widening = widening(bright);
            double change = Math.clamp(widening.value, -0.4 * sigma * sigma, sigma * sigma);
            double next = Math.min(
                    Math.sqrt(Math.max(factor * factor + change / beamVariance, LEAST_FACTOR * LEAST_FACTOR)),
                    Math.max(2, WIDEST_FWHM / fwhm));
            boolean settled = Math.abs(next * next - factor * factor) * beamVariance < 0.3 * widening.error
                    && Samples.median(bright.stream().mapToDouble(BrightSource::step)) < 0.03 * sigma
                    && bright.stream().allMatch(source -> source.step() < 0.3 * sigma);
            if (settled || step == MOST_STEPS) {
                double error = Math.hypot(widening.error / (2 * next * beamVariance), COMMON_ERROR * next);
                return Optional.of(new Result(bright, beam(bright, next, error), sigma));
            }
            factor = next;
        }
    }

    /** A beam far below a pixel is often one given in degrees. Its sources then show only in much wider stamps. */
    private double firstFactor(Map<Integer, Source> trials) {
        double pixel = Math.sqrt(fit.sky().grid().pixelAreaSr());
        double best = 1;
        if (fwhm < pixel) {
            double most = 2 * evidence(trials, 1);
            for (double wide = 3 * pixel; wide < Math.min(WIDEST_FWHM, 100 * fwhm); wide *= 3) {
                double found = evidence(trials, wide / fwhm);
                best = found > most ? wide / fwhm : best;
                most = Math.max(most, found);
            }
        }
        return best;
    }

    private double evidence(Map<Integer, Source> trials, double factor) {
        return measure(trials, factor).stream()
                .mapToDouble(source -> Math.clamp(source.snr() - LEAST_SNR, 0, 30))
                .sum();
    }

    private List<BrightSource> measure(Map<Integer, Source> trials, double factor) {
        Blanks blanks = scales.at(factor * fwhm);
        List<Integer> indices = List.copyOf(trials.keySet());
        List<Source> sources = List.copyOf(trials.values());
        return Parallel.map(
                        indices.size(), i -> BrightSource.measure(fit, blanks, indices.get(i), sources.get(i), factor))
                .stream()
                .flatMap(Optional::stream)
                .toList();
    }

    /** Points outside the mask, if there are enough. A wrong beam can make every bright source seem extended. */
    private List<Integer> candidates() {
        DirectionIndex index = new DirectionIndex(fit.beams().centres());
        double[] fluxJy = fit.fluxJy();
        List<Integer> byFlux = IntStream.range(0, fluxJy.length)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -Math.abs(fluxJy[i])))
                .toList();
        Predicate<Integer> isolated = i -> Arrays.stream(index.within(
                        fit.column(i).centre(), ISOLATION_IN_WIDTHS * fit.sky().beamWidth()))
                .allMatch(other -> other == i || Math.abs(fluxJy[other]) <= NEIGHBOUR_SHARE * Math.abs(fluxJy[i]));
        List<Integer> plain = byFlux.stream()
                .filter(i -> !fit.isMasked(i) && fit.column(i).sizeRad() == 0)
                .filter(isolated)
                .limit(MOST_SOURCES)
                .toList();
        return plain.size() >= FEWEST_OUTSIDE
                ? plain
                : byFlux.stream().filter(isolated).limit(MOST_SOURCES).toList();
    }

    private static Mean widening(List<BrightSource> bright) {
        double mean = Samples.median(bright.stream().mapToDouble(BrightSource::widening));
        double weights = 0;
        double chi2 = 0;
        for (int round = 0; round < 20; round++) {
            double sum = 0;
            weights = 0;
            chi2 = 0;
            for (BrightSource source : bright) {
                double sigmas = Math.abs(source.widening() - mean) / source.wideningError();
                double weight = HUBER / Math.max(sigmas, HUBER) / Math.pow(source.wideningError(), 2);
                sum += weight * source.widening();
                weights += weight;
                chi2 += Math.min(sigmas * sigmas, 9);
            }
            mean = sum / weights;
        }
        return new Mean(mean, Math.sqrt(Math.max(1, chi2 / bright.size()) / weights));
    }

    /** A flux goes about as the width that it is fitted with, so the ratio has that error too. */
    private BeamCheck beam(List<BrightSource> bright, double factor, double factorError) {
        double sum = 0;
        double weights = 0;
        for (BrightSource source : bright) {
            double weight = 1 / (Math.pow(source.snr(), -2) + FLUX_SCATTER * FLUX_SCATTER);
            sum += weight * fit.fluxJy()[source.index()] / source.fluxJy();
            weights += weight;
        }
        double ratio = sum / weights;
        return new BeamCheck(
                bright.size(),
                factor,
                factorError,
                ratio,
                Math.abs(ratio) * Math.hypot(1 / Math.sqrt(weights), factorError / factor));
    }
}
