package spsr.cli.local;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import spsr.cli.terminal.Failures;
import spsr.core.Field;
import spsr.core.InputFile;
import spsr.core.Request;
import spsr.core.Spsr;

/** A flag for each field of a request. Values stay text, so that core checks them as it does a form's. */
public final class RequestFlags {
    private RequestFlags() {}

    public static CommandSpec addTo(CommandSpec command, Predicate<Field> inHelp) {
        for (Field field : flagged(command)) {
            command.addOption(option(field).hidden(!inHelp.test(field)).build());
        }
        command.usageMessage().sortOptions(false).abbreviateSynopsis(true);
        return command;
    }

    public static Request request(CommandSpec command) throws IOException {
        return request(command, true);
    }

    /** For files that are not those of one run, and so say nothing of a refused value. */
    static Request unchecked(CommandSpec command) throws IOException {
        return request(command, false);
    }

    private static Request request(CommandSpec command, boolean ofOneRun) throws IOException {
        Map<String, List<InputFile>> files = new LinkedHashMap<>();
        Map<String, String> options = new LinkedHashMap<>();
        for (Field field : flagged(command)) {
            List<String> given = command.findOption(field.flag()).stringValues();
            if (given.isEmpty()) {
                continue;
            }
            switch (field.type()) {
                case FILE, FILES ->
                    files.put(
                            field.name(),
                            given.stream().map(Path::of).map(InputFile::of).toList());
                case BOOLEAN, NUMBER, INTEGER, TEXT, CHOICE -> options.put(field.name(), given.getFirst());
            }
        }
        if (command.name().equals("detect")) {
            options.put("task", "detect");
        }
        return files.isEmpty() || !ofOneRun
                ? new Request(files, options, LocalRuns.LIMITS)
                : Spsr.request(files, options, LocalRuns.LIMITS);
    }

    /** A command keeps a flag that it declares itself, as simulate does its seed. */
    private static List<Field> flagged(CommandSpec command) {
        return Request.fields().stream()
                .filter(field -> field.stage() != Field.Stage.JOB)
                .filter(field -> command.findOption(field.flag()) == null
                        || command.findOption(field.flag()).userObject() == null)
                .toList();
    }

    private static OptionSpec.Builder option(Field field) {
        OptionSpec.Builder option =
                OptionSpec.builder(field.flag()).type(String.class).description(help(field));
        return switch (field.type()) {
            case FILE -> option.paramLabel("FILE");
            case FILES ->
                option.paramLabel("FILE")
                        .type(List.class)
                        .auxiliaryTypes(String.class)
                        .arity("1..*")
                        .hideParamSyntax(true);
            case NUMBER -> option.paramLabel("X");
            case INTEGER -> option.paramLabel("N");
            case BOOLEAN -> option.paramLabel("BOOL").arity("0..1").fallbackValue("true");
            case TEXT -> option.paramLabel("TEXT");
            case CHOICE -> option.paramLabel("NAME");
        };
    }

    private static String help(Field field) {
        String help = field.description()
                + (field.choices().isEmpty() ? "" : " One of " + String.join(", ", field.choices()) + ".")
                + (field.type() == Field.Type.FILES ? " May be repeated." : "")
                + (field.whenAbsent().startsWith("required")
                        ? " R" + field.whenAbsent().substring(1)
                        : " Default: " + field.whenAbsent())
                + ".";
        return Failures.withFlags(help).replace("%", "%%");
    }
}
