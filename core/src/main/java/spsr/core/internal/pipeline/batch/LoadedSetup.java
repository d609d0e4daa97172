package spsr.core.internal.pipeline.batch;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.UUID;
import spsr.core.BadInputException;
import spsr.core.Inspection;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Request;
import spsr.core.Setup;
import spsr.core.Spsr;
import spsr.core.internal.estimation.linear.LinearFit;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.files.Tasks;
import spsr.core.internal.inputs.maps.Band;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.outputs.results.Staging;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.pipeline.run.Journal;
import spsr.core.internal.pipeline.run.Summaries;
import spsr.core.internal.pipeline.setup.SetupFile;
import spsr.core.internal.pipeline.setup.SetupHeader;
import spsr.core.internal.pipeline.setup.SetupModel;
import spsr.core.internal.pipeline.setup.Setups;

/** A set-up in memory. Several threads may put maps through it: they read and write side by side, and take turns to solve. */
public final class LoadedSetup {
    private static final String CLEANED = "cleaned.fits", FILLED = "filled.fits";
    static final String FLUXES = "fluxes.csv", NOISE_ERROR = "flux_noise_err_jy";

    private final Input input;
    private final String sha256;
    private final SetupHeader header;
    private final List<SetupModel.TableRow> rows;
    private final List<Source> sources;
    private final int fitted;
    private final Observation observation;
    private final LinearFit.Recording recording;
    private final LinearFit fit;

    private record Checksum(String sha256) implements Report {}

    private record Solver(int steps, boolean replayed) implements Report {}

    /**
     * What the fit gives for one map, in the set-up's unit.
     *
     * @param drawn empty unless a filled map is wanted
     * @param noiseVariances of its fluxes; empty unless its noise is stated, as are those under the set-up's own noise
     */
    private record Solved(LinearFit.Found found, float[] drawn, double[] noiseVariances, double[] ownVariances) {}

    public LoadedSetup(Input input) throws IOException {
        this.input = input;
        try {
            SetupFile file = SetupFile.read(input);
            SetupModel model = file.model();
            header = file.header();
            rows = model.rows();
            sources = rows.stream()
                    .map(row -> new Source(
                            row.name(), row.galactic(), Double.NaN, List.of(), List.of(), null, Map.of(), null))
                    .toList();
            fitted = model.fit().sources().size();
            Imager imager = Setups.imager(file);
            observation = Setups.observation(file, imager);
            recording = new LinearFit.Recording(model.steps(), file.galaxy(), model.confusionJy());
            fit = new LinearFit(observation, imager, model.fit());
        } catch (BadInputException refusal) {
            throw refusal;
        } catch (RuntimeException e) {
            // Its checksums hold, so it was written by other means.
            throw SetupFile.damaged(input, e);
        }
        sha256 = input.sha256();
        input.report(new Checksum(sha256));
    }

    public SetupHeader header() {
        return header;
    }

    /** A folder that already holds the results of this very work is left as it is. */
    public Outcome apply(Request request, Path out, Monitor monitor) throws IOException {
        Journal journal = new Journal(monitor);
        journal.stage("reading");
        MapPlan plan = MapPlan.of(request, header, observation.grid());
        List<String> files = plan.options().get(SourceOptions.FILL)
                ? List.of(CLEANED, FILLED, FLUXES, MapSummary.NAME)
                : List.of(CLEANED, FLUXES, MapSummary.NAME);
        List<String> checksums = new ArrayList<>();
        for (Input file : plan.inputs()) {
            checksums.add(file.sha256());
            file.report(new Checksum(checksums.getLast()));
        }
        String fingerprint = UUID.nameUUIDFromBytes(
                        List.of(Spsr.build(), sha256, checksums, new TreeMap<>(request.options()))
                                .toString()
                                .getBytes(StandardCharsets.UTF_8))
                .toString();
        Optional<MapSummary> earlier =
                MapSummary.find(out).filter(done -> done.fingerprint().equals(fingerprint));
        if (earlier.isPresent() && files.stream().map(out::resolve).allMatch(Files::isRegularFile)) {
            earlier.get().warnings().forEach(journal::warning);
            return new Outcome(files, 0, Setup.DONE_BEFORE, plan.understood(input.notes()));
        }
        if (Files.exists(out.resolve(SetupFile.NAME))) {
            throw new BadInputException(
                    "out",
                    Input.quote(out.toString()) + " holds a run with its set-up, whose results would be replaced.",
                    "Choose another folder.");
        }
        List<Path> inputs = plan.inputs().stream().map(Input::path).toList();
        Staging.check(out, files, inputs);
        Band.Values values = plan.map().read(observation.map());
        Inspection understood = plan.understood(input.notes());
        understood.warnings().forEach(journal::warning);
        // Maps that differ must get draws that differ, whatever they are called.
        long seed = Long.parseUnsignedLong(checksums.getFirst().substring(0, 16), 16)
                + plan.options().get(SourceOptions.SEED);
        journal.stage("solving");
        Solved solved = solve(plan, values, seed, journal);
        journal.stage("writing");
        try (Staging staging = new Staging(out, inputs)) {
            Path folder = staging.folder();
            List<Tasks.Task> tasks = new ArrayList<>(List.of(
                    () -> writeLess(
                            folder.resolve(CLEANED),
                            values,
                            solved.found.sources(),
                            plan.map().factor()),
                    () -> table(solved).writeCsv(folder.resolve(FLUXES))));
            if (files.contains(FILLED)) {
                tasks.addFirst(() -> writeLess(
                        folder.resolve(FILLED), values, solved.drawn, plan.map().factor()));
            }
            Tasks.run(tasks);
            Outcome outcome = new Outcome(files, 0, "solved", understood);
            Summaries.write(folder, outcome, journal, summary(understood, solved, fingerprint));
            Cancellation.check(journal);
            staging.publish(files);
            return outcome;
        }
    }

