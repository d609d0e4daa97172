package spsr.cli.trial;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import spsr.cli.local.LocalRuns;
import spsr.cli.local.RequestFlags;
import spsr.core.Field;
import spsr.core.Request;
import spsr.core.Simulation;

/** {@code spsr simulate}. */
@Command(
        name = "simulate",
        description = "Make a sky whose fluxes are known, or plant known sources in your own map.",
        customSynopsis = {
            "spsr simulate --out=DIR [--band=NAME...] [OPTIONS]",
            "       spsr simulate --out=DIR --fwhm-arcmin=X --frequency-ghz=X --noise-mk=X [OPTIONS]",
            "       spsr simulate --out=DIR --map=FILE [OPTIONS]"
        },
        footer = {
            "%nWith --map, every flag with which 'spsr clean' reads its inputs is understood.",
            "%nExamples:",
            "  spsr simulate --band K,Ka,Q,V,W --out skies",
            "  spsr simulate --band K --stokes IQU --out polarised",
            "  spsr simulate --map K.fits --fwhm-arcmin 60 --frequency-ghz 22.8 --sources 400 --out trial"
        },
        modelTransformer = SimulateCommand.Flags.class)
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class SimulateCommand implements Callable<Integer> {
    private static final Set<String> IN_HELP =
            Set.of("map", "catalogue", "beam", "noise", "mask", "fwhmArcmin", "frequencyGhz", "unit", "stokes");
    private static final List<String> INSTRUMENT = List.of("--fwhm-arcmin", "--frequency-ghz", "--noise-mk");

    static final class Flags implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return RequestFlags.addTo(command, field -> IN_HELP.contains(field.name()));
        }
    }

    @Spec
    private CommandSpec command;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder for the sky. Required.")
    private Path out;

    @Option(
            names = "--band",
            paramLabel = "NAME",
            split = ",",
            arity = "1..*",
            hideParamSyntax = true,
            defaultValue = "K",
            description = "WMAP's K, Ka, Q, V or W. Several bands go into a folder each. Default: ${DEFAULT-VALUE}.")
    private List<String> bands = new ArrayList<>();

    @Option(
            names = "--noise-mk",
            paramLabel = "X",
            description = "For an instrument of your own: the median noise of a pixel, in thermodynamic mK.")
    private double noiseMk;

    @Mixin
    private SkyFlags sky;

    @Option(
            names = "--min-flux-jy",
            paramLabel = "X",
            description = "The faintest source in Jy: at 30 GHz, or in your own map. Default: 0.25, or 1 with --map.")
    private @Nullable Double minFluxJy;

    @Option(
            names = "--max-flux-jy",
            paramLabel = "X",
            defaultValue = "40",
            description = "The brightest source in Jy. Default: ${DEFAULT-VALUE}.")
    private double maxFluxJy;

    @Override
    public Integer call() throws IOException {
        Request request = RequestFlags.request(command);
        PrintWriter report = command.commandLine().getOut();
        List<Path> written = new ArrayList<>();
        if (isGiven("--map")) {
            refuse(Stream.of("--band", "--noise-mk", "--nside"), "is for a simulated sky, not for --map");
            LocalRuns.inspect(request)
                    .warnings()
                    .forEach(warning -> command.commandLine().getErr().println("warning: " + warning));
            Simulation.plant(
                    request,
                    sky.seed,
                    sky.sources,
                    minFluxJy == null ? 1 : minFluxJy,
                    maxFluxJy,
                    LocalRuns.folder(out));
            written.add(out);
        } else {
            Stream<String> inputs = Request.fields().stream().map(Field::flag);
            refuse(
                    inputs.filter(flag -> !INSTRUMENT.contains(flag)
                            && !Set.of("--stokes", "--seed").contains(flag)),
                    "needs --map");
            for (Map.Entry<Path, Simulation> simulation : simulations(request).entrySet()) {
                simulation.getValue().writeTo(LocalRuns.folder(simulation.getKey()));
                written.add(simulation.getKey());
            }
        }
        List<String> folders = written.stream().map(Path::toString).toList();
        report.println("Wrote " + sky.sources + " sources and their truth to " + String.join(", ", folders));
        report.println("Try every method on it: spsr compare --sky " + String.join(" ", folders) + " --out DIR");
        return 0;
    }

    private Map<Path, Simulation> simulations(Request request) {
        Map<Path, Simulation> simulations = new LinkedHashMap<>();
        if (INSTRUMENT.stream().noneMatch(this::isGiven)) {
            bands.forEach(band -> simulations.put(bands.size() > 1 ? out.resolve(band) : out, Simulation.ofBand(band)));
        } else {
            refuse(Stream.of("--band"), "already sets the beam, the frequency and the noise");
            simulations.put(
                    out, Simulation.of(number(request, "fwhmArcmin"), number(request, "frequencyGhz"), noiseMk));
        }
        boolean polarised = request.options().getOrDefault("stokes", "").strip().equalsIgnoreCase("IQU");
        simulations.replaceAll((_, one) ->
                sky.applyTo(one).polarised(polarised).fluxesJy(minFluxJy == null ? 0.25 : minFluxJy, maxFluxJy));
        return simulations;
    }

    private double number(Request request, String field) {
        String text = request.options().getOrDefault(field, "");
        if (text.isBlank() || !isGiven("--noise-mk")) {
            throw new ParameterException(command.commandLine(), "Give all of " + String.join(", ", INSTRUMENT) + ".");
        }
        return Double.parseDouble(text);
    }

    private void refuse(Stream<String> flags, String why) {
        flags.filter(this::isGiven).findFirst().ifPresent(flag -> {
            throw new ParameterException(command.commandLine(), flag + " " + why + ".");
        });
    }

    private boolean isGiven(String flag) {
        return command.commandLine().getParseResult().hasMatchedOption(flag);
    }
}
