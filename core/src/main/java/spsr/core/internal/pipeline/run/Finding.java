package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.counts.CountsLaw;
import spsr.core.internal.estimation.detection.Detection;
import spsr.core.internal.estimation.detection.Detector;
import spsr.core.internal.estimation.detection.Search;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.inputs.options.DetectSign;
import spsr.core.internal.inputs.options.DetectionOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.pipeline.survey.SourceKind;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/**
 * What the search of one band found, or that of several together.
 *
 * @param sources those of the sign that was asked for, after any that were known
 * @param others those of the other sign
 * @param retained the same for each band, with its own fluxes
 * @param law of the counts, for the sign that is characterised
 */
public record Finding(
        List<Source> sources,
        List<Source> others,
        List<List<Source>> retained,
        CountsLaw law,
        Optional<Assessment> assessment) {
    public static final String CATALOGUE = "catalogue.csv";

    private static final String BLEND = "blend";

    /** Within two widths of the narrowest beam, no band tells two sources well apart. */
    private static final double BLEND_WIDTHS = 2;

    /** What a joint search calls its two spectra. */
    private static final List<String> JOINT = List.of("joint-flat", "joint-dust");

    private record Summary(
            int sources,
            int retained,
            double countsSlope,
            double countsSlopeError,
            Optional<Map<String, Object>> assessment)
            implements Report {}

    /** The sources of one band, by falling significance. There may be none. */
    public static Finding of(Sky sky, Monitor monitor) {
        Finding finding = search(List.of(sky), SkyMaps.Layout.of(sky.observation()), List.of(), List.of(), monitor);
        if (finding.sources.isEmpty()) {
            monitor.warning("No source was detected.");
        } else if (!sky.plan().givesFluxes()) {
            monitor.warning(
                    "The map's unit or frequency is not known, so the fluxes are left empty. Set 'unit' and 'frequencyGhz'.");
        }
        return finding;
    }

    /** Adds to the bands' merged list what only all of them together can see. The new sources follow it, the strongest first. */
    static Finding together(RunPlan plan, List<Sky> skies, List<Source> merged, Monitor monitor) {
        List<String> searched = IntStream.range(0, skies.size())
                .filter(plan::isSearched)
                .mapToObj(plan.bands().names()::get)
                .toList();
        return search(
                skies, plan.joint().layout(skies.stream().map(Sky::observation).toList()), merged, searched, monitor);
    }

    private static Finding search(
            List<Sky> skies, SkyMaps.Layout layout, List<Source> known, List<String> searched, Monitor monitor) {
        monitor.stage("detecting");
        List<Plan> plans = skies.stream().map(Sky::plan).toList();
        List<Search> own = plans.stream()
                .map(plan -> DetectionOptions.search(plan.options()))
                .toList();
        Search search = new Search(
                own.stream().mapToDouble(Search::thresholdSigma).max().orElseThrow(),
                own.stream().allMatch(Search::inMask));
        // A fit knows no colour correction. A band whose frequency is not known plays no part in the search for dust.
        double[] flat =
                plans.stream().mapToDouble(plan -> 1 / plan.colourCorrection()).toArray();
        double[] dust = plans.stream()
                .mapToDouble(plan -> SourceKind.DUSTY.flux(plan.frequencyGhz()))
                .map(jy -> jy > 0 ? jy : 0)
                .toArray();
        Detector detector = new Detector(
                skies.stream()
                        .map(sky -> Targets.lay(known, sky, monitor).band())
                        .toList(),
                layout,
                skies.size() > 1 && Arrays.stream(dust).sum() > 0 ? List.of(flat, dust) : List.of(flat),
                search);
        List<Detection> detections = detector.detect(monitor);
        CountsLaw positive = detector.law(1), negative = detector.law(-1);
        Options options = plans.getFirst().options();
        DetectSign sign = options.get(DetectionOptions.DETECT_SIGN);
        List<Source> sources = new ArrayList<>(known), others = new ArrayList<>();
        List<List<Source>> retained =
                plans.stream().<List<Source>>map(_ -> new ArrayList<>()).toList();
        for (Detection found : detections) {
            Source source = source(found, found.fluxJy() > 0 ? positive : negative);
            source = plans.getFirst().givesFluxes() ? source : source.without(Quantity.OF_ONE_BAND);
            if (found.row() >= 0) {
                sources.set(found.row(), improved(known.get(found.row()), source, searched));
            } else if (sign.lists(found.snr())) {
                sources.add(
                        skies.size() == 1
                                ? source
                                : source.seenIn(
                                        List.of(new Source.Listing(JOINT.get(found.spectrum()), source.name()))));
            } else {
                others.add(source);
                for (int band = 0; band < flat.length; band++) {
                    retained.get(band)
                            .add(source.with(Quantity.FLUX_JY, found.fit().jy()[band] / flat[band])
                                    .with(Quantity.SIZE_RAD, found.fit().sizeRad()));
                }
            }
        }
        double fwhm =
                plans.stream().mapToDouble(plan -> plan.response().fwhm()).min().orElseThrow();
        return new Finding(
                withBlends(sources, others, fwhm),
                withBlends(others, sources, fwhm),
                retained,
                sign.characterised() > 0 ? positive : negative,
                Optional.of(options)
                        .filter(_ -> options.get(DetectionOptions.CHARACTERISE))
                        .map(_ -> Assessment.of(
                                detector,
                                detections,
                                options,
                                skies.get(detector.sharpest()).layout(),
                                monitor)));
    }

    private static Source source(Detection found, CountsLaw law) {
        List<String> flags = new ArrayList<>();
        if (found.masked()) {
            flags.add(Flag.MASKED.toString());
        }
        if (found.fit().extended()) {
            flags.add(Flag.EXTENDED.toString());
        }
        Source source = Source.detected(found.galactic(), found.snr(), flags)
                .with(Quantity.FLUX_JY, found.fluxJy())
                .with(Quantity.FLUX_ERROR_JY, found.errorJy())
                .with(Quantity.DETECTED_SIZE_RAD, found.fit().sizeRad());
        double jy = Math.abs(found.fluxJy()), side = Math.signum(found.fluxJy());
        return found.trueFlux(law)
                .map(truth -> {
                    // The doubt in a size or a neighbour widens the interval, but has no part in the selection.
                    double wider = Math.max(1, found.errorJy() / found.sigmaJy());
                    double near = truth.jy() + wider * (truth.lowJy() - truth.jy()),
                            far = truth.jy() + wider * (truth.highJy() - truth.jy());
                    return source.with(Quantity.DEBOOSTED_JY, side * truth.jy())
                            .with(Quantity.DEBOOSTED_LOW_JY, side > 0 ? Math.max(0, near) : -far)
                            .with(Quantity.DEBOOSTED_HIGH_JY, side > 0 ? far : Math.min(0, -near))
                            // A peak is only as sharp as the source itself makes it.
                            .with(Quantity.DETECTED_ERROR_RAD, found.fit().positionErrorRad() * jy / truth.jy());
                })
                .orElse(source.with(Quantity.DETECTED_ERROR_RAD, found.fit().positionErrorRad()));
    }

    /** A row takes the joint position if that is the better one, unless the user gave it. */
    private static Source improved(Source known, Source joint, List<String> searched) {
        if (known.seenIn().stream().allMatch(listing -> searched.contains(listing.list()))
                && Math.abs(joint.snr()) > Math.abs(known.snr())) {
            return joint.seenIn(known.seenIn());
        }
        Source source = known;
        for (Quantity quantity : Quantity.OF_ONE_BAND) {
            source = Double.isNaN(joint.get(quantity)) ? source : source.with(quantity, joint.get(quantity));
        }
        return source;
    }

    private static List<Source> withBlends(List<Source> sources, List<Source> others, double fwhm) {
        DirectionIndex index = new DirectionIndex(Stream.concat(sources.stream(), others.stream())
                .map(Source::galactic)
                .toList());
        return sources.stream()
                .map(source -> source.flags().contains(BLEND)
                                || index.within(source.galactic(), BLEND_WIDTHS * fwhm).length < 2
                        ? source
                        : source.flagged(BLEND))
                .toList();
    }

    /** The files that a search writes beside its catalogue. */
    static List<String> names(Options options) {
        List<String> names = new ArrayList<>(
                switch (options.get(DetectionOptions.DETECT_SIGN)) {
                    case POSITIVE -> List.of("negative.csv");
                    case NEGATIVE -> List.of("positive.csv");
                    case BOTH -> List.<String>of();
                });
        names.addAll(options.get(DetectionOptions.CHARACTERISE) ? Assessment.FILES : List.of());
        return names;
    }

    /** Writes those files. */
    void write(Path folder, Plan plan) throws IOException {
        if (plan.options().get(DetectionOptions.DETECT_SIGN) != DetectSign.BOTH) {
            SourceTable.catalogue(others, false, plan.counterparts())
                    .writeCsv(folder.resolve(names(plan.options()).getFirst()));
        }
        if (assessment.isPresent()) {
            assessment.get().write(folder);
        }
    }

    Map<String, Object> summary() {
        return new Summary(sources.size(), others.size(), law.slope(), law.error(), assessment.map(Assessment::summary))
                .entries();
    }
}
