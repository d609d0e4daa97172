package spsr.core.internal.formats.tables;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import spsr.core.internal.formats.files.Input;

/** The answer to a script of SIMBAD's, whose sections echo the script and its messages, and then give the data. */
final class SimbadScript {
    private static final Pattern SECTION = Pattern.compile("(?m)^::(script|console|error|data):{4,}+\\s*+");
    private static final int MAX_PREFACE_BYTES = 1 << 23;
    private static final Pattern FORMAT =
            Pattern.compile("(?im)^\\s*+format\\s++obj\\w*+[^\"]{0,80}((?:\"[^\"]*+\"\\s*+\\+?\\s*+)++)");
    private static final Pattern FIELD = Pattern.compile("%-?\\d*+([A-Z_]++)(?:\\(([^)]*+)\\))?");

    private SimbadScript() {}

    /** Makes such a file read as its data alone: a VOTable, or rows under a header that is made from the script's format. */
    static void unwrap(Input input) throws IOException {
        String preface;
        try (InputStream in = input.peek()) {
            if (!SECTION.matcher(new String(input.head(), StandardCharsets.ISO_8859_1))
                    .find()) {
                return;
            }
            preface = new String(in.readNBytes(MAX_PREFACE_BYTES), StandardCharsets.ISO_8859_1);
        }
        Map<String, Integer> ends = new HashMap<>();
        SECTION.matcher(preface).results().forEach(section -> ends.putIfAbsent(section.group(1), section.end()));
        Integer data = ends.get("data");
        if (data == null) {
            throw input.refuse(
                    "is the answer to a script of SIMBAD's, with no data.", "Read its errors, and run it again.");
        } else if (ends.containsKey("error")) {
            input.warn("reports errors, so the objects that SIMBAD did not find are not in it.");
        }
        String script = preface.substring(0, data);
        // The blank lines keep the numbers by which a refusal names the rows.
        String blank = "\n".repeat((int) Math.max(0, script.lines().count() - 1));
        input.replaceStart(data, preface.startsWith("<", data) ? "" : blank + header(script) + "\n");
    }

    private static String header(String script) {
        Matcher format = FORMAT.matcher(script);
        String row = !format.find()
                ? ""
                : format.group(1)
                        .strip()
                        .replaceAll("\"\\s*+\\+?\\s*+\"|\"|\\\\n", "")
                        .replace("\\t", "\t");
        return FIELD.matcher(row)
                .replaceAll(field -> Matcher.quoteReplacement(
                        switch (field.group(1)) {
                            case "COO" -> coordinates(Objects.requireNonNullElse(field.group(2), ""));
                            case "IDLIST", "MAIN_ID", "OBJECT" -> "name";
                            default -> field.group(1);
                        }));
    }

    /** The options are the notation, the parts, the frame, the epoch and the equinox, as in d;A D;FK4;B1950;1950. */
    private static String coordinates(String options) {
        List<String> all = List.of(options.split(";", -1));
        String parts = all.stream()
                .filter(option -> option.matches("\\W*+[AD]\\b.*"))
                .findFirst()
                .orElse("A D");
        String year = all.getLast().strip().matches("\\d{4}") && options.contains("FK")
                ? all.getLast().strip()
                : options.contains("FK4") ? "1950" : "";
        List<String> names = options.contains("GAL")
                ? List.of("glon", "glat")
                : options.contains("ECL") ? List.of("elon", "elat") : List.of("ra", "dec");
        return parts.replaceAll("\\bD\\b", names.getLast() + year).replaceAll("\\bA\\b", names.getFirst() + year);
    }
}
