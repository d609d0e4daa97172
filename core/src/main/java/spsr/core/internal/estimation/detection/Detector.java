package spsr.core.internal.estimation.detection;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.counts.CountsLaw;
import spsr.core.internal.estimation.counts.Purity;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.estimation.sky.Peaks;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.estimation.sources.FitSettings;
import spsr.core.internal.estimation.sources.FittedSource;
import spsr.core.internal.estimation.sources.SearchedSource;
import spsr.core.internal.estimation.sources.SourceFit;
import spsr.core.internal.estimation.sources.SourceLists;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Frame;

/**
 * Finds sources of both signs in one band or several, with a matched filter (Tegmark and de Oliveira-Costa 1998), in passes. Each
 * pass fits the sources so far, with their positions, sizes and shapes, and reads the peaks of the filter over what is left. So the
 * rings of a bright source or a cluster are gone before they could be taken for sources, or hide a faint neighbour.
 */
public final class Detector {
    private static final int MOST_PASSES = 12;
    /** In errors. Peaks are read to no better than this. */
    private static final double SOLVED = 0.1;
    // Shares of the threshold. A peak's highest pixel lies below it, and its fit may still raise it.
    private static final double FOLLOWED = 0.85;
    private static final double DROPPED = 0.75;
    /** The peaks above this share of the threshold are all followed, and judged. */
    private static final double COMPLETE = (1 + FOLLOWED) / 2;

    /** In widths: two sources that are closer are one. */
    private static final double LEAST_SEPARATION = 0.7;
    /** So are two that the fit has drawn this close. They are the halves of one that is resolved. */
    private static final double MERGED = 0.5;
    /** A peak one width from a source may be what its shape has left, unless it is above this share of it. */
    private static final double SHAPE_ERROR = 0.05;

    private final SourceFit fit;
    private final SkyMaps maps;
    private final List<double[]> spectra;
    private final Search search;
    /** The band with the narrowest beam, on whose pixels the peaks are read. */
    private final int sharpest;

    private final Frame frame;
    private final Observation sky;

    /** What the passes ended with, down to some way below the threshold. */
    private List<Judged> judged = List.of();
    /** By spectrum, the filtered maps before any source was planted. */
    private final List<Peaks> frozen = new ArrayList<>();

    /** A source as the filter that suits it best sees it, and as the first one does. */
    private record Judged(FittedSource source, double snr, int spectrum, boolean atHole, double firstSnr) {}

    /** A point source with the first spectrum, at a place in the maps' frame. */
    record Planted(Direction place, double amplitude) {}

    /**
     * Sets up a search.
     *
     * @param bands in one frame, with the sources that are already known
     * @param spectra to look for, each as a flux in every band
     */
    public Detector(List<BandSources> bands, SkyMaps.Layout layout, List<double[]> spectra, Search search) {
        this.spectra = spectra;
        this.search = search;
        maps = SkyMaps.of(bands.stream().map(BandSources::sky).toList(), layout);
        fit = new SourceFit(
                maps,
                bands.stream().map(BandSources::imager).toList(),
                SourceLists.of(bands, FluxBound.NONE),
                FitSettings.search(MOST_PASSES));
        sharpest = IntStream.range(0, bands.size())
                .boxed()
                .max(Comparator.<Integer>comparingLong(b -> Math.round(4 * maps.usableArea(b) / maps.widestArea()))
                        .thenComparingDouble(b -> -bands.get(b).sky().beamWidth()))
                .orElseThrow();
        frame = bands.get(sharpest).imager().frame();
        sky = bands.get(sharpest).sky();
    }

    /** The known sources, and the new ones above the threshold, by falling significance. */
    public List<Detection> detect(Monitor monitor) {
        judged = passes(monitor);
        List<Judged> listed = judged.stream()
                .filter(one -> one.source.row() >= 0 || counts(one, search.thresholdSigma()))
                .toList();
        List<SearchedSource> measured =
                SearchedSource.of(fit, listed.stream().map(Judged::source).toList(), monitor);
        return IntStream.range(0, listed.size())
                .mapToObj(i -> detection(listed.get(i), measured.get(i)))
                .filter(one -> one.row() >= 0 || Math.abs(one.snr()) >= search.thresholdSigma())
                .sorted(Comparator.comparingDouble(one -> -Math.abs(one.snr())))
                .toList();
    }

