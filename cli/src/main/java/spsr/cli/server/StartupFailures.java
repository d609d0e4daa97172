package spsr.cli.server;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Locale;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.web.server.PortInUseException;
import spsr.common.SettingException;

/** Finds, under the framework's wrappers, the one sentence that says why a start failed. */
final class StartupFailures {
    private StartupFailures() {}

    /** The environment variable of a setting. */
    static String variable(String setting) {
        return setting.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_");
    }

    /** A {@link SettingException} or an {@link UncheckedIOException} where the cause is known; else the failure. */
    static RuntimeException explain(RuntimeException failure) {
        RuntimeException best = failure;
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            best = switch (cause) {
                case SettingException setting -> setting;
                case UncheckedIOException io -> io;
                case PortInUseException port ->
                    new UncheckedIOException(portInUse(port.getPort(), "SERVER_PORT or MANAGEMENT_SERVER_PORT"));
                case BindException binding ->
                    new SettingException(
                            variable(binding.getName().toString()),
                            "has a value that cannot be read. A duration is written 30s or 7d, and a size 512MB or 4GB.");
                default -> best;
            };
        }
        return best;
    }

    static IOException portInUse(int port, String setting) {
        return new IOException(
                "Port %d is in use. Stop what listens there, or choose another with %s.".formatted(port, setting));
    }
}
