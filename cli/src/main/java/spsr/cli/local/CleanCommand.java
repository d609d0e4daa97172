package spsr.cli.local;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import spsr.cli.terminal.Board;
import spsr.cli.terminal.Row;
import spsr.core.Outcome;
import spsr.core.Request;

/** {@code spsr clean}. */
@Command(
        name = "clean",
        description = "Remove the point sources from one map, and measure their fluxes.",
        customSynopsis = "spsr clean --map=FILE --out=DIR [OPTIONS]",
        footer = {
            "%nExample:",
            "  spsr clean --map K.fits --catalogue sources.txt --fwhm-arcmin 60 --frequency-ghz 22.8 --out K"
        },
        modelTransformer = CleanCommand.Flags.class)
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class CleanCommand implements Callable<Integer> {
    static final class Flags implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return RequestFlags.addTo(command, _ -> true);
        }
    }

    @Spec
    private CommandSpec command;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder for the results. Required.")
    private Path out;

    @Override
    public Integer call() throws IOException {
        Request request = RequestFlags.request(command);
        Outcome outcome;
        double seconds;
        try (Board board = new Board(command.commandLine().getErr());
                Row row = board.row("")) {
            outcome = LocalRuns.clean(request, out, row);
            seconds = row.seconds();
        }
        PrintWriter report = command.commandLine().getOut();
        String solver = outcome.iterations() == 0
                ? ""
                : ", after " + outcome.iterations() + " iterations: " + outcome.stopReason();
        report.printf(Locale.ROOT, "Cleaned in %.1f s%s%n", seconds, solver);
        report.println("Results in " + out + ": " + String.join(", ", outcome.files()));
        return 0;
    }
}
