package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.IntStream;
import spsr.core.Outcome;
import spsr.core.Spsr;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.outputs.results.Json;

/** Writes {@code summary.json}, for a band and for a survey. */
public final class Summaries {
    private static final int FORMAT_VERSION = 1;

    private Summaries() {}

    /** The keys that both kinds have go around their own. */
    public static void write(Path folder, Outcome outcome, Journal journal, Map<String, Object> own)
            throws IOException {
        Map<String, Object> summary = new LinkedHashMap<>();
        summary.put("formatVersion", FORMAT_VERSION);
        summary.put("version", Spsr.version());
        summary.put("build", Spsr.build());
        summary.put("iterations", outcome.iterations());
        summary.put("stopReason", outcome.stopReason());
        summary.putAll(own);
        summary.put("timingsSeconds", journal.seconds());
        summary.put("estimatedMemoryBytes", outcome.understood().memoryBytes());
        summary.put("warnings", outcome.understood().warnings());
        summary.put("results", outcome.files());
        Json.write(folder.resolve(Results.SUMMARY), summary);
    }

    static Map<String, Object> ofSurvey(RunPlan plan, Outcome outcome, int sources) {
        record Described(String name, double frequencyGhz, double fwhmArcmin) implements Report {}
        Map<String, Object> summary = new LinkedHashMap<>();
        summary.put("method", outcome.understood().parameters().getOrDefault("method", "by band"));
        summary.put(
                "bands",
                IntStream.range(0, plan.plans().size())
                        .mapToObj(band -> new Described(
                                plan.bands().names().get(band),
                                plan.plans().get(band).frequencyGhz(),
                                plan.plans().get(band).beam().fwhmArcmin()))
                        .sorted(Comparator.comparingDouble(Described::frequencyGhz))
                        .map(Report::entries)
                        .toList());
        summary.put("sources", sources);
        return summary;
    }
}