    private Detection detection(Judged one, SearchedSource measured) {
        double share = Math.sqrt(measured.kept());
        return new Detection(
                one.source.position(),
                one.atHole ? 0 : share * one.snr,
                one.spectrum,
                isMasked(one),
                one.source.row(),
                measured.amplitude(spectra.getFirst()),
                measured.error(spectra.getFirst()),
                share * one.firstSnr,
                measured);
    }

    /** That of the sources of one sign which {@link #detect} has found. */
    public CountsLaw law(int sign) {
        return CountsLaw.of(heights(sign), search.thresholdSigma());
    }

    /** Likewise. */
    public Purity purity(int sign) {
        return new Purity(heights(sign), heights(-sign), COMPLETE * search.thresholdSigma());
    }

    private double[] heights(int sign) {
        return judged.stream()
                .filter(one -> sign * one.snr > 0 && counts(one, COMPLETE * search.thresholdSigma()))
                .mapToDouble(one -> sign * one.snr)
                .toArray();
    }

    public Search search() {
        return search;
    }

    public int sharpest() {
        return sharpest;
    }

    /** Keeps the scatter as it stands, which the planted sources would raise, and gives the first spectrum's filtered map. */
    Peaks freeze() {
        MatchedFilter filter = fit.filter();
        IntStream.range(0, spectra.size())
                .forEach(s -> frozen.add(peaks(filter, s).copy()));
        return frozen.getFirst();
    }

    /** Those that the search lists within half a width, once they are in the maps. */
    BitSet finds(List<Planted> planted, Monitor monitor) {
        // To take out the negative of a source is to add it.
        List<FittedSource> negatives =
                Parallel.map(planted.size(), i -> source(planted.get(i).place, 0, -planted.get(i).amplitude));
        fit.hold(Stream.concat(fit.sources().stream(), negatives.stream()).toList());
        List<Judged> listed = passes(monitor).stream()
                .filter(one -> counts(one, search.thresholdSigma()))
                .toList();
        DirectionIndex index = new DirectionIndex(
                listed.stream().map(one -> one.source.position()).toList());
        BitSet found = new BitSet();
        for (int i = 0; i < planted.size(); i++) {
            for (int near : index.within(negatives.get(i).position(), sky.beamWidth(1) / 2)) {
                found.set(i, found.get(i) || listed.get(near).snr * planted.get(i).amplitude > 0);
            }
        }
        return found;
    }

    private List<Judged> passes(Monitor monitor) {
        for (int pass = 1; ; pass++) {
            fit.round(SOLVED, monitor);
            List<FittedSource> sources = fit.sources();
            List<double[][]> information = fit.information();
            MatchedFilter filter = fit.filter();
            Judged[] all = new Judged[sources.size()];
            List<Judged> fresh = new ArrayList<>();
            for (int s = 0; s < spectra.size(); s++) {
                int spectrum = s;
                Peaks peaks = peaks(filter, s);
                Cancellation.forEach(
                        monitor,
                        all.length,
                        i -> all[i] = judge(sources.get(i), information.get(i), spectrum, peaks, all[i]));
                List<Peaks.Peak> found = peaks.above(FOLLOWED * search.thresholdSigma(), search.inMask());
                fresh.addAll(Parallel.map(found.size(), i -> {
                    Peaks.Peak peak = found.get(i);
                    return new Judged(
                            source(peak.centre(), spectrum, peak.amplitude()), peak.snr(), spectrum, false, 0);
                }));
            }
            List<Judged> kept = distinct(
                    judged,
                    Arrays.stream(all)
                            .filter(one ->
                                    one.source.row() >= 0 || Math.abs(one.snr) > DROPPED * search.thresholdSigma())
                            .toList(),
                    false);
            List<Judged> added =
                    distinct(Stream.concat(judged.stream(), kept.stream()).toList(), fresh, true);

            boolean more = added.stream().anyMatch(one -> Math.abs(one.snr) > COMPLETE * search.thresholdSigma());
            boolean moving = kept.stream().filter(one -> one.source.isMoving()).count() > kept.size() / 50;
            if (pass == MOST_PASSES || (pass > 1 && !more && !moving && fit.wasNear())) {
                return kept;
            }
            fit.replace(Stream.concat(kept.stream(), added.stream())
                    .map(Judged::source)
                    .toList());
        }
    }

