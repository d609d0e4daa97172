package spsr.cli.local;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import spsr.cli.terminal.Board;
import spsr.cli.terminal.Row;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Request;
import spsr.core.Setup;
import tools.jackson.databind.json.JsonMapper;

/** {@code spsr apply}. */
@Command(
        name = "apply",
        description = {
            "Put any number of maps through the set-up of an earlier run.",
            "Each map gets a folder of its name, and fluxes.csv joins their fluxes. A second call does only what is missing."
                    + " Give one --noise for all maps, or one for each in the same order, to learn which sources vary."
        },
        customSynopsis = "spsr apply --setup=FILE [OPTIONS] --out=DIR MAP...",
        footer = {
            "%nExample:",
            "  spsr clean --map data.fits --preset wmap-ka --keep-setup --out data",
            "  spsr apply --setup data/setup.spsr --out sims sim-*.fits"
        },
        modelTransformer = ApplyCommand.Flags.class)
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class ApplyCommand implements Callable<Integer> {
    static final class Flags implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return RequestFlags.addTo(
                    command,
                    field -> Setup.takes(field) && !List.of("map", "name").contains(field.name()));
        }
    }

    @Spec
    private CommandSpec command;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder for the results. Required.")
    private Path out;

    /** For the Python package, which makes each map only when it is wanted, and joins the tables itself. */
    @Option(names = "--stream", hidden = true)
    private boolean stream;

    @Parameters(paramLabel = "MAP", description = "The maps, on the pixels of the set-up.")
    private List<Path> maps = List.of();

    @Override
    public Integer call() throws IOException, InterruptedException {
        Request given = RequestFlags.unchecked(command);
        if (given.files("setup").isEmpty()) {
            throw new BadInputException(
                    "setup", "No set-up was given.", "Give the setup.spsr of a run with 'keepSetup'.");
        }
        List<Batch.Entry> listed = stream ? List.of() : entries(given);
        Path table = stream ? out : CollectCommand.table(out);
        Batch batch;
        try (Board board = new Board(command.commandLine().getErr());
                Row row = board.row("")) {
            row.stage("loading");
            batch = new Batch(Setup.load(given), given.options(), out, board, row);
            batch.run(stream ? fromStandardInput() : listed.iterator(), listed.size());
            if (!stream && !batch.folders().isEmpty()) {
                Setup.collect(batch.folders(), table, row);
            }
        }
        command.commandLine().getOut().println(batch.report());
        return batch.status();
    }

    private List<Batch.Entry> entries(Request given) {
        List<Path> all = Stream.concat(given.files("map").stream().map(InputFile::path), maps.stream())
                .toList();
        List<Path> noise = given.files("noise").stream().map(InputFile::path).toList();
        if (all.isEmpty()) {
            throw new BadInputException("MAP", "No map was given.", "Name the maps last, right after --out DIR.");
        } else if (noise.size() > 1 && noise.size() != all.size()) {
            throw new BadInputException(
                    "noise",
                    "There are " + noise.size() + " noise maps for " + all.size() + " maps.",
                    "Give one for all, or one for each in the same order.");
        }
        List<String> names = MapNames.of(all);
        return IntStream.range(0, all.size())
                .mapToObj(i -> new Batch.Entry(
                        names.get(i),
                        all.get(i).toString(),
                        noise.isEmpty() ? null : noise.get(i % noise.size()).toString()))
                .toList();
    }

    /** One JSON object a line. */
    private static Iterator<Batch.Entry> fromStandardInput() {
        return new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))
                .lines()
                .map(line -> JsonMapper.shared().readValue(line, Batch.Entry.class))
                .iterator();
    }
}