    private synchronized Solved solve(MapPlan plan, Band.Values values, long seed, Journal journal) {
        double factor = plan.map().factor();
        double[] map = values.map();
        LinearFit.Found found = fit.apply(p -> factor * map[p], recording, journal);
        boolean noisy = plan.map().isNoiseStated();
        return new Solved(
                found,
                plan.options().get(SourceOptions.FILL) ? fit.draw(found, new SplittableRandom(seed)) : new float[0],
                noisy ? fit.noiseVariances(p -> factor * values.sigma()[p]) : new double[0],
                noisy ? fit.noiseVariances() : new double[0]);
    }

    private static void writeLess(Path file, Band.Values values, float[] sources, double factor) throws IOException {
        MapLayout layout = values.layout();
        double[] map = values.map();
        double scale = 1 / factor;
        new MapWriter(
                        file,
                        layout,
                        List.of(new MapWriter.Column(layout.column(), layout.unit(), p -> map[p] - scale * sources[p])),
                        null)
                .write(true);
    }

    /** An error is the run's, with this map's noise in the place of the data's where that is stated. */
    private SourceTable table(Solved solved) {
        double[] fluxJy = new double[rows.size()], errorJy = new double[rows.size()], noiseJy = new double[rows.size()];
        for (int i = 0; i < fluxJy.length; i++) {
            SetupModel.TableRow row = rows.get(i);
            fluxJy[i] = row.source() < 0
                    ? row.fluxJy()
                    : row.factor() * solved.found.fluxJy()[row.source()];
            errorJy[i] = row.errorJy();
            noiseJy[i] = Double.NaN;
            if (row.source() >= 0 && solved.noiseVariances.length > 0) {
                noiseJy[i] = row.factor() * Math.sqrt(solved.noiseVariances[row.source()]);
                double ofSky =
                        Math.pow(row.errorJy(), 2) - Math.pow(row.factor(), 2) * solved.ownVariances[row.source()];
                errorJy[i] = Math.sqrt(Math.max(0, ofSky) + noiseJy[i] * noiseJy[i]);
            }
        }
        return SourceTable.fluxes(sources, fluxJy, errorJy, i -> rows.get(i).flags())
                .number(NOISE_ERROR, "Jy", "stat.error;phot.flux.density", i -> noiseJy[i]);
    }

    private Map<String, Object> summary(Inspection understood, Solved solved, String fingerprint) {
        Map<String, Object> summary = new LinkedHashMap<>();
        summary.put("parameters", understood.parameters());
        summary.put("inputs", understood.inputs());
        summary.put("solver", new Solver(recording.steps().size(), solved.found.replayed()).entries());
        summary.put("sources", Map.of("rows", rows.size(), "fitted", fitted));
        List<Double> errors = Arrays.stream(solved.noiseVariances)
                .skip(fitted)
                .map(Math::sqrt)
                .boxed()
                .toList();
        List<Double> fluxes = Arrays.stream(solved.found.fluxJy())
                .skip(fitted)
                .limit(errors.size())
                .boxed()
                .toList();
        summary.putAll(new MapSummary(sha256, fingerprint, fluxes, errors, understood.warnings()).entries());
        return summary;
    }
}
