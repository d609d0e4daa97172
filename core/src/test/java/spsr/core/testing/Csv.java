package spsr.core.testing;

import java.util.List;

/** Reads a column by its name from CSV text that has no quotes, sharing no code with the product's readers. */
public final class Csv {
    private Csv() {}

    public static List<String> cells(String csv, String column) {
        List<String> lines = csv.lines().toList();
        int index = List.of(lines.getFirst().split(",", -1)).indexOf(column);
        return lines.stream().skip(1).map(line -> line.split(",", -1)[index]).toList();
    }

    /** Fails on an empty cell. */
    public static double[] numbers(String csv, String column) {
        return cells(csv, column).stream().mapToDouble(Double::parseDouble).toArray();
    }
}
