package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.Inspection;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Request;
import spsr.core.internal.inputs.calibration.Calibration;
import spsr.core.internal.inputs.catalogues.Merge;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.Method;
import spsr.core.internal.inputs.options.MethodChoice;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.outputs.results.Staging;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.pipeline.survey.Bands;
import spsr.core.internal.pipeline.survey.SurveyTable;

/**
 * A run: it reads the bands, makes their one list of sources, measures and subtracts those, and writes the results. A named band's
 * results go into a folder of its name, and one band with no name is a survey of one, whose results are the run's own.
 */
public final class Run {
    private static final String SOLVING = "solving";
    /** The curvature of a local fit's response, times the variance of the image. The paper's solvers are close to it. */
    private static final double LOCAL_CURVATURE = 0.75;

    private final RunPlan plan;
    private final Bands bands;
    private final Journal journal;
    private final List<Journal> journals;
    private final List<Sky> skies;
    private final Path folder;
    private final List<String> files = new ArrayList<>();
    private final List<Outcome> outcomes = new ArrayList<>();
    private final SurveyTable table = new SurveyTable();
    /** By band, the sources that a search found, and that stay in the map. */
    private final Map<Integer, List<Source>> retained = new HashMap<>();
    /** What the searches add to the summary. */
    private final Map<String, Object> searches = new LinkedHashMap<>();

    private Run(RunPlan plan, Journal journal, List<Journal> journals, List<Sky> skies, Path folder) {
        this.plan = plan;
        this.journal = journal;
        this.journals = journals;
        this.skies = new ArrayList<>(skies);
        this.folder = folder;
        bands = plan.bands();
    }

    public static Outcome of(Request request, Task task, Path out, Monitor monitor) throws IOException {
        Journal journal = new Journal(monitor);
        journal.stage("reading");
        RunPlan plan = RunPlan.of(request, task, monitor.checkpoints());
        journal.vetCheckpointsFor(plan.plans().getFirst());
        Staging.check(out, plan.files(), plan.inputs());
        if (task == Task.DETECT
                && plan.characterises()
                && Stream.of("fluxes.csv", SurveyTable.FILE).map(out::resolve).anyMatch(Files::exists)) {
            throw new BadInputException(
                    "out",
                    "It holds the results of a cleaning, which this run's would replace.",
                    "Choose another folder, or clean again with 'characterise'.");
        }
        List<Journal> journals = plan.bands().names().stream()
                .map(band -> band.isEmpty() ? journal : new Journal(new BandMonitor(band, journal)))
                .toList();
        List<Sky> skies = plan.bands().each(band -> {
            journals.get(band).stage("reading");
            Sky sky = Sky.read(plan.plans().get(band), journals.get(band));
            journals.get(band).pause();
            return sky;
        });
        try (Staging staging = new Staging(out, plan.inputs())) {
            Run run = new Run(plan, journal, journals, skies, staging.folder());
            Outcome outcome = task == Task.DETECT ? run.detect() : run.clean();
            Cancellation.check(journal);
            staging.publish(outcome.files());
            return outcome;
        }
    }

    private Outcome detect() throws IOException {
        int sources = list().size();
        List<Inspection> each = IntStream.range(0, skies.size())
                .mapToObj(band -> Inspections.of(
                        skies.get(band), sources, journals.get(band).warnings()))
                .toList();
        boolean summarised = plan.characterises();
        files.addAll(summarised ? List.of(Results.SUMMARY) : List.of());
        Outcome outcome = new Outcome(List.copyOf(files), 0, "detected", plan.understood(each, journal.warnings()));
        if (summarised) {
            Map<String, Object> summary = new LinkedHashMap<>(
                    Map.of("parameters", outcome.understood().parameters()));
            summary.put("inputs", outcome.understood().inputs());
            summary.putAll(searches);
            Summaries.write(folder, outcome, journal, summary);
        }
        return outcome;
    }

