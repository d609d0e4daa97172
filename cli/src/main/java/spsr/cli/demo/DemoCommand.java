package spsr.cli.demo;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import spsr.cli.client.Client;
import spsr.cli.client.Form;
import spsr.cli.client.RemoteJob;
import spsr.cli.local.LocalRuns;
import spsr.cli.terminal.Board;
import spsr.cli.terminal.Row;
import spsr.core.InputFile;
import spsr.core.Score;
import spsr.core.Simulation;

/** {@code spsr demo}. */
@Command(name = "demo", description = "Simulate a small sky, clean it through the service, and show the flux errors.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class DemoCommand implements Callable<Integer> {
    private static final int NSIDE = 256;
    private static final int SOURCES = 300;
    private static final List<String> FILES = List.of("map.fits", "catalogue.csv", "noise.fits", "mask.fits");

    private final Simulation simulation =
            Simulation.ofBand("K").nside(NSIDE).seed(1).sources(SOURCES);

    @Spec
    private CommandSpec command;

    @Option(
            names = "--out",
            paramLabel = "DIR",
            description = "The folder for the sky and the results. Default: a new temporary one, which is kept.")
    private @Nullable Path out;

    @Override
    public Integer call() throws IOException {
        Path folder = out == null ? Files.createTempDirectory("spsr-demo") : LocalRuns.folder(out.toAbsolutePath());
        Path sky = LocalRuns.folder(folder.resolve("sky"));
        Path results = LocalRuns.folder(folder.resolve("results"));
        try (Board board = new Board(command.commandLine().getErr());
                Row row = board.row("");
                PrivateService service = new PrivateService(folder.resolve("service.log"))) {
            row.stage("simulating a sky");
            simulation.writeTo(sky);
            row.stage("starting the service");
            try (Client client = new Client(service.address(), service.token())) {
                RemoteJob job =
                        client.await(client.submit(form(sky), UUID.randomUUID().toString(), row), row);
                row.stage("downloading");
                for (String result : job.results()) {
                    client.download(job, result, results, row);
                }
            }
            row.stage("stopping the service");
        }
        report(sky, results);
        return 0;
    }

    private Form form(Path sky) throws IOException {
        Form form = new Form()
                .text("fwhmArcmin", Double.toString(simulation.fwhmArcmin()))
                .text("frequencyGhz", Double.toString(simulation.frequencyGhz()));
        for (String file : FILES) {
            form.file(part(file), InputFile.of(sky.resolve(file)));
        }
        return form;
    }

    private void report(Path sky, Path results) throws IOException {
        PrintWriter report = command.commandLine().getOut();
        report.printf("%nA simulated WMAP K sky at nside %d. Flux errors against the truth:%n%n", NSIDE);
        report.println(Score.table(Map.of("spsr", Score.of(sky.resolve("truth.csv"), results.resolve("fluxes.csv")))));
        report.printf("The cleaned map and the fluxes are in %s%n%n", results);
        report.printf("Next, start the service with './spsr serve', and open http://localhost:8080 or run:%n%n  curl");
        for (String file : FILES) {
            report.printf(" -F %s \\%n      ", quoted(part(file) + "=@" + sky.resolve(file)));
        }
        report.printf(
                " -F fwhmArcmin=%s -F frequencyGhz=%s localhost:8080/jobs%n",
                simulation.fwhmArcmin(), simulation.frequencyGhz());
    }

    private static String part(String file) {
        return file.substring(0, file.indexOf('.'));
    }

    private static String quoted(String word) {
        return word.matches("[\\w@=/.-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }
}
