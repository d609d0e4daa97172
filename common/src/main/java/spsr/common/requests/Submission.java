package spsr.common.requests;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import spsr.common.store.StoredFile;
import spsr.core.BadInputException;
import tools.jackson.databind.json.JsonMapper;

/**
 * A submission as it arrived: its options, and its files in their order.
 *
 * @param faults of the parts that could not be read, which are refused along with whatever is wrong with the rest
 */
public record Submission(Map<String, String> options, List<Source> sources, List<BadInputException> faults) {
    /** Where one file of a part comes from. */
    public sealed interface Source {
        String part();
    }

    /** A local file, whose name is only ever shown. */
    public record Upload(String part, String name, Path path, long bytes, String sha256) implements Source {}

    /** The text {@code job:ID} or {@code upload:ID}, perhaps with a name after it, in the place of a file. */
    public record Reference(String part, String text) implements Source {
        public static boolean isOne(String text) {
            return text.startsWith(References.JOB) || text.startsWith(KeptFiles.SCHEME);
        }
    }

    List<Upload> uploads() {
        return sources.stream()
                .filter(Upload.class::isInstance)
                .map(Upload.class::cast)
                .toList();
    }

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
