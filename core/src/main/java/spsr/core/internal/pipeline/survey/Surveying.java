package spsr.core.internal.pipeline.survey;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import spsr.core.Inspection;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Request;
import spsr.core.Spsr;
import spsr.core.internal.estimation.checkpoint.Fingerprint;
import spsr.core.internal.estimation.joint.Joint;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.Json;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.outputs.results.Staging;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.pipeline.run.Cleaning;
import spsr.core.internal.pipeline.run.Finding;
import spsr.core.internal.pipeline.run.Journal;
import spsr.core.internal.pipeline.run.Placed;
import spsr.core.internal.pipeline.run.Placing;
import spsr.core.internal.pipeline.run.Results;
import spsr.core.internal.pipeline.run.Sky;
import spsr.core.internal.pipeline.run.Targets;
import spsr.core.internal.pipeline.run.Understanding;

/** A run over several bands, with one list of sources. Each band's results go into a folder of its name. */
public final class Surveying {
    private static final int SUMMARY_VERSION = 1;
    private static final String SUMMARY = "summary.json";
    private static final String SOLVING = "solving";

    private final SurveyPlan plan;
    private final List<String> names;
    private final Journal journal;
    private final List<Journal> journals;
    private final List<Sky> skies;
    private final Path folder;
    private final List<String> files = new ArrayList<>();
    private final List<Outcome> outcomes = new ArrayList<>();
    private final SurveyTable table = new SurveyTable();

    private Surveying(SurveyPlan plan, Journal journal, List<Journal> journals, List<Sky> skies, Path folder) {
        this.plan = plan;
        this.journal = journal;
        this.journals = journals;
        this.skies = new ArrayList<>(skies);
        this.folder = folder;
        names = plan.bands().names();
    }

    public static Outcome run(Request request, Task task, Path out, Monitor monitor) throws IOException {
        Journal journal = new Journal(monitor);
        journal.stage("reading");
        SurveyPlan plan = SurveyPlan.of(request, task);
        Staging.check(out, expected(plan), plan.inputs());
        List<Journal> journals = plan.bands().names().stream()
                .map(band -> new Journal(new BandMonitor(band, journal)))
                .toList();
        List<Sky> skies = plan.bands().each(band -> {
            journals.get(band).stage("reading");
            Sky sky = Sky.read(plan.plans().get(band), journals.get(band));
            journals.get(band).stage(BandMonitor.WAITING);
            return sky;
        });
        try (Staging staging = new Staging(out, plan.inputs())) {
            Surveying survey = new Surveying(plan, journal, journals, skies, staging.folder());
            Outcome outcome = task == Task.DETECT ? survey.detect() : survey.clean();
            Cancellation.check(journal);
            staging.publish(outcome.files());
            return outcome;
        }
    }

    private static List<String> expected(SurveyPlan plan) {
        List<String> files = new ArrayList<>(plan.sharesRows() ? List.of() : List.of(Finding.CATALOGUE));
        for (int band = 0; plan.task() == Task.CLEAN && band < plan.plans().size(); band++) {
            files.addAll(within(
                    plan.bands().names().get(band), Results.names(plan.plans().get(band))));
            files.addAll(List.of(SurveyTable.FILE, SUMMARY));
        }
        return files;
    }

    private static List<String> within(String band, List<String> files) {
        return files.stream().map(file -> band + "/" + file).toList();
    }

    private Outcome detect() throws IOException {
        int sources = list().size();
        List<Inspection> each = IntStream.range(0, names.size())
                .mapToObj(band -> Understanding.of(
                        skies.get(band), sources, journals.get(band).warnings()))
                .toList();
        return new Outcome(List.copyOf(files), 0, "detected", plan.understood(each, journal.warnings()));
    }

    /** Makes the bands' one list, and writes it along with what was detected in each. */
    private List<Source> list() throws IOException {
        Listing listing = Listing.of(plan, skies, journals, journal);
        for (int band = 0; band < names.size(); band++) {
            List<Source> detected = listing.detected().get(band);
            if (detected != null) {
                writeCatalogue(names.get(band) + "/detection/" + Finding.CATALOGUE, detected, false);
            }
        }
        writeCatalogue(Finding.CATALOGUE, listing.sources(), true);
        return listing.sources();
    }

    private void writeCatalogue(String name, List<Source> sources, boolean merged) throws IOException {
        Path file = folder.resolve(name);
        Files.createDirectories(file.resolveSibling(""));
        SourceTable.catalogue(sources, merged).writeCsv(file);
        files.add(name);
    }

