package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Limits;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Request;
import spsr.core.Spsr;
import spsr.core.testing.Csv;

/** A request written as curl's fields are: {@code key=value}, or {@code key=@file,@file} within a folder. */
record Form(Path folder, Map<String, String> fields, Limits limits) {
    Form(Path folder, String... fields) {
        this(folder, new HashMap<>(), Limits.DEFAULT);
        Arrays.stream(fields).forEach(this::put);
    }

    /** An empty value drops a field. */
    Form with(String... changes) {
        Form form = new Form(folder, new HashMap<>(fields), limits);
        Arrays.stream(changes).forEach(form::put);
        return form;
    }

    Form within(Limits other) {
        return new Form(folder, fields, other);
    }

    private void put(String field) {
        String[] pair = field.split("=", 2);
        fields.compute(pair[0], (_, _) -> pair[1].isEmpty() ? null : pair[1]);
    }

    Request request() throws IOException {
        Map<String, List<InputFile>> files = new HashMap<>();
        Map<String, String> options = new HashMap<>(fields);
        fields.forEach((key, value) -> {
            if (value.startsWith("@")) {
                options.remove(key);
                files.put(
                        key,
                        Arrays.stream(value.substring(1).split(",@"))
                                .map(name -> InputFile.of(folder.resolve(name)))
                                .toList());
            }
        });
        return Spsr.request(files, options, limits);
    }

    BadInputException refusal() {
        return catchThrowableOfType(BadInputException.class, () -> Spsr.inspect(request()));
    }

    Outcome clean(Path out) throws IOException {
        return Spsr.clean(request(), out, Monitor.NONE);
    }

    /** Runs, and gives the fluxes. */
    double[] fluxes() throws IOException {
        Path out = Files.createTempDirectory(folder, "out");
        clean(out);
        return column(out.resolve("fluxes.csv"), "flux_jy").stream()
                .mapToDouble(cell -> cell.isEmpty() ? Double.NaN : Double.parseDouble(cell))
                .toArray();
    }

    /** One column of a CSV file that has no quotes. */
    static List<String> column(Path csv, String name) throws IOException {
        return Csv.cells(Files.readString(csv), name);
    }
}
