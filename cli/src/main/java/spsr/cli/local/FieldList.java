package spsr.cli.local;

import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import spsr.core.Field;
import spsr.core.Request;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.json.JsonMapper;

/** Prints the fields as JSON. The build of the Python package makes its keywords from them. */
public final class FieldList {
    /** @param commands those of {@code clean}, {@code detect} and {@code apply} whose help lists the field */
    private record Entry(
            String name,
            Field.Type type,
            String description,
            String whenAbsent,
            List<String> choices,
            List<String> commands) {}

    private FieldList() {}

    public static void main(String[] arguments) {
        List<CommandSpec> commands = List.of(
                new CommandLine(new CleanCommand()).getCommandSpec(),
                new CommandLine(new DetectCommand()).getCommandSpec(),
                new CommandLine(new ApplyCommand()).getCommandSpec());
        List<Entry> entries = Request.fields().stream()
                .map(field -> new Entry(
                        field.name(),
                        field.type(),
                        field.description(),
                        field.whenAbsent(),
                        field.choices(),
                        commands.stream()
                                .filter(command -> offers(command, field))
                                .map(CommandSpec::name)
                                .toList()))
                .toList();
        System.out.println(JsonMapper.shared()
                .writer()
                .with(JsonWriteFeature.ESCAPE_NON_ASCII)
                .writeValueAsString(entries));
    }

    private static boolean offers(CommandSpec command, Field field) {
        return command.options().stream()
                .anyMatch(option -> !option.hidden() && Objects.equals(option.longestName(), field.flag()));
    }
}
