package spsr.cli;

import java.util.List;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;
import spsr.cli.demo.DemoCommand;
import spsr.cli.local.ApplyCommand;
import spsr.cli.local.CleanCommand;
import spsr.cli.local.CollectCommand;
import spsr.cli.local.DetectCommand;
import spsr.cli.server.ApiCommand;
import spsr.cli.server.OrphansCommand;
import spsr.cli.server.ServeCommand;
import spsr.cli.server.WorkerCommand;
import spsr.cli.survey.SurveyCommand;
import spsr.cli.terminal.Failures;
import spsr.cli.trial.CompareCommand;
import spsr.cli.trial.ScoreCommand;
import spsr.cli.trial.SimulateCommand;
import spsr.core.Spsr;

/** The {@code spsr} command. */
public final class Main {
    private record Subcommand(String name, Supplier<Object> create) {}

    // Lambdas, because a constructor reference would load its class, and with it Spring, for every command.
    private static final List<Subcommand> SUBCOMMANDS = List.of(
            new Subcommand("demo", () -> AbsentService.unlessInstalled(() -> new DemoCommand())),
            new Subcommand("clean", () -> new CleanCommand()),
            new Subcommand("detect", () -> new DetectCommand()),
            new Subcommand("survey", () -> new SurveyCommand()),
            new Subcommand("apply", () -> new ApplyCommand()),
            new Subcommand("collect", () -> new CollectCommand()),
            new Subcommand("simulate", () -> new SimulateCommand()),
            new Subcommand("score", () -> new ScoreCommand()),
            new Subcommand("compare", () -> new CompareCommand()),
            new Subcommand("serve", () -> AbsentService.unlessInstalled(() -> new ServeCommand())),
            new Subcommand("api", () -> AbsentService.unlessInstalled(() -> new ApiCommand())),
            new Subcommand("worker", () -> AbsentService.unlessInstalled(() -> new WorkerCommand())),
            new Subcommand("orphans", () -> AbsentService.unlessInstalled(() -> new OrphansCommand())),
            new Subcommand("help", () -> new CommandLine.HelpCommand()));

    private static final Pattern UNKNOWN_AFTER_LIST = Pattern.compile("Unknown option: '(.*?)'; Expected parameter");

    private Main() {}

    public static void main(String[] arguments) {
        // picocli would open every jar in search of Groovy.
        System.setProperty("picocli.disable.closures", "true");
        CommandLine command = commandLine(arguments);
        try {
            System.exit(command.execute(arguments));
        } catch (OutOfMemoryError e) {
            System.exit(Failures.report(e, command));
        }
    }

    /** The parser for these arguments. It holds only the subcommand that they name, if they name one. */
    public static CommandLine commandLine(String... arguments) {
        CommandSpec root = CommandSpec.create().name("spsr");
        root.usageMessage()
                .description("Removes point sources from CMB maps, and measures their fluxes.")
                .synopsisSubcommandLabel("COMMAND")
                .footer("%nStart with 'spsr demo'. 'spsr COMMAND --help' explains each flag."
                        + "%nAfter 'spsr store-classes', the service starts sooner."
                        + "%nExit status: 0 done, 2 bad input or usage, 1 anything else.");
        root.addOption(OptionSpec.builder("-V", "--version")
                .versionHelp(true)
                .description("Show the version.")
                .build());
        root.versionProvider(() -> new String[] {"spsr " + Spsr.version()});
        addHelp(root);

        CommandLine command = new CommandLine(root);
        for (Subcommand subcommand : needed(arguments)) {
            CommandLine added = new CommandLine(subcommand.create().get());
            addHelp(added.getCommandSpec());
            command.addSubcommand(subcommand.name(), added);
        }
        return command.setExpandAtFiles(false)
                .setUnmatchedOptionsAllowedAsOptionParameters(false)
                .setUsageHelpWidth(100)
                .setUsageHelpLongOptionsMaxWidth(30)
                .setParameterExceptionHandler((mistake, _) -> refuseUsage(mistake))
                .setExecutionExceptionHandler((failure, failed, _) -> Failures.report(failure, failed));
    }

    private static List<Subcommand> needed(String... arguments) {
        for (Subcommand subcommand : SUBCOMMANDS) {
            if (arguments.length > 0 && subcommand.name().equals(arguments[0]) && !arguments[0].equals("help")) {
                return List.of(subcommand);
            }
        }
        return SUBCOMMANDS;
    }

    private static void addHelp(CommandSpec spec) {
        if (spec.findOption("--help") == null) {
            spec.addOption(OptionSpec.builder("-h", "--help")
                    .usageHelp(true)
                    .description("Show this help.")
                    .build());
        }
    }

    private static int refuseUsage(ParameterException thrown) {
        CommandLine command = thrown.getCommandLine();
        // After a flag that takes a list, picocli blames that flag for an unknown one, and suggests nothing.
        Matcher unknown = UNKNOWN_AFTER_LIST.matcher(String.valueOf(thrown.getMessage()));
        ParameterException mistake =
                unknown.lookingAt() ? new UnmatchedArgumentException(command, List.of(unknown.group(1))) : thrown;
        String name = command.getCommandSpec().qualifiedName();
        command.getErr().println(name + ": " + mistake.getMessage());
        UnmatchedArgumentException.printSuggestions(mistake, command.getErr());
        if (command.getParent() == null) {
            command.usage(command.getErr());
        } else {
            command.getErr().println("See '" + name + " --help'.");
        }
        return CommandLine.ExitCode.USAGE;
    }
}
