package spsr.cli.survey;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import spsr.cli.local.LocalRuns;
import spsr.cli.terminal.Board;
import spsr.cli.terminal.Failures;
import spsr.cli.terminal.Row;
import spsr.core.BadInputException;
import spsr.core.Catalogues;
import spsr.core.InputFile;
import spsr.core.Inspection;
import tools.jackson.databind.json.JsonMapper;

/** One run of a survey. A band that fails is reported and dropped, and the others go on. */
final class Survey {
    static final String CATALOGUE_FILE = "catalogue.csv";
    static final String TABLE_FILE = "survey.csv";

    /**
     * How a run ended.
     *
     * @param failures by band, in the order of the file
     */
    record Report(int sources, Map<String, Throwable> failures) {}

    @FunctionalInterface
    private interface Work {
        void on(Band band) throws IOException;
    }

    private final SurveyFile file;
    private final Path out;
    private final Runner runner;
    private final Ledger ledger;
    private final Board board;
    private final Map<String, Inspection> inspections = new ConcurrentHashMap<>();
    private final Map<String, Throwable> failures = new ConcurrentHashMap<>();

    Survey(SurveyFile file, Path out, Runner runner, Ledger ledger, Board board) {
        this.file = file;
        this.out = out;
        this.runner = runner;
        this.ledger = ledger;
        this.board = board;
    }

    Report run() throws IOException {
        return file.needsAllAtOnce() ? runAtOnce() : runByBand();
    }

    /** One step, which a fault in any band ends. */
    private Report runAtOnce() throws IOException {
        Step step = new Step(Step.ALL_BANDS, Step.Kind.SURVEY, file.request(), out);
        var _ = LocalRuns.inspect(step.request());
        // The step for all bands and those for each write the same files, whose sizes need not tell them apart.
        for (Band band : file.bands()) {
            ledger.forget(band.name(), Step.Kind.DETECT, detectionFolder(band), step.request());
            ledger.forget(band.name(), Step.Kind.CLEAN, folder(band), step.request());
        }
        perform(step);
        try (Stream<String> lines = Files.lines(out.resolve(TABLE_FILE))) {
            return new Report((int) lines.count() - 1, Map.of());
        }
    }

    private Report runByBand() throws IOException {
        eachBand(
                1,
                band -> inspections.put(
                        band.name(),
                        LocalRuns.inspect(prepared(band, Optional.empty()).cleaning(band.catalogues(), 0))));
        if (!surviving().isEmpty()) {
            ledger.forget(Step.ALL_BANDS, Step.Kind.SURVEY, out, file.request());
        }
        eachBand(runner.width(), band -> {
            if (band.catalogues().isEmpty()) {
                perform(new Step(band.name(), Step.Kind.DETECT, band.detection(), detectionFolder(band)));
            }
        });
        int sources = 0;
        if (!surviving().isEmpty()) {
            double radiusArcmin = file.mergeRadiusArcmin().orElseGet(this::halfTheWidestBeamArcmin);
            List<InputFile> catalogue =
                    file.sharedCatalogues().isEmpty() ? List.of(merge(radiusArcmin)) : file.sharedCatalogues();
            cleanWithOneBuild(band -> perform(new Step(
                    band.name(),
                    Step.Kind.CLEAN,
                    prepared(band, retained(band)).cleaning(catalogue, radiusArcmin),
                    folder(band))));
            sources = surviving().isEmpty() ? 0 : tabulate();
        }
        Map<String, Throwable> ordered = new LinkedHashMap<>();
        file.bands().forEach(band -> ordered.compute(band.name(), (name, _) -> failures.get(name)));
        return new Report(sources, ordered);
    }

    private Band prepared(Band band, Optional<Path> retained) {
        Band own = file.bands().size() > 1 ? band.amongOthers() : band;
        return file.bands().stream().anyMatch(any -> any.catalogues().isEmpty()) ? own.afterSearch(retained) : own;
    }

    /** The list of the other sign from a band's own search, unless it is empty. */
    private Optional<Path> retained(Band band) throws IOException {
        boolean negative = band.options().getOrDefault("detectSign", "").strip().equalsIgnoreCase("negative");
        Path list = detectionFolder(band).resolve(negative ? "positive.csv" : "negative.csv");
        return band.catalogues().isEmpty()
                        && Files.exists(list)
                        && Files.readAllLines(list).size() > 1
                ? Optional.of(list)
                : Optional.empty();
    }

