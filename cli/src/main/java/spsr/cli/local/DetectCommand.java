package spsr.cli.local;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import spsr.cli.terminal.Board;
import spsr.cli.terminal.Row;
import spsr.core.Request;

/** {@code spsr detect}. It accepts all of clean's flags, so that one line serves both, and lists those that count. */
@Command(
        name = "detect",
        description = "Find the point sources in one map, and write catalogue.csv.",
        customSynopsis = "spsr detect --map=FILE --out=DIR [OPTIONS]",
        footer = {"%nExample:", "  spsr detect --map K.fits --fwhm-arcmin 60 --frequency-ghz 22.8 --out K"},
        modelTransformer = DetectCommand.Flags.class)
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class DetectCommand implements Callable<Integer> {
    static final class Flags implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return RequestFlags.addTo(command, field -> LocalRuns.affectsDetection(field.name()));
        }
    }

    @Spec
    private CommandSpec command;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder for the results. Required.")
    private Path out;

    @Override
    public Integer call() throws IOException {
        Request request = RequestFlags.request(command);
        try (Board board = new Board(command.commandLine().getErr());
                Row row = board.row("")) {
            LocalRuns.detect(request, out, row);
        }
        Path catalogue = out.resolve("catalogue.csv");
        int found = Files.readAllLines(catalogue).size() - 1;
        command.commandLine().getOut().println("Sources found: " + found + ", listed in " + catalogue);
        return 0;
    }
}
