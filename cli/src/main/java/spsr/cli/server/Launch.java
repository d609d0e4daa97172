package spsr.cli.server;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import picocli.CommandLine;
import spsr.api.access.Access;
import spsr.api.access.SocketOwner;
import spsr.api.jobs.OwnJobs;
import spsr.common.SettingException;

/** Starts a process of the service, and on a signal stops it in order: jobs are handed back before the servers go. */
final class Launch {
    private final Role role;
    private final List<String> arguments = new ArrayList<>();
    private volatile @Nullable ConfigurableApplicationContext context;
    private @Nullable String token;

    Launch(Role role, @Nullable Integer port, @Nullable String address) {
        this.role = role;
        if (port != null) {
            arguments.add("--server.port=" + port);
        }
        if (address != null) {
            arguments.add("--server.address=" + address);
        }
    }

    /** What a process does once it has started. It gives the exit status. */
    @FunctionalInterface
    interface Work {
        int run(ApplicationContext started) throws IOException, InterruptedException;
    }

    /** Runs the service, and returns only when the start fails. */
    int run(CommandLine command, Servers servers) throws IOException, InterruptedException {
        return run(command, servers, started -> {
            announce(command.getOut(), started.getEnvironment(), servers);
            Thread.currentThread().join();
            return CommandLine.ExitCode.OK;
        });
    }

    int run(CommandLine command, Servers servers, Work work) throws IOException, InterruptedException {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(servers), "shutdown"));
        ApplicationContext started;
        try {
            started = start(servers);
        } catch (RuntimeException failure) {
            RuntimeException explained = StartupFailures.explain(failure);
            if (!(explained instanceof SettingException)) {
                throw servers.explain(explained);
            }
            command.getErr().println("spsr " + role.profile() + ": " + explained.getMessage());
            return CommandLine.ExitCode.USAGE;
        }
        return work.run(started);
    }

    private ApplicationContext start(Servers servers) {
        SpringApplication application = new SpringApplication(role.sources());
        application.setAdditionalProfiles(Stream.concat(servers.profiles().stream(), Stream.of(role.profile()))
                .distinct()
                .toArray(String[]::new));
        application.setRegisterShutdownHook(false);
        ApplicationContextInitializer<ConfigurableApplicationContext> preparation = starting -> {
            prepare(starting.getEnvironment(), servers);
            context = starting;
        };
        application.addInitializers(preparation);
        return application.run(arguments.toArray(String[]::new));
    }

    private void prepare(ConfigurableEnvironment settings, Servers servers) {
        try {
            if (role == Role.WORKER) {
                // A worker has only the actuator's port, even where it shares its environment with an API.
                settings.getPropertySources().addFirst(new MapPropertySource("worker", Map.of("server.port", -1)));
            } else if (role != Role.ORPHANS) {
                if (Access.of(settings).isOwnerOnly() && !SocketOwner.isKnown()) {
                    makeToken(settings);
                }
                requireFreePort(settings);
            }
            settings.getPropertySources().addFirst(new MapPropertySource("servers", servers.prepare(settings)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void makeToken(ConfigurableEnvironment settings) {
        token = UUID.randomUUID().toString();
        settings.getPropertySources()
                .addFirst(new MapPropertySource("token", Map.of("spsr.auth.tokens", OwnJobs.ANONYMOUS + ":" + token)));
    }

    /** Tomcat would find out too, but only after the database has started. */
    private static void requireFreePort(Environment settings) throws IOException {
        int port = Binder.get(settings).bind("server.port", Integer.class).get();
        if (port < 0 || port > 65_535) {
            throw new SettingException("--port", "(SERVER_PORT) must be from 0 to 65535.");
        }
        String address = settings.getRequiredProperty("server.address");
        try (ServerSocket socket = new ServerSocket()) {
            socket.bind(new InetSocketAddress(address, port));
        } catch (BindException e) {
            throw String.valueOf(e.getMessage()).contains("in use")
                    ? StartupFailures.portInUse(port, "--port")
                    : new IOException("Cannot listen on %s, port %d: %s.".formatted(address, port, e.getMessage()), e);
        }
    }

    private void announce(PrintWriter out, Environment settings, Servers servers) {
        if (role != Role.SERVE) {
            out.println("The actuator is at "
                    + url(settings, "management.server.address", "local.management.port")
                    + "/actuator");
        }
        if (token != null) {
            out.println(
                    "This system cannot tell who connects, so requests need this token until the next start: " + token);
            out.println("Paste it into the web page, or give curl -H 'Authorization: Bearer TOKEN'.");
        }
        out.println(
                role == Role.WORKER
                        ? "SPSR is waiting for jobs"
                        : "SPSR is listening on " + url(settings, "server.address", "local.server.port")
                                + settings.getProperty("server.servlet.context-path", ""));
        servers.remarks().forEach(out::println);
        out.flush();
    }

    private static String url(Environment settings, String addressSetting, String portSetting) {
        String address = settings.getProperty(addressSetting, "127.0.0.1");
        String host = Set.of("127.0.0.1", "0.0.0.0", "::").contains(address)
                ? "localhost"
                : address.contains(":") ? "[" + address + "]" : address;
        return "http://" + host + ":" + settings.getProperty(portSetting);
    }

    private void stop(Servers servers) {
        try {
            if (context != null) {
                context.close();
            }
            servers.release();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