    private Outcome clean() throws IOException {
        List<Source> merged = plan.sharesRows() ? List.of() : list();
        if (!plan.sharesRows()) {
            skies.replaceAll(sky -> sky.plan().rows().isEmpty()
                    ? sky
                    : new Sky(sky.plan().withRows(merged), sky.observation(), sky.layout(), sky.estimatedSigma()));
        }
        List<List<Source>> listed =
                skies.stream().map(sky -> sky.plan().sources().orElse(merged)).toList();
        List<Placed> placed = forAllBands(() -> Placing.place(skies, listed, journal));
        journal.stage(SOLVING);
        List<Targets> targets =
                plan.bands().each(band -> Targets.lay(placed.get(band), skies.get(band), journals.get(band)));
        int iterations = plan.isJoint() ? cleanTogether(targets) : cleanEach(targets);
        files.addAll(List.of(SurveyTable.FILE, SUMMARY));
        List<String> reasons = outcomes.stream().map(Outcome::stopReason).toList();
        Outcome outcome = new Outcome(
                List.copyOf(files),
                iterations,
                // A band that stopped for want of iterations must not hide behind the others.
                reasons.contains("maxIterations") ? "maxIterations" : reasons.getFirst(),
                plan.understood(outcomes.stream().map(Outcome::understood).toList(), journal.warnings()));
        Json.write(folder.resolve(SUMMARY), summary(outcome));
        return outcome;
    }

    /** What a step for all bands warns of goes into each band's summary too. */
    private <T> T forAllBands(Faults.Step<T, IOException> step) throws IOException {
        int earlier = journal.warnings().size();
        T result = step.get();
        journal.warnings().stream().skip(earlier).forEach(warning -> journals.forEach(own -> own.warning(warning)));
        return result;
    }

    private int cleanEach(List<Targets> targets) throws IOException {
        Relay relay = new Relay(journal, () -> {
            Fingerprint all = new Fingerprint();
            targets.stream().map(Targets::sighting).forEach(band -> all.with(band.sky(), band.beams()));
            return all;
        });
        for (int band = 0; band < names.size(); band++) {
            Sky sky = skies.get(band);
            Targets own = targets.get(band);
            journals.get(band).stage(SOLVING);
            Estimate estimate = plan.bands()
                    .in(band, b -> relay.next(b, journals.get(b), monitor -> Cleaning.estimate(sky, own, monitor)));
            write(band, own, estimate);
        }
        table.write(folder.resolve(SurveyTable.FILE));
        return relay.iterations();
    }

    private int cleanTogether(List<Targets> targets) throws IOException {
        Joint.Solution solution = forAllBands(
                () -> plan.joint().solve(targets.stream().map(Targets::sighting).toList(), journal));
        double[][] shares = new double[names.size()][];
        for (int band = 0; band < names.size(); band++) {
            Estimate estimate = solution.estimates().get(band);
            shares[band] = sharesOfFit(estimate, write(band, targets.get(band), estimate));
        }
        table.write(
                folder.resolve(SurveyTable.FILE),
                (row, a, b) -> solution.correlations().between(row, a, b) * shares[a][row] * shares[b][row]);
        return outcomes.stream().mapToInt(Outcome::iterations).max().orElse(0);
    }

    /** By row, the fit's share of the error in the table. What an uncertain position adds to it is taken as the band's own. */
    private static double[] sharesOfFit(Estimate fit, Results results) {
        double[] errorJy = results.rows().calibration().apply(results.targets().byRow(fit.errorJy()));
        return IntStream.range(0, errorJy.length)
                .mapToDouble(row -> errorJy[row] / results.rows().errorJy()[row])
                .map(share -> share < 1 ? share : 1)
                .toArray();
    }

    private Results write(int band, Targets targets, Estimate estimate) throws IOException {
        Journal own = journals.get(band);
        Results results = plan.bands().in(band, _ -> Results.of(skies.get(band), targets, estimate, own));
        own.stage("writing");
        Path into = Files.createDirectories(folder.resolve(names.get(band)));
        Outcome outcome = results.write(into, own);
        outcomes.add(outcome);
        files.addAll(within(names.get(band), outcome.files()));
        if (Double.isNaN(frequencyGhz(band))) {
            journal.warning(
                    BandMonitor.naming(names.get(band), "With no frequencyGhz, it is left out of the spectral index."));
        }
        table.add(names.get(band), frequencyGhz(band), results.fluxes().asBand());
        return results;
    }

    private double frequencyGhz(int band) {
        return plan.plans().get(band).band().first().frequencyGhz();
    }

    private Map<String, Object> summary(Outcome outcome) {
        Map<String, Object> summary = new LinkedHashMap<>();
        summary.put("formatVersion", SUMMARY_VERSION);
        summary.put("version", Spsr.version());
        summary.put("build", Spsr.build());
        summary.put("method", outcome.understood().parameters().getOrDefault("method", "by band"));
        summary.put(
                "bands",
                IntStream.range(0, names.size())
                        .boxed()
                        .sorted(Comparator.comparingDouble(this::frequencyGhz))
                        .map(this::describe)
                        .toList());
        summary.put("sources", table.size());
        summary.put("iterations", outcome.iterations());
        summary.put("stopReason", outcome.stopReason());
        summary.put("timingsSeconds", journal.seconds());
        summary.put("estimatedMemoryBytes", outcome.understood().memoryBytes());
        summary.put("warnings", outcome.understood().warnings());
        summary.put("results", outcome.files());
        return summary;
    }

    private Map<String, Object> describe(int band) {
        Map<String, Object> about = new LinkedHashMap<>();
        about.put("name", names.get(band));
        about.put("frequencyGhz", frequencyGhz(band));
        about.put("fwhmArcmin", plan.plans().get(band).beam().fwhmArcmin());
        return about;
    }
}
