package spsr.cli.local;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.SequencedMap;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import spsr.cli.terminal.Board;
import spsr.cli.terminal.Row;
import spsr.core.BadInputException;
import spsr.core.Setup;

/** {@code spsr collect}. */
@Command(
        name = "collect",
        description = "Join the fluxes of maps that went through one set-up in several calls or jobs.",
        customSynopsis = "spsr collect --out=DIR FOLDER...",
        footer = {"%nExample:", "  spsr collect --out sims sims/*/"})
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class CollectCommand implements Callable<Integer> {
    @Spec
    private CommandSpec command;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder for fluxes.csv. Required.")
    private Path out;

    @Parameters(paramLabel = "FOLDER", arity = "1..*", description = "Each has one map's fluxes.csv and summary.json.")
    private List<Path> folders;

    @Override
    public Integer call() throws IOException {
        SequencedMap<String, Path> named = new LinkedHashMap<>();
        MapNames.of(folders).forEach(name -> named.put(name, folders.get(named.size())));
        Path table = table(out);
        try (Board board = new Board(command.commandLine().getErr());
                Row row = board.row("")) {
            Setup.collect(named, table, row);
        }
        command.commandLine().getOut().println("The fluxes of " + named.size() + " maps are in " + table);
        return 0;
    }

    /** Where the table of a batch goes, which must not be in the place of a run's. */
    static Path table(Path out) {
        if (Files.exists(LocalRuns.writable(out).resolve("summary.json"))) {
            throw new BadInputException(
                    "out", out + " holds a run, whose fluxes.csv would be replaced.", "Give another folder.");
        }
        return out.resolve("fluxes.csv");
    }
}
