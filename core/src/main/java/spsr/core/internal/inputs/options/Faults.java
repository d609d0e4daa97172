package spsr.core.internal.inputs.options;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import spsr.core.BadInputException;

/** Gathers the refusals of steps that do not depend on each other, so that a user learns of them all at once. */
public final class Faults {
    private final Map<String, BadInputException> byMessage = new LinkedHashMap<>();
    private final Set<String> closed = new HashSet<>();

    /** A step that may refuse its input. */
    @FunctionalInterface
    public interface Step<T, E extends Exception> {
        T get() throws E;
    }

    /** A check that may refuse its input. */
    @FunctionalInterface
    public interface Check<E extends Exception> {
        void run() throws E;
    }

    public <E extends Exception> void check(Check<E> check) throws E {
        try {
            check.run();
        } catch (BadInputException fault) {
            add(fault);
        }
    }

    /** What a step gives, or nothing if it refuses. */
    public <T, E extends Exception> Optional<T> attempt(Step<T, E> step) throws E {
        try {
            return Optional.of(step.get());
        } catch (BadInputException fault) {
            add(fault);
            return Optional.empty();
        }
    }

    /** A fault that several steps meet is kept once. */
    public void add(BadInputException refusal) {
        refusal.all().stream()
                .filter(fault -> !closed.contains(fault.part()))
                .forEach(fault -> byMessage.putIfAbsent(
                        fault.part() + fault.reason(), fault.reworded(fault.part(), fault.reason())));
    }

    /** Later faults of this part would only follow from those that it has, and are dropped. */
    public void close(String part) {
        closed.add(part);
    }

    /** Whether a fault only asks for a field that was left out because of an earlier refusal, or was misspelled there. */
    public static boolean follows(BadInputException fault, BadInputException earlier) {
        String[] own = (fault.part() + ".").split("\\.", 2);
        return earlier.all().stream().anyMatch(cause -> {
            String[] given = (cause.part() + ".").split("\\.", 2);
            String field = Options.nearest(given[0]);
            return (own[1].isEmpty() || given[1].isEmpty() || own[1].equals(given[1]))
                    && (own[0].equals(field) || fault.remedy().contains("'" + field + "'"));
        });
    }

    /** Throws the first refusal, if there was one, with the others attached. */
    public void raise() {
        if (!byMessage.isEmpty()) {
            throw BadInputException.together(List.copyOf(byMessage.values()));
        }
    }
}