    /** Merges the bands' own lists, detected or given, and writes the result along with what was detected in each. */
    private List<Source> list() throws IOException {
        List<Merge.Member> members = new ArrayList<>();
        for (int band = 0; band < skies.size(); band++) {
            Sky sky = skies.get(band);
            List<Source> own;
            if (plan.isSearched(band)) {
                Finding found = Finding.of(sky, journals.get(band));
                own = found.sources();
                retained.put(band, found.retained().getFirst());
                write(found, band, bands.names().get(band));
                journals.get(band).pause();
                if (bands.areNamed()) {
                    writeCatalogue(plan.detectionFolder(band), own, band, false);
                }
            } else {
                // One band's beam for a source is not another's.
                own = sky.plan().sources().orElseThrow().stream()
                        .map(Source::withoutBeam)
                        .toList();
            }
            members.add(new Merge.Member(
                    bands.names().get(band), own, sky.plan().response().fwhm()));
        }
        if (!bands.areNamed()) {
            // When it is cleaned, the list is among the band's results.
            if (plan.task() == Task.DETECT) {
                writeCatalogue("", members.getFirst().sources(), 0, false);
            }
            return members.getFirst().sources();
        }
        List<Source> merged = Merge.of(members, OptionalDouble.of(Math.toRadians(plan.mergeRadiusArcmin() / 60)));
        if (plan.isJoint()
                && skies.size() > 1
                && IntStream.range(0, skies.size()).anyMatch(plan::isSearched)) {
            Finding found = Finding.together(plan, skies, merged, journal);
            merged = found.sources();
            IntStream.range(0, skies.size())
                    .forEach(band -> retained.put(band, found.retained().get(band)));
            write(found, 0, "");
        }
        writeCatalogue("", merged, 0, true);
        return merged;
    }

    /** Writes all but the catalogue of one named band's search, or with no name of the run's own. */
    private void write(Finding found, int band, String name) throws IOException {
        String prefix = name.isEmpty() ? "" : plan.detectionFolder(band);
        Plan own = plan.plans().get(band);
        found.write(Files.createDirectories(folder.resolve(prefix)), own);
        Finding.names(own.options()).forEach(file -> files.add(prefix + file));
        searches.put(name.isEmpty() ? "detection" : "detection." + name, found.summary());
    }

    private void writeCatalogue(String prefix, List<Source> sources, int band, boolean merged) throws IOException {
        SourceTable.catalogue(sources, merged, plan.plans().get(band).counterparts())
                .writeCsv(folder.resolve(prefix + Finding.CATALOGUE));
        files.add(prefix + Finding.CATALOGUE);
    }

    private Outcome clean() throws IOException {
        List<Source> merged = plan.sharesRows() ? List.of() : list();
        if (!plan.sharesRows()) {
            skies.replaceAll(sky ->
                    sky.plan().rows().isEmpty() ? sky : sky.with(sky.plan().withRows(merged)));
        }
        journal.stage(SOLVING);
        for (int band = 0; band < skies.size(); band++) {
            Sky sky = skies.get(band);
            skies.set(
                    band,
                    Retained.less(
                            sky,
                            retained.getOrDefault(band, List.of()),
                            sky.plan().sources().orElse(merged)));
        }
        List<Targets> targets = bands.each(band ->
                Targets.lay(skies.get(band).plan().sources().orElse(merged), skies.get(band), journals.get(band)));
        IntStream.range(0, skies.size()).forEach(band -> targets.get(band).warn(journals.get(band)));
        if (plan.placesApart()) {
            place(targets);
        }
        SolverChain chain = new SolverChain(journal, folder);
        if (plan.isJoint()) {
            List<BandSources> all = targets.stream().map(Targets::band).toList();
            finish(
                    0,
                    targets,
                    forAllBands(() ->
                            chain.next(journal, true, monitor -> plan.joint().estimate(all, monitor))));
        }
        for (int band = 0; band < skies.size() && !plan.isJoint(); band++) {
            journals.get(band).stage(SOLVING);
            finish(
                    band,
                    List.of(targets.get(band)),
                    bands.in(
                            band,
                            own -> chain.next(
                                    journals.get(own),
                                    own == skies.size() - 1,
                                    monitor -> estimate(own, targets.get(own), monitor))));
        }
        if (!bands.areNamed()) {
            return outcomes.getFirst();
        }
        table.write(folder.resolve(SurveyTable.FILE));
        files.addAll(List.of(SurveyTable.FILE, Results.SUMMARY));
        List<String> reasons = outcomes.stream().map(Outcome::stopReason).toList();
        Outcome outcome = new Outcome(
                List.copyOf(files),
                chain.iterations(),
                // A band that stopped for want of iterations must not hide behind the others.
                reasons.contains("maxIterations") ? "maxIterations" : reasons.getFirst(),
                plan.understood(outcomes.stream().map(Outcome::understood).toList(), journal.warnings()));
        Map<String, Object> summary = Summaries.ofSurvey(plan, outcome, table.size());
        summary.putAll(searches);
        Summaries.write(folder, outcome, journal, summary);
        return outcome;
    }