    private Peaks peaks(MatchedFilter filter, int spectrum) {
        return new Peaks(
                sky,
                filter.of(sharpest, fit.pointSource(spectra.get(spectrum), sharpest)),
                new DirectionIndex(fit.sources().stream()
                        .map(one -> Frame.GALACTIC.to(frame, one.position()))
                        .toList()),
                spectrum < frozen.size() ? frozen.get(spectrum) : null);
    }

    private FittedSource source(Direction place, int spectrum, double amplitude) {
        return fit.atPeak(
                frame.to(Frame.GALACTIC, place),
                Arrays.stream(spectra.get(spectrum)).map(jy -> jy * amplitude).toArray());
    }

    /** What the filter would find of the source's own model, with the others taken out. */
    private Judged judge(
            FittedSource source, double[][] information, int spectrum, Peaks peaks, @Nullable Judged before) {
        Direction place = Frame.GALACTIC.to(frame, source.position());
        double[] jy = Arrays.copyOf(spectra.get(spectrum), information.length);
        double excess = peaks.excess(place), variance = excess * Matrices.form(information, jy);
        double snr = variance > 0
                ? Matrices.dot(jy, Matrices.times(information, source.amplitudes())) / Math.sqrt(variance)
                : 0;
        if (before != null && Math.abs(before.snr) >= Math.abs(snr)) {
            return before;
        }
        source.setExcess(excess);
        return new Judged(source, snr, spectrum, peaks.isAtHole(place, snr), before == null ? snr : before.firstSnr);
    }

    /** Of some sources, by falling significance, those that are no part of a stronger one, nor of one that is already fitted. */
    private List<Judged> distinct(List<Judged> fitted, List<Judged> tried, boolean areNew) {
        List<Judged> all = Stream.concat(
                        fitted.stream(), tried.stream().sorted(Comparator.comparingDouble(one -> -Math.abs(one.snr))))
                .toList();
        double reach = Peaks.RING_REACH
                * all.stream().mapToDouble(one -> one.source.width()).max().orElse(1);
        DirectionIndex taken = DirectionIndex.empty(
                all.stream().map(one -> one.source.position()).toList(), reach);
        List<Judged> distinct = new ArrayList<>();
        for (int i = 0; i < all.size(); i++) {
            Judged one = all.get(i);
            if (i < fitted.size()
                    || one.source.row() >= 0
                    || Arrays.stream(taken.within(one.source.position(), reach))
                            .noneMatch(other -> hides(all.get(other), one, areNew && other < fitted.size()))) {
                taken.add(i, reach);
                if (i >= fitted.size()) {
                    distinct.add(one);
                }
            }
        }
        return distinct;
    }

    private boolean hides(Judged strong, Judged weak, boolean isNew) {
        double pixel = sky.grid().pixelSide();
        // Two sources within a pixel draw what one between them does.
        // Where a narrow source spills into the next pixel depends on a position that such a map does not give.
        double width = Math.max(strong.source.width(), (sky.response().fwhm() < 0.7 * pixel ? 3 : 2) * pixel);
        double widths = strong.source.position().angleTo(weak.source.position()) / width;
        double height = Math.abs(strong.snr);
        double left = isNew && strong.source.isMoving()
                ? Peaks.ring(height, widths) / 2
                : SHAPE_ERROR * height / (widths * widths * Math.max(1, widths));
        return widths < (isNew ? LEAST_SEPARATION : MERGED) || (widths < Peaks.RING_REACH && Math.abs(weak.snr) < left);
    }

    private boolean counts(Judged one, double leastSnr) {
        return Math.abs(one.snr) >= leastSnr && !one.atHole && (search.inMask() || !isMasked(one));
    }

    private boolean isMasked(Judged one) {
        Direction place = Frame.GALACTIC.to(frame, one.source.position());
        return 2
                        * IntStream.range(0, maps.bands())
                                .filter(band -> maps.ofBand(band).band().isMasked(place))
                                .count()
                >= maps.bands();
    }
}
