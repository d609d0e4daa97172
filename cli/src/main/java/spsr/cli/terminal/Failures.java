package spsr.cli.terminal;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import spsr.core.BadInputException;
import spsr.core.Field;
import spsr.core.Request;

/** Turns what a command threw into a message and an exit status. Only a bug shows a stack trace. */
public final class Failures {
    private Failures() {}

    public static int report(Exception failure, CommandLine command) {
        String text = describe(failure);
        if (failure instanceof BadInputException bad) {
            text = flagOrPart(bad.part(), command.getCommandSpec()) + ": "
                    + withFlags(bad.reason() + "\n  " + bad.remedy(), command.getCommandSpec());
        }
        command.getErr().println(command.getCommandSpec().qualifiedName() + ": " + text);
        if (!(failure instanceof BadInputException
                || failure instanceof IOException
                || failure instanceof UncheckedIOException)) {
            failure.printStackTrace(command.getErr());
        }
        command.getErr().flush();
        return failure instanceof BadInputException ? ExitCode.USAGE : ExitCode.SOFTWARE;
    }

    /** One line. The JDK's file errors hold only the path, so this adds what went wrong. */
    public static String describe(Throwable failure) {
        return switch (failure) {
            case UncheckedIOException wrapper -> describe(Objects.requireNonNull(wrapper.getCause()));
            case NoSuchFileException missing -> missing.getFile() + " does not exist.";
            case AccessDeniedException denied -> denied.getFile() + ": permission denied.";
            case FileAlreadyExistsException present -> present.getFile() + " is in the way.";
            default -> Objects.requireNonNullElseGet(failure.getMessage(), failure::toString);
        };
    }

    /** Rewrites names such as fwhmArcmin as the command's flags. Names that are plain words are left as prose. */
    public static String withFlags(String text, CommandSpec command) {
        String rewritten = text;
        for (Field field : Request.fields()) {
            if (!field.flag().equals("--" + field.name()) && command.findOption(field.flag()) != null) {
                rewritten = rewritten
                        .replace(field.name() + "=", field.flag() + " ")
                        .replaceAll("\\b" + field.name() + "\\b", field.flag());
            }
        }
        return rewritten;
    }

    private static String flagOrPart(String part, CommandSpec command) {
        return command.findOption("--" + part) != null ? "--" + part : withFlags(part, command);
    }
}