    /** Fits one position and one size for each row, from all bands. */
    private void place(List<Targets> targets) throws IOException {
        journal.stage("refining");
        List<MethodChoice> methods = plan.plans().stream().map(Plan::method).toList();
        List<Estimate> fits = forAllBands(() -> MethodChoice.placing(methods)
                .estimate(targets.stream().map(Targets::band).toList(), journal));
        for (int band = 0; band < fits.size(); band++) {
            Imager imager = skies.get(band).imager();
            boolean matched = methods.get(band).isGaussian();
            targets.get(band)
                    .place(
                            fits.get(band).placements().stream()
                                    .map(found -> matched
                                            ? found
                                            : found.withGainUpTo(LOCAL_CURVATURE
                                                    * Math.pow(
                                                            found.positionErrorRad() / imager.sigma(found.source()),
                                                            2)))
                                    .toList(),
                            journal);
        }
        journal.stage(SOLVING);
    }

    private List<Estimate> estimate(int band, Targets targets, Monitor monitor) throws IOException {
        MethodChoice method = skies.get(band).plan().method();
        int[] rows = targets.band().rows();
        if (method.method() == Method.GIVEN) {
            Calibration calibration = skies.get(band).plan().calibration(targets.sources());
            return List.of(Estimate.direct(
                    new Amplitudes(
                            calibration.undo(targets.stated(Quantity.FLUX_JY), rows),
                            calibration.undo(targets.stated(Quantity.FLUX_ERROR_JY), rows)),
                    "given",
                    Map.of()));
        }
        return rows.length == 0 && !method.separates() && !method.keepsSetup()
                ? List.of(Estimate.direct(new Amplitudes(new double[0], new double[0]), "noSources", Map.of()))
                : method.estimator(plan.placesApart(), targets.band().sky().filter())
                        .estimate(List.of(targets.band()), monitor);
    }

    /** What a step for all bands warns of goes into each band's summary too. */
    private <T> T forAllBands(Faults.Step<T, IOException> step) throws IOException {
        int earlier = journal.warnings().size();
        T result = step.get();
        journal.warnings().stream().skip(earlier).forEach(warning -> journals.forEach(own -> own.warning(warning)));
        return result;
    }

    /** Adds Q and U to the estimates of the bands from one on, checks them, and writes their results. */
    private void finish(int first, List<Targets> targets, List<Estimate> estimates) throws IOException {
        List<Amplitudes> fluxes = new ArrayList<>();
        List<Polarisation.Input> polarised = new ArrayList<>();
        for (int i = 0; i < targets.size(); i++) {
            Targets own = targets.get(i);
            fluxes.add(estimates
                    .get(i)
                    .amplitudes()
                    .at(own.placements(), own.band().rows()));
            own.place(estimates.get(i).placements(), journal);
            if (skies.get(first + i).plan().polarisation().isPresent()) {
                List<Source> unlisted = estimates.get(i).unlisted();
                polarised.add(bands.in(
                        first + i,
                        band -> Polarisation.Input.read(skies.get(band), own, unlisted, journals.get(band))));
            }
        }
        Iterator<Polarisation> measured = Polarisation.measure(polarised).iterator();
        for (int i = 0; i < targets.size(); i++) {
            int band = first + i;
            Sky sky = skies.get(band);
            Journal own = journals.get(band);
            Results results = Results.of(
                    sky,
                    targets.get(i),
                    estimates.get(i),
                    fluxes.get(i),
                    sky.plan().polarisation().map(_ -> measured.next()),
                    own);
            own.stage("writing");
            Path within = Files.createDirectories(folder.resolve(bands.within(band, "")));
            Outcome outcome = bands.areNamed()
                    ? results.write(within, List.of(), Map.of(), own)
                    : results.write(within, files, searches, own);
            outcomes.add(outcome);
            if (bands.areNamed()) {
                outcome.files().forEach(file -> files.add(bands.within(band, file)));
                if (Double.isNaN(sky.plan().frequencyGhz())) {
                    journal.warning(BandMonitor.naming(
                            bands.names().get(band), "With no frequencyGhz, it is left out of the spectral index."));
                }
                table.add(
                        bands.names().get(band),
                        sky.plan().frequencyGhz(),
                        results.fluxes().asBand(),
                        plan.isJoint() ? results.correlations() : List.of(),
                        within);
            }
        }
    }
}
