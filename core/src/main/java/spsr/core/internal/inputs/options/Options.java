package spsr.core.internal.inputs.options;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import spsr.core.BadInputException;
import spsr.core.Field;

/** The options of one request, checked. An empty value counts as absent, because that is how forms send one. */
public final class Options {
    private static final List<Field> FIELDS = Stream.of(
                    InputOptions.ALL,
                    CalibrationOptions.ALL,
                    SolverOptions.ALL,
                    SourceOptions.ALL,
                    SetupOptions.ALL,
                    PolarisationOptions.ALL,
                    DetectionOptions.ALL,
                    PictureOptions.ALL)
            .flatMap(List::stream)
            .toList();

    private final Map<String, Object> given = new HashMap<>();

    private Options() {}

    public static Options parse(Map<String, String> texts) {
        return parse(Map.of(), texts);
    }

    /** Also checks the file parts, given the number of files in each. A refusal holds every fault, by field name. */
    public static Options parse(Map<String, Integer> parts, Map<String, String> texts) {
        Options options = new Options();
        Faults faults = new Faults();
        new TreeMap<>(parts).forEach((name, files) -> faults.attempt(() -> checkPart(name, files)));
        new TreeMap<>(texts)
                .forEach((name, text) -> faults.attempt(() -> option(name))
                        .filter(_ -> !text.isBlank())
                        .flatMap(option -> faults.attempt(() -> option.parse(name, text)))
                        .ifPresent(value -> options.given.put(name, value)));
        faults.raise();
        return options;
    }

    private static Option<?> option(String name) {
        if (field(name) instanceof Option<?> option) {
            return option;
        }
        throw new BadInputException(
                name, "Text was sent where a file is expected.", "With curl, write -F " + name + "=@FILE.");
    }

    private static Field.Type checkPart(String name, int files) {
        Field.Type type = field(name).type();
        if (type != Field.Type.FILE && type != Field.Type.FILES) {
            throw new BadInputException(name, "A file was sent where a value is expected.", "Send the value itself.");
        }
        if (type == Field.Type.FILE && files > 1) {
            throw new BadInputException(name, files + " files were sent.", "Send one.");
        }
        return type;
    }

    public static List<Field> fields() {
        return FIELDS;
    }

    /** The name may end in a band's. */
    public static Field field(String name) {
        String plain = name.split("\\.", 2)[0];
        Field found = FIELDS.stream()
                .filter(field -> field.name().equals(plain))
                .findAny()
                .orElseThrow(() -> new BadInputException(
                        name,
                        "There is no field " + Option.quoted(name) + ".",
                        "The nearest known name is '" + nearest(plain) + "'."));
        var _ = BandedName.parse(name);
        return found;
    }

    /** The value that was given, else the constant default, else nothing. */
    public <T> Optional<T> find(Option<T> option) {
        @SuppressWarnings("unchecked") // the option itself parsed it
        T value = (T) given.get(option.name());
        return Optional.ofNullable(value == null ? option.fallback() : value);
    }

    /** The value of an option that has a constant default. */
    public <T> T get(Option<T> option) {
        return find(option).orElseGet(() -> Objects.requireNonNull(option.fallback(), option.name()));
    }

    /** These options, with one more as if it had been given. */
    public <T> Options with(Option<T> option, T value) {
        Options more = new Options();
        more.given.putAll(given);
        more.given.put(option.name(), Objects.requireNonNull(value));
        return more;
    }

    public boolean isGiven(Option<?> option) {
        return given.containsKey(option.name());
    }

    static String nearest(String name) {
        String typed = name.substring(0, Math.min(name.length(), 60)).toLowerCase(Locale.ROOT);
        return FIELDS.stream()
                .map(Field::name)
                .min(Comparator.comparingDouble(known -> distance(typed, known.toLowerCase(Locale.ROOT))))
                .orElseThrow();
    }

    /** A name cut short, such as "fwhm", is nearer than any misspelling. */
    private static double distance(String typed, String known) {
        int edits = LevenshteinDistance.getDefaultInstance().apply(typed, known);
        return known.startsWith(typed) ? edits / 100.0 : edits;
    }
}
