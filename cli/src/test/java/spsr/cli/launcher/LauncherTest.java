package spsr.cli.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.terminal.Invocation;
import spsr.core.testing.Oracles;

/** The script's own decisions, in a checkout whose Maven and Java only record how they were called. */
class LauncherTest {
    @TempDir
    private Path folder;

    private Path checkout;
    private Path source;

    @BeforeEach
    void makeCheckout() throws IOException {
        checkout = folder.resolve("a checkout");
        source = write(checkout.resolve("core/src/main/A.java"), "");
        write(checkout.resolve("cli/pom.xml"), "");
        Files.copy(Oracles.ROOT.resolve("spsr"), checkout.resolve("spsr"), StandardCopyOption.COPY_ATTRIBUTES);
        write(folder.resolve("a jdk/release"), "IMPLEMENTOR=\"Any\"\nJAVA_VERSION=\"25.0.1\"\n");
        write(folder.resolve("a jdk/bin/javac"), "");
        write(folder.resolve("a jdk/bin/java"), "#!/bin/sh\nprintf '%s\\n' $$ \"$@\"\n");
        write(folder.resolve("bin/mvn"), """
                #!/bin/sh
                echo "$JAVA_HOME" >>../builds
                [ ! -e ../broken ] || { echo "[ERROR] A.java is wrong"; exit 1; }
                [ ! -e ../slow ] || sleep 1
                mkdir -p cli/target/lib && touch cli/target/lib/spsr-cli.jar
                """);
    }

    @Test
    void itBuildsOnFirstUseAndThenOnlyAfterAChange() throws Exception {
        Invocation.of(launcher()).succeeded();
        assertThat(Invocation.of(launcher()).succeeded().err()).isEmpty();
        assertThat(builds()).containsExactly(folder.resolve("a jdk").toString());

        Files.setLastModifiedTime(source, FileTime.from(Instant.now().plusSeconds(60)));
        Invocation.of(launcher()).succeeded();
        assertThat(builds()).hasSize(2);
    }

    @Test
    void twoThatStartAtOnceBuildOnce() throws Exception {
        write(folder.resolve("slow"), "");
        Process other = launcher().start();
        Invocation.of(launcher()).succeeded();
        assertThat(other.waitFor()).isZero();
        assertThat(builds()).hasSize(1);
    }

    @Test
    void aKilledBuildDoesNotBlockTheNext() throws Exception {
        Process dead = new ProcessBuilder("true").start();
        dead.waitFor();
        Files.createDirectories(checkout.resolve("target"));
        Files.createSymbolicLink(checkout.resolve("target/build.lock"), Path.of(Long.toString(dead.pid())));
        Invocation.of(launcher()).succeeded();
        assertThat(builds()).hasSize(1);
    }

    @Test
    void aFailedBuildShowsItsErrorsAndRunsNothing() throws Exception {
        write(folder.resolve("broken"), "");
        Invocation failed = Invocation.of(launcher());
        assertThat(failed.status()).isEqualTo(1);
        assertThat(failed.err()).contains("A.java is wrong", "build.log");
        assertThat(failed.out()).isEmpty();
    }

    @Test
    void aJarThatMavenReplacedGetsItsClassesStoredOnce() throws Exception {
        write(folder.resolve("a jdk/bin/java"), """
                #!/bin/sh
                for flag; do
                  case $flag in
                    -XX:DumpLoadedClassList=*) echo java/lang/Object >"${flag#*=}" ;;
                    -Xshare:dump) dump=yes ;;
                    -XX:SharedArchiveFile=*) store=${flag#*=} ;;
                  esac
                done
                [ -z "$dump" ] || { sleep 1; echo classes >"$store"; echo stored >>"${0%/*}/dumps"; }
                echo "$@"
                """);
        ProcessBuilder clean = launcher();
        clean.command().add("clean");
        Invocation.of(clean).succeeded();
        write(checkout.resolve("cli/target/lib/spsr-cli.jar"), "from mvn verify");

        assertThat(Invocation.of(clean).succeeded().out()).contains("-XX:SharedArchiveFile=");
        assertThat(Invocation.of(clean).succeeded().out()).contains("-XX:SharedArchiveFile=");
        assertThat(folder.resolve("a jdk/bin/dumps")).hasContent("stored\nstored");
        assertThat(builds()).hasSize(1);
    }

    @Test
    void javaTakesOverTheProcessWithTheArgumentsUnchanged() throws Exception {
        Path out = folder.resolve("out");
        ProcessBuilder builder = launcher().redirectOutput(out.toFile());
        builder.command().addAll(List.of("a b", "", "*"));
        builder.environment().put("SPSR_JAVA_OPTS", "-Xmx3g -XX:+UseSerialGC");
        Process process = builder.start();
        assertThat(process.waitFor()).isZero();
        assertThat(Files.readAllLines(out))
                .startsWith(Long.toString(process.pid()), "--add-modules", "jdk.incubator.vector")
                .containsSequence("-Xmx3g", "-XX:+UseSerialGC", "-jar")
                .doesNotContain("-XX:+UseG1GC")
                .endsWith("a b", "", "*");
    }

    @Test
    void anOlderJavaHomeIsPassedOverForAJdk25OnThePath() throws Exception {
        write(folder.resolve("old/release"), "JAVA_VERSION=\"17.0.15\"\n");
        write(folder.resolve("old/bin/javac"), "");
        Files.createSymbolicLink(folder.resolve("bin/java"), folder.resolve("a jdk/bin/java"));
        ProcessBuilder builder = launcher();
        builder.environment().put("JAVA_HOME", folder.resolve("old").toString());
        Invocation.of(builder).succeeded();
        assertThat(builds()).containsExactly(folder.resolve("a jdk").toString());
    }

    private ProcessBuilder launcher() {
        ProcessBuilder builder = Invocation.process(checkout.resolve("spsr"));
        builder.environment().put("JAVA_HOME", folder.resolve("a jdk").toString());
        builder.environment().put("PATH", folder.resolve("bin") + ":" + System.getenv("PATH"));
        return builder;
    }

    private List<String> builds() throws IOException {
        return Files.readAllLines(folder.resolve("builds"));
    }

    private static Path write(Path file, String text) throws IOException {
        Files.createDirectories(file.getParent());
        Files.writeString(file, text);
        return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    }
}
