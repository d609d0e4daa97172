package spsr.api.submission;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import spsr.common.store.StoredFile;
import tools.jackson.databind.json.JsonMapper;

/** A submission as it arrived: its options, and its files in their order. */
record Form(Map<String, String> options, List<Source> sources) {
    /** Where one file of a part comes from. */
    sealed interface Source {
        String part();
    }

    record Upload(String part, String name, Path path, long bytes, String sha256) implements Source {}

    /** The text {@code job:ID} or {@code job:ID/NAME} in the place of a file. */
    record Reference(String part, String text) implements Source {}

    /** The same for the same request, whatever the order of its parts' names. */
    String fingerprint() {
        Map<String, List<String>> content = new TreeMap<>();
        options.forEach((name, value) -> content.put(name, List.of(value)));
        for (Source source : sources) {
            content.computeIfAbsent(source.part(), _ -> new ArrayList<>())
                    .add(
                            switch (source) {
                                case Upload upload -> upload.sha256();
                                case Reference reference -> reference.text();
                            });
        }
        return HexFormat.of()
                .formatHex(StoredFile.newDigest().digest(JsonMapper.shared().writeValueAsBytes(content)));
    }
}