    /** A service may have been upgraded since some bands were cleaned, and only their summaries tell. */
    private void cleanWithOneBuild(Work clean) throws IOException {
        eachBand(runner.width(), clean);
        if (mixesBuilds()) {
            board.say("The bands were cleaned by different builds of SPSR, so all are cleaned again.");
            for (Band band : surviving()) {
                ledger.forget(band.name(), Step.Kind.CLEAN, folder(band), file.request());
            }
            eachBand(runner.width(), clean);
            if (mixesBuilds()) {
                throw new IOException(
                        "The service's workers are of different builds. Run this again when its upgrade is over.");
            }
        }
    }

    private boolean mixesBuilds() {
        return surviving().stream()
                        .map(band -> JsonMapper.shared()
                                .readTree(folder(band).resolve("summary.json"))
                                .path("build"))
                        .distinct()
                        .count()
                > 1;
    }

    private void perform(Step step) throws IOException {
        String done = step.kind() == Step.Kind.DETECT ? "searched" : "cleaned";
        if (ledger.isDone(step)) {
            board.say(label(step.band()) + "  already " + done);
            return;
        }
        double seconds;
        try (Row row = board.row(label(step.band()))) {
            ledger.begin(step);
            ledger.finish(step, runner.run(step, ledger, row));
            seconds = row.seconds();
        }
        board.say(String.format(Locale.ROOT, "%s  %s in %.1f s", label(step.band()), done, seconds));
    }

    /** Merges the bands' own lists, detected or given, into the one that all of them are cleaned with. */
    private InputFile merge(double radiusArcmin) throws IOException {
        Path merged = out.resolve(CATALOGUE_FILE);
        Map<Path, Catalogues.Entry> lists = new LinkedHashMap<>();
        for (Band band : surviving()) {
            List<Path> own = band.catalogues().isEmpty()
                    ? List.of(detectionFolder(band).resolve(CATALOGUE_FILE))
                    : band.catalogues().stream().map(InputFile::path).toList();
            for (Path list : own) {
                if (Files.exists(merged) && Files.isSameFile(list, merged)) {
                    throw new BadInputException(
                            Band.CATALOGUE,
                            merged + " would be replaced by the merged list.",
                            "Copy it elsewhere first.");
                }
                lists.putIfAbsent(list, new Catalogues.Entry(band.name(), list, parameter(band, "fwhmArcmin")));
            }
        }
        int sources = Catalogues.merge(List.copyOf(lists.values()), OptionalDouble.of(radiusArcmin), merged);
        if (sources == 0) {
            throw new BadInputException(
                    Band.CATALOGUE, "No source was found in any band.", "Lower thresholdSigma, or give a catalogue.");
        }
        board.say(String.format(
                Locale.ROOT, "Merged within %.3g arcmin: %d sources, in %s", radiusArcmin, sources, merged));
        return InputFile.of(merged);
    }

    private double halfTheWidestBeamArcmin() {
        return surviving().stream()
                .mapToDouble(band -> parameter(band, "fwhmArcmin") / 2)
                .max()
                .orElseThrow();
    }

    private int tabulate() throws IOException {
        List<Catalogues.Measured> table = new ArrayList<>();
        for (Band band : file.bands()) {
            if (failures.containsKey(band.name())) {
                table.add(new Catalogues.Measured(band.name(), Double.NaN, Optional.empty()));
                continue;
            }
            double frequencyGhz = parameter(band, "frequencyGhz");
            if (Double.isNaN(frequencyGhz)) {
                board.say(
                        label(band.name()) + "  warning: With no frequencyGhz, it is left out of the spectral index.");
            }
            table.add(new Catalogues.Measured(
                    band.name(), frequencyGhz, Optional.of(folder(band).resolve("fluxes.csv"))));
        }
        return Catalogues.tabulate(table, out.resolve(TABLE_FILE));
    }

    private void eachBand(int width, Work work) {
        try (ExecutorService threads = Executors.newFixedThreadPool(width)) {
            surviving().forEach(band -> threads.execute(() -> attempt(work, band)));
        }
    }

    private void attempt(Work work, Band band) {
        try {
            work.on(band);
        } catch (Throwable failure) {
            failures.put(band.name(), failure);
            board.say(label(band.name()) + "  failed: " + Failures.describe(failure));
        }
    }

    private List<Band> surviving() {
        return file.bands().stream()
                .filter(band -> !failures.containsKey(band.name()))
                .toList();
    }

    private double parameter(Band band, String name) {
        Inspection inspection = inspections.get(band.name());
        return inspection != null && inspection.parameters().get(name) instanceof Number value
                ? value.doubleValue()
                : Double.NaN;
    }

    private Path folder(Band band) {
        return out.resolve(band.name());
    }

    private Path detectionFolder(Band band) {
        return folder(band).resolve("detection");
    }

    private String label(String name) {
        int width = file.bands().stream()
                .mapToInt(band -> band.name().length())
                .max()
                .orElseThrow();
        return name + " ".repeat(Math.max(width - name.length(), 0));
    }
}
