package spsr.cli.client;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import spsr.cli.terminal.Row;
import spsr.core.Progress;
import tools.jackson.databind.JsonNode;

/** A job as the service last described it. Fields that a later release adds are ignored. */
public record RemoteJob(JsonNode json) {
    public String id() {
        return json.path("id").asString("");
    }

    public String status() {
        return json.path("status").asString("");
    }

    public boolean isCompleted() {
        return status().equals("COMPLETED");
    }

    public boolean isActive() {
        return status().equals("QUEUED") || status().equals("EXECUTING");
    }

    public List<String> results() {
        return List.copyOf(json.path("results").propertyNames());
    }

    void showOn(Row row) {
        Map<String, Number> numbers = new HashMap<>();
        json.path("parameters").forEachEntry((name, value) -> {
            if (value.isNumber()) {
                numbers.put(name, value.numberValue());
            }
        });
        row.plan(numbers);
        JsonNode progress = json.path("progress");
        if (status().equals("QUEUED")) {
            row.stage("queued as job " + id());
        } else if (isActive()) {
            row.stage(text(progress, "stage").orElse("running"));
            if (progress.path("iteration").asInt(0) > 0) {
                row.show(new Progress(
                        progress.path("iteration").asInt(),
                        progress.path("residualRatio").asDouble(Double.NaN),
                        progress.path("l1Norm").asDouble(Double.NaN),
                        progress.path("fluxChange").asDouble(Double.NaN)));
            }
        }
        json.path("warnings").forEach(warning -> row.warning(warning.asString("")));
    }

    static Optional<String> text(JsonNode object, String name) {
        return object.path(name).stringValueOpt().filter(text -> !text.isBlank());
    }
}
