package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Inspection;
import spsr.core.Monitor;
import spsr.core.Request;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.estimation.sources.GaussianEstimator;
import spsr.core.internal.inputs.options.BandedName;
import spsr.core.internal.inputs.options.DetectionOptions;
import spsr.core.internal.inputs.options.DiffusePrior;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Method;
import spsr.core.internal.inputs.options.MethodChoice;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.SetupOptions;
import spsr.core.internal.inputs.options.SolverOptions;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.pipeline.survey.Bands;
import spsr.core.internal.pipeline.survey.SurveyTable;
import spsr.core.internal.sphere.healpix.Wcs;

/**
 * A request as it is understood, before any map is read.
 *
 * @param plans one for each band
 * @param sharesRows whether every band was given the same sources, so that nothing is detected or merged
 */
public record RunPlan(
        Bands bands, Task task, boolean isJoint, List<Plan> plans, boolean sharesRows, double mergeRadiusArcmin) {
    private static final String METHOD = SolverOptions.METHOD.name();
    private static final String CATALOGUE = InputOptions.CATALOGUE.name();
    /** With the bands together, several times as many are found as in one. */
    private static final int TYPICAL_DETECTIONS = 5000;

    /** From the headers and a look at the first pixels. */
    public static Inspection inspect(Request request) throws IOException {
        Faults faults = new Faults();
        Optional<Bands> named = faults.attempt(() -> Bands.of(request));
        // A band with no map must not hide the faults of the others.
        Optional<Request> others = Bands.withoutMapless(request);
        if (others.isPresent()) {
            faults.attempt(() -> inspect(others.get()));
        }
        faults.raise();
        Bands bands = named.orElseThrow();
        Task task = Options.parse(bands.request(0, Map.of()).options()).get(SolverOptions.TASK);
        RunPlan plan = of(request, task, List.of());
        List<Inspection> each = bands.each(band -> Inspections.inspect(plan.plans.get(band)));
        List<String> warnings = IntStream.range(0, each.size())
                .boxed()
                .flatMap(band -> each.get(band).warnings().stream()
                        .map(text -> BandMonitor.naming(bands.names().get(band), text)))
                .toList();
        return plan.understood(each, warnings);
    }

    /** A run that has a checkpoint of the paper's problem goes on with that. */
    static RunPlan of(Request request, Task task, List<Monitor.Checkpoint> stored) throws IOException {
        Bands bands = Bands.of(request);
        boolean joint = bands.areNamed() && isJoint(bands);
        boolean wasSparse = !bands.areNamed()
                && Stream.of(SourceOptions.FIT_SHAPES, SourceOptions.FILL, SourceOptions.DRAWS)
                        .noneMatch(option -> request.options().containsKey(option.name()))
                && stored.stream()
                        .anyMatch(checkpoint -> Checkpoints.isSparse(
                                Checkpoints.format(checkpoint).orElse(Checkpoints.GAUSSIAN)));
        Map<String, String> defaults = new HashMap<>();
        if (wasSparse) {
            defaults.put(SolverOptions.DIFFUSE_PRIOR.name(), DiffusePrior.SPARSE.toString());
        }
        if (bands.names().size() > 1 && !joint) {
            defaults.put(SourceOptions.NULL_TEST.name(), "true");
        }
        // To search the bands together, their units must be known.
        Task read = joint ? Task.CLEAN : task;
        List<Plan> plans = bands.each(band -> Plan.of(bands.request(band, defaults), read));
        boolean together = joint || SourceOptions.refines(plans.getFirst().options());
        if (together) {
            new BandAgreement(bands, plans).refuseOtherImages();
        }
        // One fit takes whole skies, or patches, or one part of an image.
        boolean whole = together
                && plans.stream()
                                .map(plan -> plan.grid() instanceof Wcs
                                        ? plan.grid()
                                        : plan.grid().getClass())
                                .distinct()
                                .count()
                        > 1;
        if (whole) {
            plans = bands.each(band -> Plan.of(bands.request(band, defaults), read, true));
        }
        double widest = plans.stream()
                .mapToDouble(plan -> plan.beam().fwhmArcmin())
                .max()
                .orElseThrow();
        Options options = plans.getFirst().options();
        double radiusArcmin = options.find(InputOptions.MERGE_RADIUS_ARCMIN).orElse(widest / 2);
        if (bands.areNamed()
                && !options.isGiven(InputOptions.MERGE_RADIUS_ARCMIN)
                && plans.stream().anyMatch(Plan::isMerged)) {
            defaults.put(InputOptions.MERGE_RADIUS_ARCMIN.name(), Double.toString(radiusArcmin));
            plans = bands.each(band -> Plan.of(bands.request(band, defaults), read, whole));
        }
        BandAgreement agreement = new BandAgreement(bands, plans);
        agreement.refuseUnlike(
                SourceOptions.REFINE_POSITIONS,
                SourceOptions.FIT_SIZES,
                SourceOptions.POSITION_ERROR_ARCMIN,
                DetectionOptions.DETECT_SIGN);
        if (task == Task.CLEAN
                && plans.stream().allMatch(plan -> plan.rows().isPresent())
                && plans.stream().anyMatch(plan -> plan.options().get(DetectionOptions.CHARACTERISE))) {
            throw new BadInputException(
                    DetectionOptions.CHARACTERISE.name(),
                    "It says how good a detected list is, and with a catalogue nothing is detected.",
                    "Leave the catalogue out, or send it as 'counterparts'.");
        }
        if (joint) {
            agreement.refuseUnlike(
                    SourceOptions.ALLOW_NEGATIVE,
                    SourceOptions.FIT_SHAPES,
                    SourceOptions.SEED,
                    DetectionOptions.CHARACTERISE);
            agreement.refuseOtherFrames();
            if (plans.size() > 1
                    && plans.stream().anyMatch(plan -> plan.method().keepsSetup())) {
                throw SetupOptions.refusal(
                        "is of one band, and joint fits them all at once",
                        "Use spsr or gls, which keep one for each band");
            }
        }
        return new RunPlan(bands, task, joint, plans, task == Task.CLEAN && sharesRows(bands, plans), radiusArcmin);
    }

    private static boolean isJoint(Bands bands) throws IOException {
        List<Boolean> joint = bands.each(band ->
                Options.parse(bands.request(band, Map.of()).options()).get(SolverOptions.METHOD) == Method.JOINT);
        if (joint.contains(true) && joint.contains(false)) {
            String other = bands.names().get(joint.indexOf(false));
            throw new BadInputException(
                    METHOD + "." + other,
                    "joint fits all bands at once, but band " + other + " has another method.",
                    "Give method=joint for all bands, or for none.");
        }
        return joint.contains(true);
    }

    /** Fluxes that are given differ from band to band, so each may have its own copy of one list. */
    private static boolean sharesRows(Bands bands, List<Plan> plans) {
        boolean given = plans.stream().anyMatch(plan -> plan.method().method() == Method.GIVEN);
        List<List<InputFile>> files = IntStream.range(0, plans.size())
                .mapToObj(band -> bands.request(band, Map.of()).files(CATALOGUE))
                .distinct()
                .toList();
        if (!given && (files.size() > 1 || files.getFirst().isEmpty())) {
            return false;
        }
        for (int band = 1; band < plans.size(); band++) {
            if (!names(plans.get(band)).equals(names(plans.getFirst()))) {
                throw new BadInputException(
                        CATALOGUE + "." + bands.names().get(band),
                        "Band " + bands.names().get(band) + " lists other sources than band "
                                + bands.names().getFirst() + ".",
                        "Give every band the same rows, and read them with the same fields.");
            }
        }
        return true;
    }

    private static List<String> names(Plan plan) {
        return plan.rows().orElse(List.of()).stream().map(Source::name).toList();
    }

    /** Those that the run will write, as far as can be told before it. */
    List<String> files() {
        List<String> files = new ArrayList<>(sharesRows ? List.of() : List.of(Finding.CATALOGUE));
        for (int band = 0; band < plans.size(); band++) {
            for (String file : isSearched(band) ? Finding.names(plans.get(band).options()) : List.<String>of()) {
                files.add(detectionFolder(band) + file);
                files.addAll(isJoint ? List.of(file) : List.of());
            }
        }
        for (int band = 0; task == Task.CLEAN && band < plans.size(); band++) {
            for (String file : Results.names(plans.get(band))) {
                files.add(bands.within(band, file));
            }
        }
        files.addAll(task == Task.CLEAN && bands.areNamed() ? List.of(SurveyTable.FILE, Results.SUMMARY) : List.of());
        return files;
    }

    /** Whether positions or sizes are wanted that the method's own fit cannot give, since it has no shapes or sees one band of several. */
    boolean placesApart() {
        return SourceOptions.refines(plans.getFirst().options())
                && !isJoint
                && (plans.size() > 1 || !plans.getFirst().method().isGaussian());
    }

    List<Path> inputs() {
        return plans.stream().flatMap(plan -> plan.parts().paths().stream()).toList();
    }

    boolean characterises() {
        return plans.stream().anyMatch(plan -> plan.options().get(DetectionOptions.CHARACTERISE));
    }

    /** What stands before the name of a file of a band's own search. */
    String detectionFolder(int band) {
        return bands.areNamed() ? bands.within(band, "detection/") : "";
    }

    /** Whether a band's sources are detected, and not given. */
    boolean isSearched(int band) {
        return task == Task.DETECT || plans.get(band).sources().isEmpty();
    }

    GaussianEstimator joint() {
        return MethodChoice.gaussian(plans.stream().map(Plan::method).toList(), false);
    }

    /** Joins what is understood of each band, under the names that a request gives to a band's fields. */
    Inspection understood(List<Inspection> each, List<String> warnings) {
        if (!bands.areNamed()) {
            return each.getFirst();
        }
        Map<String, Object> parameters = new LinkedHashMap<>();
        Map<String, Object> inputs = new LinkedHashMap<>();
        String name = InputOptions.NAME.name();
        String given = bands.request().options().getOrDefault(name, "");
        parameters.put(name, given.isBlank() ? String.join(", ", bands.names()) : given.strip());
        parameters.put("bands", bands.names());
        each.getFirst().parameters().forEach((field, value) -> {
            if (each.stream().allMatch(other -> value.equals(other.parameters().get(field)))) {
                parameters.putIfAbsent(field, value);
            }
        });
        if (!sharesRows) {
            parameters.put(InputOptions.MERGE_RADIUS_ARCMIN.name(), mergeRadiusArcmin);
        }
        for (int band = 0; band < each.size(); band++) {
            String own = bands.names().get(band);
            each.get(band).parameters().forEach((field, value) -> parameters.put(key(field, own), value));
            each.get(band).inputs().forEach((part, value) -> inputs.put(key(part, own), value));
        }
        return new Inspection(parameters, inputs, warnings, memoryBytes());
    }

    private static String key(String field, String band) {
        return new BandedName(field, band).toString();
    }

    /** Every band's pixels and images are held throughout, beside the most that one band or the joint fit adds. */
    private long memoryBytes() {
        int sources = IntStream.range(0, sharesRows ? 1 : plans.size())
                        .map(band -> plans.get(band).sources().map(List::size).orElse(0))
                        .sum()
                + (IntStream.range(0, plans.size()).anyMatch(this::isSearched) ? TYPICAL_DETECTIONS : 0);
        long held = 0;
        long stage = isJoint ? Memory.withRoom(joint().memoryBytes(sources)) : 0;
        if (placesApart()) {
            stage = Memory.withRoom(
                    MethodChoice.placing(plans.stream().map(Plan::method).toList())
                            .memoryBytes(sources));
        } else if (isJoint) {
            stage += plans.stream()
                    .mapToLong(plan -> plan.polarisation()
                            .map(qu -> qu.memoryBytes(sources, 0, 0))
                            .orElse(0L))
                    .sum();
        }
        for (Plan plan : plans) {
            held += Memory.held(plan, sources);
            stage = Math.max(
                    stage,
                    Memory.bytes(plan)
                            - Memory.held(plan, plan.sources().map(List::size).orElse(0)));
        }
        return held + stage;
    }
}
