package spsr.core.internal.inputs.catalogues;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.commons.io.function.Uncheck;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.formats.tables.Table;

/** A catalogue's table, with what its columns' names say, and a look at its first rows where they do not say enough. */
final class Sheet {
    private static final int SAMPLED_ROWS = 200;
    private static final int SAMPLED_CELLS = 100_000;

    private final Input input;
    private final Table table;
    private final List<Heading> headings;
    private @Nullable List<List<String>> firstRows;

    Sheet(Input input, Table table) {
        this.input = input;
        this.table = table;
        this.headings = Heading.all(table.columns());
    }

    Input input() {
        return input;
    }

    Table table() {
        return table;
    }

    List<Heading> headings() {
        return headings;
    }

    /** The column with this name or number. A refusal names the field that asked for it. */
    Heading require(String field, String wanted) {
        return headings.get(Columns.require(input, table.names(), field, wanted));
    }

    BadInputException refuse(String reason, String remedy) {
        return input.refuse(reason, remedy);
    }

    /** A sentence that lists the columns. */
    String seen() {
        return Columns.seen(table.names());
    }

    Optional<Heading> first(Predicate<Heading> test) {
        return headings.stream().filter(test).findFirst();
    }

    /** The column's cells in the first rows, without the blank ones. */
    List<String> sample(Heading heading) {
        return cells(heading).stream().filter(cell -> !Row.isBlank(cell)).toList();
    }

    /** Whether the first rows give the column a value, and every one fits a pattern. */
    boolean holds(Heading heading, String pattern) {
        List<String> cells = sample(heading);
        return !cells.isEmpty()
                && cells.stream().allMatch(Pattern.compile(pattern).asMatchPredicate());
    }

    List<String> cells(Heading heading) {
        if (firstRows == null) {
            List<List<String>> rows = new ArrayList<>();
            Uncheck.run(() -> table.forEach(row -> {
                if (rows.size() < SAMPLED_ROWS && rows.size() * headings.size() < SAMPLED_CELLS) {
                    rows.add(headings.stream()
                            .map(column -> Row.plainSigns(Catalogue.printable(row.optionalText(column.index()))))
                            .toList());
                }
            }));
            firstRows = rows;
        }
        return firstRows.stream().map(row -> row.get(heading.index())).toList();
    }
}
