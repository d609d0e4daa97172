package spsr.cli.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.marcnuri.helm.Helm;
import com.marcnuri.helm.TemplateCommand;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.dataformat.yaml.YAMLMapper;

/** The chart as Helm renders it for the release "sky". */
record Manifests(List<JsonNode> objects) {
    static Helm chart() {
        return new Helm(Oracles.ROOT.resolve("helm"));
    }

    static Manifests render(Map<String, Object> values) {
        TemplateCommand template = chart().template().withName("sky");
        values.forEach(template::set);
        return new Manifests(YAMLMapper.shared()
                .readerFor(JsonNode.class)
                .<JsonNode>readValues(template.call())
                .readAll());
    }

    List<String> kinds() {
        return objects.stream().map(object -> object.path("kind").asString()).toList();
    }

    JsonNode get(String kind, String name) {
        return objects.stream()
                .filter(object -> object.path("kind").asString().equals(kind)
                        && object.at("/metadata/name").asString().equals(name))
                .findAny()
                .orElseThrow(() -> new AssertionError("There is no " + kind + " " + name));
    }

    JsonNode pod(String role) {
        return get("Deployment", "sky-spsr-" + role).at("/spec/template");
    }

    JsonNode container(String role) {
        return pod(role).at("/spec/containers/0");
    }

    /** What the kubelet would give the container. */
    Map<String, String> environment(String role) {
        Map<String, String> environment = new TreeMap<>();
        for (JsonNode variable : container(role).get("env")) {
            JsonNode reference = variable.at("/valueFrom/secretKeyRef");
            environment.put(
                    variable.get("name").asString(),
                    reference.isMissingNode() ? variable.get("value").stringValue() : secret(reference));
        }
        return environment;
    }

    private String secret(JsonNode reference) {
        JsonNode data = get("Secret", reference.get("name").asString()).get("data");
        return new String(
                Base64.getDecoder()
                        .decode(data.get(reference.get("key").asString()).asString()),
                UTF_8);
    }
}
