package spsr.core.internal.pipeline.run;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.detection.Detection;
import spsr.core.internal.estimation.detection.Detector;
import spsr.core.internal.estimation.detection.Search;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.inputs.options.DetectionOptions;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.pipeline.survey.SourceKind;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/** Detects the sources of one band, and adds to several bands' merged lists what only all of them together can see. */
public final class Finding {
    public static final String CATALOGUE = "catalogue.csv";

    private static final String MASKED = "masked";
    private static final String BLEND = "blend";
    /** Within two widths of the narrowest beam, no band tells two sources well apart. */
    private static final double BLEND_WIDTHS = 2;

    private Finding() {}

    /** The sources, by falling signal-to-noise ratio. There may be none. */
    public static List<Source> detect(Sky sky, Monitor monitor) {
        monitor.stage("detecting");
        // Detection alone needs no unit. Without one here too, rounding cannot part the two catalogues.
        Imager imager = new Imager(sky.layout().frame(), sky.plan().response().unscaled(), false);
        BandSources band =
                new BandSources(sky.observation(), imager, List.of(), new SourceBeams(List.of()), new int[0]);
        List<Source> sources = new Detector(
                        List.of(band),
                        SkyMaps.Layout.of(sky.observation()),
                        List.of(new double[] {1}),
                        DetectionOptions.search(sky.plan().options()))
                .detect(monitor).stream()
                        .filter(found -> found.snr() > 0)
                        .map(found -> source(found, List.of()))
                        .toList();
        if (sources.isEmpty()) {
            monitor.warning("No source was detected.");
        }
        return withBlends(sources, sky.plan().response().fwhm());
    }

    /** No source of the merged list is lost. The new ones follow it, the strongest first. */
    static List<Source> extend(RunPlan plan, List<Sky> skies, List<Source> merged, Monitor monitor) {
        List<Search> own = skies.stream()
                .map(sky -> DetectionOptions.search(sky.plan().options()))
                .toList();
        Search search = new Search(
                own.stream().mapToDouble(Search::thresholdSigma).max().orElseThrow(),
                own.stream().allMatch(Search::inMask));
        Map<SourceKind, double[]> spectra = new EnumMap<>(SourceKind.class);
        for (SourceKind kind : List.of(SourceKind.FLAT, SourceKind.DUST)) {
            // A band whose frequency is not known plays no part in the search for dust.
            spectra.put(
                    kind,
                    plan.plans().stream()
                            .mapToDouble(band -> kind.flux(band.frequencyGhz()))
                            .map(jy -> jy > 0 ? jy : 0)
                            .toArray());
        }
        spectra.values().removeIf(jy -> Arrays.stream(jy).sum() == 0);
        List<Detection> detections = new Detector(
                        skies.stream()
                                .map(sky -> Targets.lay(merged, sky, monitor).band())
                                .toList(),
                        plan.joint().layout(skies.stream().map(Sky::observation).toList()),
                        List.copyOf(spectra.values()),
                        search)
                .detect(monitor);
        List<String> searched = IntStream.range(0, skies.size())
                .filter(plan::isSearched)
                .mapToObj(plan.bands().names()::get)
                .toList();
        List<Source> all = new ArrayList<>(merged);
        for (Detection found : detections) {
            if (found.row() < 0 && found.snr() > 0) {
                all.add(source(
                        found, List.of("joint-" + List.copyOf(spectra.keySet()).get(found.spectrum()))));
            } else if (found.row() >= 0) {
                // A row that the user gave keeps its name and its place.
                Source known = merged.get(found.row());
                all.set(
                        found.row(),
                        searched.containsAll(known.seenIn()) && found.snr() > known.snr()
                                ? source(found, known.seenIn())
                                : known);
            }
        }
        return withBlends(
                all,
                skies.stream()
                        .mapToDouble(sky -> sky.plan().response().fwhm())
                        .min()
                        .orElseThrow());
    }

    private static Source source(Detection found, List<String> seenIn) {
        return Source.detected(found.galactic(), found.snr(), found.masked() ? List.of(MASKED) : List.of())
                .merged(seenIn, Map.of());
    }

    private static List<Source> withBlends(List<Source> sources, double fwhm) {
        DirectionIndex index =
                new DirectionIndex(sources.stream().map(Source::galactic).toList());
        return sources.stream()
                .map(source -> source.flags().contains(BLEND)
                                || index.within(source.galactic(), BLEND_WIDTHS * fwhm).length < 2
                        ? source
                        : source.flagged(BLEND))
                .toList();
    }
}
