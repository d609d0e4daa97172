package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import spsr.core.Inspection;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Progress;
import spsr.core.Spsr;
import spsr.core.internal.estimation.checks.Subtraction;
import spsr.core.internal.formats.files.Tasks;
import spsr.core.internal.inputs.calibration.Calibration;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.options.PictureChoice;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Sighting;
import spsr.core.internal.model.estimate.Stokes;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.pictures.RunPictures;
import spsr.core.internal.outputs.pictures.Scene;
import spsr.core.internal.outputs.results.Csv;
import spsr.core.internal.outputs.results.Json;
import spsr.core.internal.outputs.results.PolarisedColumns;
import spsr.core.internal.outputs.results.SourceMask;
import spsr.core.internal.outputs.results.SourceTable;

/**
 * What a run found in one band, and the files that it becomes.
 *
 * @param model Bf
 */
public record Results(
        Sky sky,
        Targets targets,
        Estimate estimate,
        double[] model,
        Checks checks,
        FluxRows rows,
        Optional<Polarisation> polarisation) {
    private static final int SUMMARY_VERSION = 1;
    private static final String CLEANED = "cleaned.fits";
    private static final String SOURCES = "sources.fits";
    private static final String DIFFUSE = "diffuse.fits";
    private static final String EXTENDED = "extended.fits";
    private static final String MASK = "mask.fits";
    private static final String SOURCE_MASK = "source-mask.fits";
    private static final String FLUXES = "fluxes";
    private static final String CONVERGENCE = "convergence.csv";
    private static final String SUMMARY = "summary.json";

    /** Completes an estimate of the intensity, and tests it against its map. */
    public static Results of(Sky sky, Targets targets, Estimate measured, Monitor monitor) throws IOException {
        Sighting band = targets.sighting();
        Estimate estimate = targets.placed().correct(measured, band.rows());
        PolarisedPlan polarised = sky.plan().polarisation().orElse(null);
        Calibration calibration = sky.plan().calibration(targets.sources());
        calibration.warnings().forEach(monitor::warning);
        Optional<Polarisation> polarisation = polarised == null
                ? Optional.empty()
                : Optional.of(Polarisation.measure(polarised, sky, targets, monitor));
        monitor.stage("checking");
        double[] model = new double[band.sky().map().length];
        band.beams().apply(estimate.fluxJy(), 1, model);
        Subtraction fit = new Subtraction(
                band.sky(),
                sky.imager(),
                Arrays.stream(band.rows()).mapToObj(targets.sources()::get).toList(),
                band.beams(),
                estimate.fluxJy(),
                model);
        Checks checks = Checks.of(sky.plan(), fit, estimate.of(Stokes.I).unsettled(), monitor);
        return new Results(
                sky,
                targets,
                estimate,
                model,
                checks,
                FluxRows.of(
                        targets,
                        estimate,
                        checks.poorFit(),
                        sky.plan().method().settings().bound(),
                        calibration),
                polarisation);
    }

    /** The files that a plan leads to, but for its pictures. The summary is the last. */
    public static List<String> names(Plan plan) {
        List<String> names = new ArrayList<>(
                List.of(CLEANED, SOURCES, FLUXES + ".csv", FLUXES + ".fits", FLUXES + ".vot", CONVERGENCE));
        if (plan.method().components()) {
            names.add(DIFFUSE);
        }
        if (plan.method().settings().components()) {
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
        names.add(SUMMARY);
        return names;
    }

    /** The outcome names the files in the order in which to publish them. */
    public Outcome write(Path folder, Journal journal) throws IOException {
        List<String> files = names(sky.plan());
        double[] map = sky.observation().map();
        Estimate.Components parts = estimate.components();
        IntToDoubleFunction cleaned = parts != null && sky.plan().method().subtractExtended()
                ? p -> map[p] - model[p] - parts.extended()[p]
                : p -> map[p] - model[p];
        List<Tasks.Task> tasks = new ArrayList<>();
        tasks.add(() -> writeTables(folder, files.contains(Finding.CATALOGUE)));
        tasks.add(() -> writeStokes(folder.resolve(CLEANED), cleaned, Scene.Plane::cleaned));
        tasks.add(() -> writeStokes(folder.resolve(SOURCES), observed(model), Scene.Plane::sources));
        if (parts != null && files.contains(DIFFUSE)) {
            tasks.add(() -> MapWriter.write(folder.resolve(DIFFUSE), sky.layout(), observed(parts.diffuse())));
        }
        if (parts != null && files.contains(EXTENDED)) {
            tasks.add(() -> MapWriter.write(folder.resolve(EXTENDED), sky.layout(), observed(parts.extended())));
        }
        if (files.contains(MASK)) {
            tasks.add(() -> writeMask(folder.resolve(MASK), sky.observation().extended()));
        }
        Optional<BitSet> holes = files.contains(SOURCE_MASK)
                ? Optional.of(SourceMask.holes(sky.observation(), targets.columns(), targets.byRow(estimate.fluxJy())))
                : Optional.empty();
        holes.ifPresent(zeros -> tasks.add(() -> writeMask(folder.resolve(SOURCE_MASK), zeros)));
        Tasks.run(tasks);
        Scene scene = new Scene(
                sky.observation(),
                cleaned,
                observed(model),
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
                Understanding.of(sky, targets.sources().size(), journal.warnings()));
        Json.write(folder.resolve(SUMMARY), summary(outcome, journal));
        return outcome;
    }

    private void writeStokes(Path file, IntToDoubleFunction intensity, Function<Scene.Plane, IntToDoubleFunction> part)
            throws IOException {
        if (polarisation.isPresent()) {
            polarisation.get().write(file, sky.layout(), intensity, part);
        } else {
            MapWriter.write(file, sky.layout(), intensity);
        }
    }

    private List<Source> listed() {
        return sky.plan().rows().orElse(targets.sources());
    }

    private void writeMask(Path file, BitSet zeros) throws IOException {
        MapLayout map = sky.layout();
        MapWriter.write(
                file, MapLayout.of(map.grid(), map.frame(), map.nested(), "MASK", ""), p -> zeros.get(p) ? 0 : 1);
    }

    private IntToDoubleFunction observed(double[] values) {
        double[] map = sky.observation().map();
        return p -> Double.isNaN(map[p]) ? Double.NaN : values[p];
    }

    public SourceTable fluxes() {
        SourceTable placed = rows.table(targets.placed(), sky.plan());
        polarisation.ifPresent(qu -> PolarisedColumns.append(placed, targets.sources(), qu.rows()));
        return placed.among(listed());
    }

    private void writeTables(Path folder, boolean catalogue) throws IOException {
        SourceTable fluxes = fluxes();
        fluxes.writeCsv(folder.resolve(FLUXES + ".csv"));
        fluxes.writeFits(folder.resolve(FLUXES + ".fits"));
        fluxes.writeVoTable(folder.resolve(FLUXES + ".vot"));
        if (catalogue) {
            SourceTable.catalogue(targets.sources(), sky.plan().isMerged())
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

    private Map<String, Object> summary(Outcome outcome, Journal journal) {
        Inspection understood = outcome.understood();
        Map<String, Object> counts = new LinkedHashMap<>();
        counts.put("rows", listed().size());
        counts.put("fitted", estimate.fluxJy().length);
        counts.putAll(rows.counts());
        counts.put(
                SourceTable.NO_POSITION,
                (long) listed().size() - targets.sources().size());
        Map<String, Object> summary = new LinkedHashMap<>();
        summary.put("formatVersion", SUMMARY_VERSION);
        summary.put("version", Spsr.version());
        summary.put("build", Spsr.build());
        summary.put("parameters", understood.parameters());
        summary.put("inputs", understood.inputs());
        summary.put("calibration", rows.calibration().summary().entries());
        summary.put("iterations", outcome.iterations());
        summary.put("stopReason", outcome.stopReason());
        summary.put("solver", estimate.details());
        polarisation.ifPresent(qu -> summary.put("polarisation", qu.summary()));
        summary.put("sources", counts);
        summary.put("checks", checks.figures());
        summary.put("timingsSeconds", journal.seconds());
        summary.put("estimatedMemoryBytes", understood.memoryBytes());
        summary.put("warnings", understood.warnings());
        summary.put("results", outcome.files());
        return summary;
    }
}
