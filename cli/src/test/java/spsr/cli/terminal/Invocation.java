package spsr.cli.terminal;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import spsr.cli.Main;

/** What a user sees of one command. */
public record Invocation(int status, String out, String err) {
    /** Runs spsr in this process. */
    public static Invocation spsr(Object... arguments) {
        String[] words = words(arguments);
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.commandLine(words)
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(err, true))
                .execute(words);
        return new Invocation(status, out.toString(), err.toString());
    }

    public static ProcessBuilder process(Object... command) {
        return new ProcessBuilder(words(command));
    }

    public static Invocation of(ProcessBuilder builder) throws IOException, InterruptedException {
        Path out = Files.createTempFile("spsr", ".out");
        Path err = Files.createTempFile("spsr", ".err");
        Process process =
                builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
        try {
            if (!process.waitFor(Duration.ofMinutes(10))) {
                throw new AssertionError(builder.command() + " did not end:\n" + Files.readString(err));
            }
            return new Invocation(process.exitValue(), Files.readString(out), Files.readString(err));
        } finally {
            process.destroy();
            Files.delete(out);
            Files.delete(err);
        }
    }

    public static List<CSVRecord> table(Path csv) throws IOException {
        try (CSVParser parser = CSVParser.parse(
                csv,
                StandardCharsets.UTF_8,
                CSVFormat.DEFAULT.builder().setHeader().get())) {
            return parser.getRecords();
        }
    }

    public Invocation succeeded() {
        if (status != 0) {
            throw new AssertionError("Exit status " + status + ":\n" + out + err);
        }
        return this;
    }

    private static String[] words(Object... arguments) {
        return Arrays.stream(arguments).map(Object::toString).toArray(String[]::new);
    }
}
