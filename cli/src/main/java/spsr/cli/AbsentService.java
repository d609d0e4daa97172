package spsr.cli;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;
import picocli.CommandLine.Unmatched;

/** Stands for a subcommand that needs the service's jars, which pip installs only on request. */
@Command(description = AbsentService.REMEDY)
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class AbsentService implements Callable<Integer> {
    static final String REMEDY = "This needs the service: pip install the file spsr_serve-*.whl of the same build.";

    @Spec
    private CommandSpec command;

    @Unmatched
    List<String> ignored;

    static Object unlessInstalled(Supplier<Object> subcommand) {
        boolean installed = Main.class.getResource("/spsr/api/ApiConfiguration.class") != null;
        return installed ? subcommand.get() : new AbsentService();
    }

    @Override
    public Integer call() {
        command.commandLine().getErr().println(command.qualifiedName() + ": " + REMEDY);
        return ExitCode.SOFTWARE;
    }
}
