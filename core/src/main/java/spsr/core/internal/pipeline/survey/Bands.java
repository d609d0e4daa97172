package spsr.core.internal.pipeline.survey;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Request;
import spsr.core.internal.inputs.options.BandedName;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.SolverOptions;

/**
 * A request as one for each band. One that names no band has a single band, whose name is empty. A band's own field replaces the one for all bands.
 *
 * @param names in the order of their maps
 */
public record Bands(Request request, List<String> names) {
    private static final int MOST = 32;
    private static final String MAP = InputOptions.MAP.name();

    /** A step for one band. */
    @FunctionalInterface
    public interface Step<T> {
        T of(int band) throws IOException;
    }

    public boolean areNamed() {
        return !names.getFirst().isEmpty();
    }

    /** The name of a band's result among all of a run's. */
    public String within(int band, String file) {
        return areNamed() ? names.get(band) + "/" + file : file;
    }

    private static boolean areIn(Request request) {
        return fields(request).anyMatch(name -> !name.band().isEmpty());
    }

    public static Bands of(Request request) {
        if (!areIn(request)) {
            return new Bands(request, List.of(""));
        }
        List<String> names = Stream.concat(
                        fields(request).filter(name -> name.field().equals(MAP)), fields(request))
                .map(BandedName::band)
                .filter(band -> !band.isEmpty())
                .distinct()
                .toList();
        if (names.size() > MOST) {
            throw new BadInputException(MAP, "There are " + names.size() + " bands.", "Give at most " + MOST + ".");
        }
        Faults faults = new Faults();
        fields(request)
                .filter(name -> !name.band().isEmpty())
                .forEach(name -> faults.check(() -> check(name, names, request)));
        faults.raise();
        if (!request.files(MAP).isEmpty()
                && names.stream()
                        .noneMatch(band -> request.files(MAP + "." + band).isEmpty())) {
            throw new BadInputException(
                    MAP,
                    "Every band has a map of its own, so this one would not be used.",
                    "Name its band, as in map.K, or leave it out.");
        }
        return new Bands(request, names);
    }

    /** The request without the bands that have no map, if there are such bands and others too. */
    public static Optional<Request> withoutMapless(Request request) {
        Predicate<String> isMapless = field -> {
            String band = BandedName.parse(field).band();
            return !band.isEmpty()
                    && request.files(MAP).isEmpty()
                    && request.files(MAP + "." + band).isEmpty();
        };
        Map<String, List<InputFile>> files = new LinkedHashMap<>(request.parts());
        Map<String, String> options = new HashMap<>(request.options());
        boolean lostFiles = files.keySet().removeIf(isMapless);
        boolean lostOptions = options.keySet().removeIf(isMapless);
        return Optional.of(new Request(files, options, request.limits()))
                .filter(rest -> (lostFiles || lostOptions) && areIn(rest));
    }

    private static void check(BandedName name, List<String> names, Request request) {
        if (List.of(SolverOptions.TASK.name(), InputOptions.MERGE_RADIUS_ARCMIN.name())
                .contains(name.field())) {
            throw new BadInputException(
                    name.toString(), "All bands share one " + name.field() + ".", "Give it as " + name.field() + ".");
        }
        String first =
                names.stream().filter(name.band()::equalsIgnoreCase).findFirst().orElseThrow();
        if (!first.equals(name.band())) {
            throw new BadInputException(
                    name.toString(),
                    "The band's name differs from " + first + " only in case.",
                    "Spell it alike in every field, or rename one band.");
        }
        if (request.files(MAP).isEmpty() && request.files(MAP + "." + first).isEmpty()) {
            BandedName naming = fields(request)
                    .filter(each -> each.band().equals(first))
                    .findFirst()
                    .orElseThrow();
            throw new BadInputException(
                    MAP + "." + first,
                    "Band " + first + " is named by " + naming + ", but has no map.",
                    "Send one, or correct the band's name.");
        }
    }

    private static Stream<BandedName> fields(Request request) {
        return Stream.concat(
                        request.parts().keySet().stream(),
                        request.options().keySet().stream().sorted())
                .map(BandedName::parse);
    }

    /** One band's request, with some options in place of those that it lacks. */
    public Request request(int band, Map<String, String> defaults) {
        Map<String, List<InputFile>> files = ofBand(request.parts(), names.get(band));
        Map<String, String> options = ofBand(request.options(), names.get(band));
        options.values().removeIf(String::isBlank);
        defaults.forEach(options::putIfAbsent);
        return new Request(files, options, request.limits());
    }

    private static <T> Map<String, T> ofBand(Map<String, T> all, String band) {
        Map<String, T> chosen = new LinkedHashMap<>();
        Map<String, T> own = new HashMap<>();
        all.forEach((text, value) -> {
            BandedName name = BandedName.parse(text);
            if (name.band().isEmpty() || name.band().equals(band)) {
                (name.band().isEmpty() ? chosen : own).put(name.field(), value);
            }
        });
        chosen.putAll(own);
        return chosen;
    }

    /** Takes a step for every band. The refusal holds the faults of them all, and a shared field's only once. */
    public <T> List<T> each(Step<T> step) throws IOException {
        List<T> results = new ArrayList<>();
        Faults faults = new Faults();
        Set<String> said = new HashSet<>();
        for (int band = 0; band < names.size(); band++) {
            try {
                results.add(step.of(band));
            } catch (BadInputException refusal) {
                for (BadInputException fault : refusal.all()) {
                    BadInputException named = naming(band, fault);
                    if (said.add(named.part() + fault.reason())) {
                        faults.add(named);
                    }
                }
            }
        }
        faults.raise();
        return results;
    }

    /** Takes a step for one band, whose refusal names that band. */
    public <T> T in(int band, Step<T> step) throws IOException {
        try {
            return step.of(band);
        } catch (BadInputException refusal) {
            throw naming(band, refusal);
        }
    }

    /** The part is the field that the user gave, or would have to give. */
    private BadInputException naming(int band, BadInputException fault) {
        if (!areNamed()) {
            return fault;
        }
        String own = fault.part() + "." + names.get(band);
        boolean isField =
                Request.fields().stream().anyMatch(field -> field.name().equals(fault.part()));
        String part = isField && (isGiven(own) || !isGiven(fault.part())) ? own : fault.part();
        return fault.reworded(part, "Band " + names.get(band) + ": " + fault.reason());
    }

    private boolean isGiven(String name) {
        return request.parts().containsKey(name) || request.options().containsKey(name);
    }
}
