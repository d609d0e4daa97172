package spsr.core.internal.outputs.results;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;

/** A column of a table of results. Its values become text only when it is written as CSV. */
public sealed interface ResultColumn {
    String name();

    String ucd();

    String csv(int row);

    ResultColumn named(String other);

    /** A value is NaN where it is not known. */
    record Numbers(String name, String unit, String ucd, double[] values, DoubleFunction<String> format)
            implements ResultColumn {
        private static final int ANGLE_DECIMALS = 6;
        private static final double ANGLE_STEPS = 1e6;

        /** Rounded here, so that every format holds the same value. */
        static Numbers angles(String name, String ucd, double[] degrees) {
            return new Numbers(
                    name,
                    "deg",
                    ucd,
                    Arrays.stream(degrees)
                            .map(value -> Double.isNaN(value) ? value : steps(value) / ANGLE_STEPS)
                            .toArray(),
                    value -> BigDecimal.valueOf(steps(value), ANGLE_DECIMALS).toPlainString());
        }

        private static long steps(double degrees) {
            return Math.round(degrees * ANGLE_STEPS) % (long) (360 * ANGLE_STEPS);
        }

        @Override
        public String csv(int row) {
            return Double.isNaN(values[row]) ? "" : format.apply(values[row]);
        }

        @Override
        public Numbers named(String other) {
            return new Numbers(other, unit, ucd, values, format);
        }
    }

    record Texts(String name, String ucd, List<String> values) implements ResultColumn {
        @Override
        public String csv(int row) {
            return Csv.text(values.get(row));
        }

        @Override
        public Texts named(String other) {
            return new Texts(other, ucd, values);
        }
    }

    static void writeCsv(Path file, List<ResultColumn> columns, int rows) throws IOException {
        Csv.write(
                file,
                columns.stream().map(ResultColumn::name).toList(),
                rows,
                row -> columns.stream().map(column -> column.csv(row)).toList());
    }
}
