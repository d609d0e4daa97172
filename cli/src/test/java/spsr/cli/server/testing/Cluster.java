package spsr.cli.server.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.util.FileSystemUtils;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.core.testing.Oracles;

/**
 * An empty database, queue and bucket on real servers. The servers are started once, and stop when this JVM ends. Close
 * the cluster to kill the processes that it started.
 */
public final class Cluster implements AutoCloseable {
    private record Machines(Postgres postgres, Rabbit rabbit, S3Server s3) {}

    private static Machines shared;
    private static int count;

    private final Machines machines;
    private final String name;
    private final List<Node> nodes = new ArrayList<>();

    private Cluster(Machines machines, String name) {
        this.machines = machines;
        this.name = name;
    }

    public static synchronized Cluster start() throws Exception {
        Oracles.require(Files.isExecutable(Rabbit.SERVER), "Debian's rabbitmq-server");
        if (shared == null) {
            shared = startServers();
        }
        String name = "spsr" + ++count;
        shared.postgres().sql("postgres").sql("create database " + name).update();
        return new Cluster(shared, name);
    }

    private static Machines startServers() throws Exception {
        Path folder = Files.createTempDirectory("spsr-cluster");
        Rabbit rabbit = new Rabbit(folder.resolve("rabbit"));
        Postgres postgres = new Postgres(folder.resolve("postgres"));
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            try {
                rabbit.stop();
                postgres.stop();
                FileSystemUtils.deleteRecursively(folder);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }));
        rabbit.launch();
        postgres.start();
        S3Server s3 = new S3Server(folder.resolve("s3"));
        s3.start();
        rabbit.awaitReady();
        return new Machines(postgres, rabbit, s3);
    }

    /** What {@code spsr api} and {@code spsr worker} need. The map may be changed. */
    public Map<String, String> environment() {
        Map<String, String> variables = new HashMap<>();
        variables.put("SPRING_DATASOURCE_URL", postgres().url(name));
        variables.put("SPRING_DATASOURCE_USERNAME", EmbeddedPostgres.USER);
        variables.put("SPRING_DATASOURCE_PASSWORD", postgres().password());
        variables.put("SPRING_RABBITMQ_HOST", "127.0.0.1");
        variables.put("SPRING_RABBITMQ_PORT", String.valueOf(rabbit().port()));
        variables.put("SPRING_RABBITMQ_USERNAME", Rabbit.USER);
        variables.put("SPRING_RABBITMQ_PASSWORD", Rabbit.PASSWORD);
        variables.put("SPSR_QUEUE", queue());
        variables.put("SPSR_S3_ENDPOINT", s3().endpoint().toString());
        variables.put("SPSR_S3_REGION", S3Server.REGION);
        variables.put("SPSR_S3_ACCESS_KEY", S3Server.ACCESS_KEY);
        variables.put("SPSR_S3_SECRET_KEY", S3Server.SECRET_KEY);
        variables.put("SPSR_S3_BUCKET", name);
        variables.put("SPSR_S3_CREATE_BUCKET", "true");
        variables.put("SPSR_SCRATCH_DIR", scratch().toString());
        return variables;
    }

    public Node api(Map<String, String> settings) throws IOException {
        return launch(Node.command("api"), settings);
    }

    public Node worker(Map<String, String> settings) throws IOException {
        return launch(Node.command("worker"), settings);
    }

    public Node launch(List<String> command, Map<String, String> settings) throws IOException {
        Map<String, String> variables = environment();
        variables.putAll(settings);
        nodes.add(new Node(command, variables));
        return nodes.getLast();
    }

    public List<String> secrets() {
        return List.of(postgres().password(), Rabbit.PASSWORD, S3Server.ACCESS_KEY, S3Server.SECRET_KEY);
    }

    /** What all of its processes have printed. */
    public String logs() {
        return nodes.stream().map(Node::log).collect(Collectors.joining());
    }

    public Postgres postgres() {
        return machines.postgres();
    }

    public Rabbit rabbit() {
        return machines.rabbit();
    }

    public S3Server s3() {
        return machines.s3();
    }

    public String queue() {
        return name + ".jobs";
    }

    public JdbcClient sql() {
        return postgres().sql(name);
    }

    /** As when an address leads to a standby for a while: a session that begins then stays read-only. */
    public void readOnly(boolean on) {
        JdbcClient admin = postgres().sql("postgres");
        admin.sql("alter database " + name + " set default_transaction_read_only = " + on)
                .update();
        if (on) {
            dropConnections();
        }
    }

    /** Gives the copy's URL. Nothing may be using the database. */
    public String copyTheDatabase() {
        postgres()
                .sql("postgres")
                .sql("create database %1$s_copy template %1$s".formatted(name))
                .update();
        return postgres().url(name + "_copy");
    }

    public void dropConnections() {
        postgres()
                .sql("postgres")
                .sql("select pg_terminate_backend(pid) from pg_stat_activity where datname = ?")
                .param(name)
                .query()
                .listOfRows();
    }

    public Connection connect() throws SQLException {
        return DriverManager.getConnection(
                postgres().url(name), EmbeddedPostgres.USER, postgres().password());
    }

    /** The folder in which the S3 server keeps the bucket. */
    public Path bucket() {
        return s3().folder(name);
    }

    public Path scratch() {
        return bucket().getParent().resolveSibling("scratch-" + name);
    }

    /** The keys of the jobs' objects. */
    public List<String> objects() {
        return Folders.files(bucket(), "jobs/");
    }

    @Override
    public void close() {
        nodes.forEach(Node::kill);
    }
}
