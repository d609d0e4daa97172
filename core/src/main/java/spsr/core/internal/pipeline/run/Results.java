package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.Inspection;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Progress;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.checks.MapCheck;
import spsr.core.internal.estimation.checks.NullTest;
import spsr.core.internal.estimation.checks.Subtraction;
import spsr.core.internal.estimation.sky.Transfer;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.files.Tasks;
import spsr.core.internal.inputs.calibration.Calibration;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.options.PictureChoice;
import spsr.core.internal.inputs.options.SolverOptions;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Shape;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.pictures.RunPictures;
import spsr.core.internal.outputs.pictures.Scene;
import spsr.core.internal.outputs.results.Csv;
import spsr.core.internal.outputs.results.PolarisedColumns;
import spsr.core.internal.outputs.results.SourceMask;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.pipeline.setup.SetupFile;
import spsr.core.internal.pipeline.survey.NullTests;

/**
 * What a run found in one band, and the files that it becomes.
 *
 * @param model Bf
 */
public record Results(
        Sky sky,
        Targets targets,
        Estimate estimate,
        float[] model,
        MapCheck mapCheck,
        Checks checks,
        FluxRows rows,
        Optional<Polarisation> polarisation) {
    static final String SUMMARY = "summary.json";

    private record Bias(int fromEll, int toEll, double share) implements Report {}

    private static final String CLEANED = "cleaned.fits";
    private static final String SOURCES = "sources.fits";
    private static final String DIFFUSE = "diffuse.fits";
    private static final String EXTENDED = "extended.fits";
    private static final String MASK = "mask.fits";
    private static final String SOURCE_MASK = "source-mask.fits";
    private static final String FLUXES = "fluxes";
    private static final String CONVERGENCE = "convergence.csv";

    /** Tests an estimate against its map. The fluxes are the estimate's, with what a fit of the places did to them. */
    static Results of(
            Sky sky,
            Targets targets,
            Estimate estimate,
            Amplitudes fluxes,
            Optional<Polarisation> polarisation,
            Monitor monitor) {
        BandSources band = targets.band();
        Calibration calibration = sky.plan().calibration(targets.sources());
        calibration.warnings().forEach(monitor::warning);
        monitor.stage("checking");
        Fields.reclaim(band.sky().map().length);
        float[] model = new float[band.sky().map().length];
        IntToDoubleFunction unlisted = SparseSources.of(estimate.unlisted(), sky, model);
        band.beams().apply(fluxes.jy(), 1, model);
        Transfer.apply(band.sky(), model);
        Subtraction fit = new Subtraction(
                band.sky(),
                sky.imager(),
                Arrays.stream(band.rows()).mapToObj(targets.sources()::get).toList(),
                band.beams(),
                fluxes.jy(),
                model,
                unlisted);
        MapCheck mapCheck = new MapCheck(fit, monitor);
        Checks checks = Checks.of(sky.plan(), fit, mapCheck, fluxes, estimate.unlisted(), monitor);
        FluxRows rows = FluxRows.of(
                targets, fluxes, checks.poorFit(), sky.plan().method().bound(), calibration);
        Fields.reclaim(model.length);
        return new Results(sky, targets, estimate, model, mapCheck, checks, rows, polarisation);
    }

    /** For each band of a joint fit, by row of the table: that of this band's error with that one's. */
    List<double[]> correlations() {
        return estimate.amplitudes().correlations().stream()
                .map(targets::byRow)
                .map(byRow ->
                        SourceTable.spread(
                                        listed(), Arrays.stream(byRow).boxed().toList(), _ -> Double.NaN)
                                .stream()
                                .mapToDouble(Double::doubleValue)
                                .toArray())
                .toList();
    }

    private static String filled(int draw) {
        return draw == 0 ? "filled.fits" : "filled-" + (draw + 1) + ".fits";
    }

    /** The files that a plan leads to, but for its pictures. The summary is the last. */
    public static List<String> names(Plan plan) {
        List<String> names = new ArrayList<>(
                List.of(CLEANED, SOURCES, FLUXES + ".csv", FLUXES + ".fits", FLUXES + ".vot", CONVERGENCE));
        IntStream.range(0, plan.method().draws()).mapToObj(Results::filled).forEach(names::add);
        if (plan.options().get(SolverOptions.COMPONENTS)) {
            names.add(DIFFUSE);
        }
        if (plan.method().separates()) {
            names.add(EXTENDED);
        }
        if (plan.sources().isEmpty() || plan.isMerged()) {
            names.add(Finding.CATALOGUE);
        }
        if (plan.options().get(SourceOptions.WRITE_MASK)) {
            names.add(MASK);
        }
        if (plan.options().get(SourceOptions.SOURCE_MASK)) {
            names.add(SOURCE_MASK);
        }
        if (plan.method().keepsSetup()) {
            names.add(SetupFile.NAME);
        }
        if (plan.options().get(SourceOptions.NULL_TEST)) {
            names.add(NullTests.FILE);
        }
        names.add(SUMMARY);
        return names;
    }

    /** The outcome names the files in the order in which to publish them. A search has written some, and adds to the summary. */
    Outcome write(Path folder, List<String> written, Map<String, Object> search, Journal journal) throws IOException {
        List<String> files = names(sky.plan());
        files.addAll(files.size() - 1, written);
        if (files.contains(NullTests.FILE)) {
            NullTests.write(
                    NullTest.of(
                            mapCheck.fit(),
                            listed().stream().filter(Source::isPlaced).toList(),
                            sky.plan().method().isGaussian(),
                            journal),
                    folder);
        }
        Estimate.Components parts = estimate.components();
        IntToDoubleFunction cleaned = less(p -> model[p]);
        Map<String, Object> power = new LinkedHashMap<>(
                Map.of("poisson", poissonPower(), "unit", sky.layout().unit() + "^2 sr"));
        List<Tasks.Task> tasks = new ArrayList<>();
        tasks.add(() -> writeTables(folder, files.contains(Finding.CATALOGUE)));
        tasks.add(() -> writeStokes(
                folder.resolve(CLEANED),
                true,
                cleaned,
                polarisation.map(qu -> List.of(qu.q().cleaned(), qu.u().cleaned()))));
        tasks.add(() -> writeStokes(
                folder.resolve(SOURCES),
                false,
                observed(p -> model[p]),
                polarisation.map(qu -> List.of(qu.q().sources(), qu.u().sources()))));
        if (parts != null && files.contains(DIFFUSE)) {
            tasks.add(() -> MapWriter.write(
                    folder.resolve(DIFFUSE),
                    sky.layout(),
                    p -> parts.diffuse()[p]
                            + (sky.observation().extended().get(p)
                                    ? 0
                                    : mapCheck.fit().unlisted(p))
                            + sky.whole().map()[p]
                            - sky.observation().map()[p]));
        }
        if (parts != null && files.contains(EXTENDED)) {
            tasks.add(() -> MapWriter.write(folder.resolve(EXTENDED), sky.layout(), observed(p -> extended(parts, p))));
        }
        if (files.contains(MASK)) {
            tasks.add(() -> writeMask(folder.resolve(MASK), sky.observation().extended()));
        }
        Optional<BitSet> holes = files.contains(SOURCE_MASK)
                ? Optional.of(SourceMask.holes(sky.observation(), targets.columns(), targets.byRow(estimate.fluxJy())))
                : Optional.empty();
        holes.ifPresent(zeros -> tasks.add(() -> writeMask(folder.resolve(SOURCE_MASK), zeros)));
        // One draw is held at a time, and the first is written beside the other files.
        for (int draw = 0; draw < Math.max(1, sky.plan().method().draws()); draw++) {
            float[] drawn =
                    draw < estimate.draws().size() ? estimate.draws().get(draw).get() : new float[0];
            Transfer.apply(sky.observation(), drawn);
            if (draw == 0 && drawn.length > 0) {
                power.put(
                        "bias",
                        mapCheck.bias(drawn).stream()
                                .map(bias -> new Bias(bias.from(), bias.to(), bias.share()).entries())
                                .toList());
            }
            if (draw < sky.plan().method().draws()) {
                int number = draw;
                if (drawn.length > 0) {
                    mapCheck.fill(
                            drawn,
                            new SplittableRandom(31L * sky.plan().options().get(SourceOptions.SEED) + draw),
                            journal);
                }
                tasks.addFirst(() -> writeStokes(
                        folder.resolve(filled(number)),
                        true,
                        less(drawn.length > 0 ? p -> drawn[p] : p -> model[p]),
                        polarisation.map(qu -> qu.filled(number))));
            }
            Tasks.run(tasks);
            tasks.clear();
        }
        if (files.contains(SetupFile.NAME)) {
            Keeping.write(this, folder.resolve(SetupFile.NAME), journal);
        }
        Scene scene = new Scene(
                sky.whole(),
                cleaned,
                observed(p -> model[p]),
                columns(),
                sky.layout().frame(),
                sky.plan().band().first().requireUnit().toString(),
                SourceTable.spread(listed(), targets.positions(), Source::galactic),
                holes);
        files.addAll(
                files.size() - 1,
                RunPictures.write(
                        polarisation
                                .map(qu -> scene.withPolarisation(qu.q(), qu.u()))
                                .orElse(scene),
                        PictureChoice.of(sky.plan().options()),
                        folder,
                        journal));
        int iterations =
                estimate.history().isEmpty() ? 0 : estimate.history().getLast().iteration();
        Outcome outcome = new Outcome(
                List.copyOf(files),
                iterations,
                estimate.stopReason(),
                Inspections.of(sky, targets.sources().size(), journal.warnings()));
        Map<String, Object> summary = summary(outcome, power);
        summary.putAll(search);
        Summaries.write(folder, outcome, journal, summary);
        return outcome;
    }

    /** An unlisted source counts as extended inside the mask, and as diffuse outside it. */
    private double extended(Estimate.Components parts, int pixel) {
        return parts.extended()[pixel]
                + (sky.observation().extended().get(pixel) ? mapCheck.fit().unlisted(pixel) : 0);
    }

    /** The map less some sources, and less the extended ones too if that was asked for. */
    private IntToDoubleFunction less(IntToDoubleFunction sources) {
        double[] map = sky.whole().map();
        Estimate.Components parts = estimate.components();
        return parts != null && sky.plan().options().get(SolverOptions.SUBTRACT_EXTENDED)
                ? p -> map[p] - sources.applyAsDouble(p) - extended(parts, p)
                : p -> map[p] - sources.applyAsDouble(p);
    }

    /** The C_ℓ that the subtracted sources outside the mask had added there, before the beam. */
    private double poissonPower() {
        Observation map = sky.observation();
        BandSources band = targets.band();
        double squares = IntStream.range(0, band.rows().length)
                .filter(i -> !map.isMasked(band.beams().columns().get(i).centre()))
                .mapToDouble(i ->
                        Math.pow(estimate.fluxJy()[i] * sky.plan().response().perJansky(), 2))
                .sum();
        return squares == 0 ? 0 : squares / map.openAreaSr();
    }

    /** Writes I, and any Q and U, under the input's names. */
    private void writeStokes(
            Path file, boolean isSky, IntToDoubleFunction intensity, Optional<List<IntToDoubleFunction>> qu)
            throws IOException {
        List<IntToDoubleFunction> maps = Stream.concat(
                        Stream.of(intensity), qu.stream().flatMap(List::stream))
                .toList();
        List<MapWriter.Column> columns = IntStream.range(0, maps.size())
                .mapToObj(
                        i -> new MapWriter.Column(columns().get(i), sky.layout().unit(), maps.get(i)))
                .toList();
        new MapWriter(
                        file,
                        sky.layout(),
                        columns,
                        polarisation.map(own -> own.band().convention()).orElse(null))
                .write(isSky);
    }

    private List<String> columns() {
        return Stream.concat(
                        Stream.of(sky.layout().column()),
                        polarisation.stream().flatMap(qu -> qu.band().columns().stream()))
                .toList();
    }

    private List<Source> listed() {
        return sky.plan().rows().orElse(targets.sources());
    }

    private void writeMask(Path file, BitSet zeros) throws IOException {

        MapWriter.write(file, sky.layout().holding("MASK", ""), p -> zeros.get(p) ? 0 : 1);
    }

    private IntToDoubleFunction observed(IntToDoubleFunction values) {
        double[] map = sky.observation().map();
        return p -> Double.isNaN(map[p]) ? Double.NaN : values.applyAsDouble(p);
    }

    public SourceTable fluxes() {
        SourceTable placed = rows.table(targets, sky.plan());
        polarisation.ifPresent(qu -> PolarisedColumns.append(placed, targets.sources(), qu.rows()));
        // A merged row's own ratio is that of another band.
        placed.snr(row -> sky.plan().rows().isEmpty()
                                && targets.sources().get(row).seenIn().isEmpty()
                        ? targets.sources().get(row).snr()
                        : rows.fluxJy()[row] / rows.errorJy()[row])
                .otherNames(sky.plan().counterparts());
        if (sky.plan().method().fitsShapes() || targets.sources().stream().anyMatch(source -> source.shape() != null)) {
            placed.text(
                    Shape.COLUMN,
                    "meta.note",
                    row -> Objects.toString(targets.sources().get(row).shape(), ""));
        }
        return placed.among(listed());
    }

    private void writeTables(Path folder, boolean catalogue) throws IOException {
        SourceTable fluxes = fluxes();
        fluxes.writeCsv(folder.resolve(FLUXES + ".csv"));
        fluxes.writeFits(folder.resolve(FLUXES + ".fits"));
        fluxes.writeVoTable(folder.resolve(FLUXES + ".vot"));
        if (catalogue) {
            // The fluxes of a joint search are not this band's.
            List<Source> own = targets.sources().stream()
                    .map(source -> source.seenIn().isEmpty() ? source : source.without(Quantity.OF_ONE_BAND))
                    .toList();
            SourceTable.catalogue(own, sky.plan().isMerged(), sky.plan().counterparts())
                    .among(listed())
                    .writeCsv(folder.resolve(Finding.CATALOGUE));
        }
        List<Progress> history = estimate.history();
        Csv.write(
                folder.resolve(CONVERGENCE),
                List.of("iteration", "residual_ratio", "l1_norm", "flux_change_jy"),
                history.size(),
                i -> List.of(
                        Integer.toString(history.get(i).iteration()),
                        Double.toString(history.get(i).residualRatio()),
                        Double.toString(history.get(i).l1Norm()),
                        Double.toString(history.get(i).fluxChangeJy())));
    }

    private Map<String, Object> summary(Outcome outcome, Map<String, Object> power) {
        Inspection understood = outcome.understood();
        Map<String, Object> counts = new LinkedHashMap<>();
        counts.put("rows", listed().size());
        counts.put("fitted", estimate.fluxJy().length);
        counts.putAll(rows.counts());
        counts.put(
                SourceTable.NO_POSITION,
                (long) listed().size() - targets.sources().size());
        Map<String, Object> summary = new LinkedHashMap<>();

        summary.put("parameters", understood.parameters());
        summary.put("inputs", understood.inputs());
        summary.put("calibration", rows.calibration().summary().entries());

        summary.put("solver", estimate.details());
        polarisation.ifPresent(qu -> summary.put("polarisation", qu.summary()));
        summary.put("sources", counts);
        summary.put("checks", checks.figures());
        summary.put("power", power);
        return summary;
    }
}
