package spsr.cli.trial;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import spsr.cli.local.LocalRuns;
import spsr.cli.terminal.Board;
import spsr.cli.terminal.Row;
import spsr.core.BadInputException;
import spsr.core.Catalogues;
import spsr.core.Outcome;
import spsr.core.Request;
import spsr.core.Score;
import spsr.core.Simulation;

/** {@code spsr compare}. */
@Command(
        name = "compare",
        description = "Run the methods on skies whose fluxes are known, and make the paper's Table 2 or 3.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  spsr compare --out table2",
            "  spsr compare --detect --out table3",
            "  spsr compare --sky trial --method gls,fit-l --out scores"
        })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class CompareCommand implements Callable<Integer> {
    private static final String JOINT = "joint";
    /** The paper's SPSR, which is a method and an option. */
    private static final String SPARSE = "spsr-sparse";

    @Spec
    private CommandSpec command;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder for the results. Required.")
    private Path out;

    @Option(
            names = "--sky",
            paramLabel = "DIR",
            arity = "1..*",
            description = "Folders that 'spsr simulate' wrote. Default: a new sky in WMAP's five bands.")
    private List<Path> folders = new ArrayList<>();

    @Option(
            names = "--method",
            paramLabel = "NAME",
            split = ",",
            defaultValue = "fit-c,fit-l,spsr-sparse,spsr,gls,joint",
            description =
                    "The methods to compare. spsr-sparse is spsr with --diffuse-prior sparse, as in the paper's tables."
                            + " Default: ${DEFAULT-VALUE}, the last only for bands of one sky.")
    private List<String> methods;

    @Option(
            names = "--detect",
            description = "Detect the sources in each band and merge the lists, in place of the true catalogue. The"
                    + " skies must be bands of one sky.")
    private boolean detect;

    @Mixin
    private SkyFlags simulated;

    @Override
    public Integer call() throws IOException {
        // A mistaken method is refused before the first sky is made.
        methods.forEach(method -> new Request(Map.of(), options(method), LocalRuns.LIMITS));
        Scoreboard scores = new Scoreboard();
        try (Board board = new Board(command.commandLine().getErr())) {
            List<KnownSky> skies = folders.isEmpty() ? simulate(board) : read();
            List<Catalogues.Entry> detected = detect ? detect(skies, board) : List.of();
            boolean together = fitTogether(skies, board);
            for (KnownSky sky : skies) {
                for (String method : methods) {
                    Path run = out.resolve(sky.name()).resolve(method);
                    if (isJoint(method) && together) {
                        run = out.resolve(JOINT).resolve(sky.name());
                    } else if (isJoint(method) && !areMethodsGiven()) {
                        continue;
                    } else {
                        try (Row row = board.row(sky.name() + " " + method)) {
                            LocalRuns.clean(sky.request(catalogue(sky), options(method)), run, row);
                        } catch (BadInputException refusal) {
                            // A flat map has no sparse prior.
                            if (areMethodsGiven() || !refusal.part().equals("diffusePrior")) {
                                throw refusal;
                            }
                            continue;
                        }
                    }
                    scores.add(sky.name(), method, score(sky, run.resolve("fluxes.csv"), detected));
                }
            }
        }
        PrintWriter report = command.commandLine().getOut();
        report.print(scores.table());
        report.println(scores.writeTo(out));
        return 0;
    }

    /** Runs joint over all the skies, if it is wanted and they are bands of one sky. */
    private boolean fitTogether(List<KnownSky> skies, Board board) throws IOException {
        if (skies.size() < 2 || methods.stream().noneMatch(CompareCommand::isJoint)) {
            return false;
        }
        Path catalogue = catalogue(skies.getFirst());
        Map<String, Request> bands = new LinkedHashMap<>();
        for (KnownSky sky : skies) {
            if (Files.mismatch(catalogue, catalogue(sky)) >= 0) {
                if (!areMethodsGiven()) {
                    return false;
                }
                throw new BadInputException(
                        "sky",
                        "joint needs bands of one sky, but " + sky.name() + " lists other sources than "
                                + skies.getFirst().name() + ".",
                        "Simulate them with one seed, or leave joint out.");
            }
            bands.put(sky.name(), sky.request(catalogue, Map.of("method", JOINT)));
        }
        try (Row row = board.row(JOINT)) {
            LocalRuns.clean(LocalRuns.together(bands), out.resolve(JOINT), row);
        }
        return true;
    }

    private static Map<String, String> options(String method) {
        return method.equalsIgnoreCase(SPARSE)
                ? Map.of("method", "spsr", "diffusePrior", "sparse")
                : Map.of("method", method);
    }

    private static boolean isJoint(String method) {
        return method.equalsIgnoreCase(JOINT);
    }

    private boolean areMethodsGiven() {
        return command.commandLine().getParseResult().hasMatchedOption("--method");
    }

    private Path catalogue(KnownSky sky) {
        return detect ? out.resolve("catalogue.csv") : sky.catalogue();
    }

    private List<KnownSky> simulate(Board board) throws IOException {
        List<KnownSky> skies = new ArrayList<>();
        for (String band : Simulation.bands()) {
            Simulation simulation = simulated.applyTo(Simulation.ofBand(band));
            Path folder = LocalRuns.folder(out.resolve("skies").resolve(band));
            try (Row row = board.row(band)) {
                row.stage("simulating");
                simulation.writeTo(folder);
            }
            skies.add(KnownSky.read(folder));
        }
        return skies;
    }

    private List<KnownSky> read() throws IOException {
        if (Stream.of("--nside", "--seed", "--sources")
                .anyMatch(command.commandLine().getParseResult()::hasMatchedOption)) {
            throw new ParameterException(command.commandLine(), "--nside, --seed and --sources do not go with --sky.");
        }
        List<KnownSky> skies = new ArrayList<>();
        for (Path folder : folders) {
            KnownSky sky = KnownSky.read(folder);
            if (skies.stream().anyMatch(other -> other.name().equals(sky.name()))) {
                throw new BadInputException("sky", "Two folders are named " + sky.name() + ".", "Rename one.");
            }
            skies.add(sky);
        }
        return skies;
    }

    private List<Catalogues.Entry> detect(List<KnownSky> skies, Board board) throws IOException {
        List<Catalogues.Entry> lists = new ArrayList<>();
        for (KnownSky sky : skies) {
            Path folder = out.resolve(sky.name()).resolve("detected");
            try (Row row = board.row(sky.name())) {
                Outcome outcome = LocalRuns.detect(sky.request(null, Map.of()), folder, row);
                Number fwhmArcmin = (Number)
                        Objects.requireNonNull(outcome.understood().parameters().get("fwhmArcmin"));
                lists.add(new Catalogues.Entry(sky.name(), folder.resolve("catalogue.csv"), fwhmArcmin.doubleValue()));
            }
        }
        board.say(Catalogues.merge(lists, OptionalDouble.empty(), out.resolve("catalogue.csv")) + " sources detected");
        return lists;
    }

    /** A detected source may have its position from any band, so it is matched within half of the widest beam. */
    private static Score score(KnownSky sky, Path fluxes, List<Catalogues.Entry> detected) throws IOException {
        OptionalDouble widest =
                detected.stream().mapToDouble(Catalogues.Entry::fwhmArcmin).max();
        return widest.isPresent()
                ? Score.of(sky.truth(), fluxes, widest.getAsDouble() / 2)
                : Score.of(sky.truth(), fluxes);
    }
}
