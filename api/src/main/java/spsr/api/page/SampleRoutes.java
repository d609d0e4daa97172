package spsr.api.page;

import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;
import spsr.api.problem.Refusal;
import spsr.common.store.Scratch;
import spsr.core.Simulation;

/** A simulated sky to post as a job. Its seed is fixed, so the files of several API processes belong together. */
@RestController
class SampleRoutes {
    private static final Simulation SKY = Simulation.ofBand("K").nside(256).seed(1);
    private static final Map<String, String> FILES = new TreeMap<>(
            Map.of("map", "map.fits", "catalogue", "catalogue.csv", "noise", "noise.fits", "mask", "mask.fits"));
    private static final String TRUTH = "truth.csv";

    /** The file for each part of {@code POST /jobs}, and the value of each option. */
    record Sample(Map<String, String> files, Map<String, String> options) {}

    private final Scratch scratch;
    private Map<String, byte[]> contents = Map.of();

    SampleRoutes(Scratch scratch) {
        this.scratch = scratch;
    }

    @GetMapping("/sample")
    Sample sample() {
        return new Sample(
                FILES,
                new TreeMap<>(Map.of(
                        "name", "Simulated K-band sky",
                        "fwhmArcmin", Double.toString(SKY.fwhmArcmin()),
                        "frequencyGhz", Double.toString(SKY.frequencyGhz()))));
    }

    @GetMapping("/sample/{name}")
    ResponseEntity<byte[]> file(@PathVariable String name) throws IOException {
        if (!FILES.containsValue(name) && !name.equals(TRUTH)) {
            throw new Refusal(
                    HttpStatus.NOT_FOUND,
                    "The simulated sky has no such file.",
                    "Ask for one of " + String.join(", ", FILES.values()) + " and " + TRUTH + ".");
        }
        return ResponseEntity.ok()
                .contentType(MediaType.parseMediaType(name.endsWith(".csv") ? "text/csv" : "application/fits"))
                .body(contents().get(name));
    }

    private synchronized Map<String, byte[]> contents() throws IOException {
        if (contents.isEmpty()) {
            try (Scratch.Folder folder = scratch.newFolder()) {
                SKY.writeTo(folder.path());
                Map<String, byte[]> made = new HashMap<>();
                for (String name : FILES.values()) {
                    made.put(name, Files.readAllBytes(folder.path().resolve(name)));
                }
                made.put(TRUTH, Files.readAllBytes(folder.path().resolve(TRUTH)));
                contents = Map.copyOf(made);
            }
        }
        return contents;
    }
}
