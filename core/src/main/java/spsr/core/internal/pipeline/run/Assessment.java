package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import spsr.core.Monitor;
import spsr.core.internal.estimation.counts.Completeness;
import spsr.core.internal.estimation.counts.Counts;
import spsr.core.internal.estimation.counts.CountsLaw;
import spsr.core.internal.estimation.counts.Purity;
import spsr.core.internal.estimation.counts.Share;
import spsr.core.internal.estimation.detection.Detection;
import spsr.core.internal.estimation.detection.Detector;
import spsr.core.internal.estimation.detection.Planting;
import spsr.core.internal.estimation.detection.Search;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.options.DetectionOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.outputs.results.Csv;

/**
 * How good a detected list is, and the counts that follow. Fluxes and heights are taken without their sign.
 *
 * @param listed the true flux of each source, with its height
 * @param layout of the map that the depth is given on
 */
record Assessment(
        double threshold,
        CountsLaw law,
        Planting planting,
        Purity purity,
        List<Counts.Member> listed,
        MapLayout layout) {
    static final List<String> FILES = List.of("selection.csv", "depth.fits", "counts.csv");

    private static final double DEPTH_SHARE = 0.9;
    private static final int BINS_PER_DECADE = 10;

    /** Above the threshold, the edges of the bins of purity. The last bin reaches past the highest peak. */
    private static final double[] EDGES = {0, 0.5, 1, 2, 3, 5};

    private record Summary(double searchedAreaSr, double searchedAreaDeg2, int planted, Optional<Double> medianDepthJy)
            implements Report {}

    static Assessment of(
            Detector detector, List<Detection> detections, Options options, MapLayout layout, Monitor monitor) {
        monitor.stage("characterising");
        int sign = options.get(DetectionOptions.DETECT_SIGN).characterised();
        Search search = detector.search();
        CountsLaw law = detector.law(sign);
        Purity purity = detector.purity(sign);
        List<Counts.Member> listed = detections.stream()
                .filter(found -> sign * found.snr() >= search.thresholdSigma() && (search.inMask() || !found.masked()))
                .flatMap(found ->
                        found
                                .trueFlux(law)
                                .map(flux -> new Counts.Member(flux, purity.at(sign * found.snr())))
                                .stream())
                .toList();
        return new Assessment(
                search.thresholdSigma(),
                law,
                new Planting(detector, sign, options.get(SourceOptions.SEED), monitor),
                purity,
                listed,
                layout);
    }

    void write(Path folder) throws IOException {
        Completeness completeness = planting.completeness();
        List<List<String>> selection = new ArrayList<>();
        double[] fluxes = Counts.edges(
                threshold * completeness.sigmaJy(0.01) / 5,
                3 * threshold * completeness.sigmaJy(0.99),
                BINS_PER_DECADE);
        for (int i = 1; i < fluxes.length; i++) {
            selection.add(
                    row("completeness", fluxes[i - 1], fluxes[i], completeness.between(fluxes[i - 1], fluxes[i], law)));
        }
        for (int i = 0; i < EDGES.length; i++) {
            double low = threshold + EDGES[i],
                    high = i + 1 < EDGES.length ? threshold + EDGES[i + 1] : Math.floor(purity.highest()) + 1;
            purity.between(low, high).ifPresent(share -> selection.add(row("purity", low, high, share)));
        }
        Csv.write(
                folder.resolve(FILES.get(0)),
                List.of("kind", "low", "high", "share", "share_err"),
                selection.size(),
                selection::get);

        IntToDoubleFunction sigmaJy = planting.sigmaJy();
        double sigmas = completeness.sigmasFor(DEPTH_SHARE);
        MapWriter.write(
                folder.resolve(FILES.get(1)), layout.holding("DEPTH", "Jy"), p -> sigmas * sigmaJy.applyAsDouble(p));

        List<Counts> counts = Counts.of(listed, completeness, law, planting.areaSr());
        Csv.write(
                folder.resolve(FILES.get(2)),
                List.of("low_jy", "high_jy", "sources", "dn_ds_per_jy_sr", "dn_ds_err_per_jy_sr", "completeness"),
                counts.size(),
                i -> {
                    Counts bin = counts.get(i);
                    return List.of(
                            text(bin.lowJy()),
                            text(bin.highJy()),
                            Long.toString(bin.sources()),
                            text(bin.perJySr()),
                            text(bin.errorPerJySr()),
                            text(bin.completeness()));
                });
    }

    private static List<String> row(String kind, double low, double high, Share share) {
        return List.of(kind, text(low), text(high), text(share.value()), text(share.error()));
    }

    private static String text(double value) {
        return Float.toString((float) value);
    }

    Map<String, Object> summary() {
        Completeness completeness = planting.completeness();
        return new Summary(
                        planting.areaSr(),
                        Math.toDegrees(Math.toDegrees(planting.areaSr())),
                        completeness.planted(),
                        Optional.of(completeness.sigmasFor(DEPTH_SHARE) * completeness.sigmaJy(0.5))
                                .filter(Double::isFinite))
                .entries();
    }
}
