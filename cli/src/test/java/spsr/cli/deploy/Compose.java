package spsr.cli.deploy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import spsr.cli.terminal.Invocation;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.dataformat.yaml.YAMLMapper;

/** The services of the Compose file, as the project's start script has Compose resolve them in a folder. */
record Compose(JsonNode services) {
    static Compose resolveIn(Path folder) throws Exception {
        copyTo(folder);
        // Debian has Compose as a program of its own, and not as a command of docker.
        Path bin = Files.createDirectories(folder.resolve("bin"));
        Files.setPosixFilePermissions(
                Files.writeString(
                        bin.resolve("docker"),
                        "#!/bin/sh\nshift; exec " + Oracles.program("docker-compose") + " \"$@\"\n"),
                PosixFilePermissions.fromString("rwx------"));
        ProcessBuilder script = Invocation.process(folder.resolve("compose"), "config");
        script.environment().keySet().retainAll(Set.of("PATH"));
        script.environment().merge("PATH", bin.toString(), (path, first) -> first + ":" + path);
        return new Compose(YAMLMapper.shared()
                .readTree(Invocation.of(script).succeeded().out())
                .get("services"));
    }

    static void copyTo(Path folder) throws IOException {
        for (String name : List.of("compose", "docker-compose.yml")) {
            Files.copy(
                    Oracles.ROOT.resolve(name),
                    Files.createDirectories(folder).resolve(name),
                    StandardCopyOption.REPLACE_EXISTING);
        }
    }

    Map<String, String> environment(String service) {
        Map<String, String> environment = new TreeMap<>();
        services.get(service).get("environment").forEachEntry((name, value) -> environment.put(name, value.asString()));
        return environment;
    }
}
