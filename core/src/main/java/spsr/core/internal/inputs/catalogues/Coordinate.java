package spsr.core.internal.inputs.catalogues;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.sphere.units.AngleUnit;

/** One coordinate of a catalogue's positions. */
sealed interface Coordinate permits CellCoordinate, SplitCoordinate {
    /** Its columns. The first is the one that holds the whole units. */
    List<Heading> parts();

    /** Absent when nothing states it. */
    Optional<AngleUnit> unit();

    /** As the row has it; empty when it is blank. */
    String text(Row row);

    /** In degrees; NaN for text that is no angle. */
    double parse(Row row);

    /** Whether degrees are a guess. */
    boolean isDoubtful(Row row);

    default String name() {
        return parts().stream()
                .sorted(Comparator.comparingInt(Heading::index))
                .map(part -> part.name())
                .collect(Collectors.joining(" "));
    }

    /** In degrees; NaN when it is blank, and refused when it is unreadable or beyond the limit, 90 or 360. */
    default double degrees(Row row, int limit) {
        double degrees = parse(row);
        String text = Math.abs(degrees) <= limit ? "" : text(row);
        if (Double.isNaN(degrees) && !text.isEmpty()) {
            throw row.refuse(
                    Input.quote(text) + " in column " + Input.quote(name()) + " is not an angle.",
                    "Correct the row, or remove it.");
        } else if (Math.abs(degrees) > limit + 1e-4) {
            throw row.refuse(
                    Input.quote(text) + " in column " + Input.quote(name()) + " is outside -" + limit + " to " + limit
                            + " degrees.",
                    "Correct the row. If the columns or their unit are misread, set 'lonColumn', 'latColumn' or"
                            + " 'catalogueUnit'.");
        }
        return Math.clamp(degrees, -limit, limit);
    }
}
