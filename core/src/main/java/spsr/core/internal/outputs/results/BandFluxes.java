package spsr.core.internal.outputs.results;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.stream.IntStream;
import spsr.core.internal.outputs.results.ResultColumn.Numbers;
import spsr.core.internal.outputs.results.ResultColumn.Texts;

/**
 * The part of one band's flux table that a survey joins.
 *
 * @param angles glon, glat, ra and dec
 */
public record BandFluxes(
        Texts names,
        List<Numbers> angles,
        Numbers fluxJy,
        Numbers errorJy,
        Texts flags,
        Optional<Texts> seenIn,
        List<ResultColumn> polarised,
        List<ResultColumn> otherNames) {
    private static final String OTHER_NAMES = SourceTable.SEEN_AS + "|counterpart.*";
    private static final String POLARISED = "([qup]|pol)_.*";
    private static final List<String> ANGLES = List.of("glon", "glat", "ra", "dec");
    private static final List<String> MEASURED = List.of("flux_jy", "flux_err_jy");

    static BandFluxes of(List<ResultColumn> columns) {
        return new BandFluxes(
                find(columns, "name", Texts.class).orElseThrow(),
                ANGLES.stream()
                        .map(name -> find(columns, name, Numbers.class).orElseThrow())
                        .toList(),
                find(columns, MEASURED.getFirst(), Numbers.class).orElseThrow(),
                find(columns, MEASURED.getLast(), Numbers.class).orElseThrow(),
                find(columns, "flags", Texts.class).orElseThrow(),
                find(columns, SourceTable.SEEN_IN, Texts.class),
                matching(columns, POLARISED),
                matching(columns, OTHER_NAMES));
    }

    private static List<ResultColumn> matching(List<ResultColumn> columns, String pattern) {
        return columns.stream().filter(column -> column.name().matches(pattern)).toList();
    }

    /** With every cell empty. */
    public static BandFluxes blank(int rows) {
        List<String> header = new ArrayList<>(List.of("name", "flags"));
        header.addAll(ANGLES);
        header.addAll(MEASURED);
        return parse(new Csv.Cells(header, Collections.nCopies(rows, Collections.nCopies(header.size(), ""))));
    }

    /** From the {@code fluxes.csv} of a run that has ended. */
    public static BandFluxes read(Path file) throws IOException {
        try {
            return parse(Csv.read(file));
        } catch (NumberFormatException | NoSuchElementException e) {
            throw new IOException(file + " is not a table of fluxes. Remove it, and run again.", e);
        }
    }

    private static BandFluxes parse(Csv.Cells cells) {
        List<ResultColumn> columns = new ArrayList<>();
        for (String name : cells.header()) {
            List<String> texts = IntStream.range(0, cells.rows().size())
                    .mapToObj(row -> cells.text(row, name))
                    .toList();
            if (ANGLES.contains(name)) {
                columns.add(Numbers.angles(name, "", numbers(texts)));
            } else if (MEASURED.contains(name) || name.matches(POLARISED)) {
                columns.add(new Numbers(name, "Jy", "", numbers(texts), Double::toString));
            } else {
                columns.add(new Texts(name, "", texts));
            }
        }
        return of(columns);
    }

    private static double[] numbers(List<String> texts) {
        return texts.stream()
                .mapToDouble(text -> text.isEmpty() ? Double.NaN : Double.parseDouble(text))
                .toArray();
    }

    private static <T extends ResultColumn> Optional<T> find(List<ResultColumn> columns, String name, Class<T> type) {
        return columns.stream()
                .filter(column -> column.name().equals(name))
                .findFirst()
                .map(type::cast);
    }
}
