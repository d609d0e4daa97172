package spsr.core.internal.formats.tables;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.model.sky.SourceBeams.Column;

/**
 * One table of a VOTable.
 *
 * @param number its place among the tables that have data, from 1
 * @param keywords the PARAMs, INFOs and COOSYSs before its rows
 */
record VoTable(
        Input input,
        int number,
        List<Column> columns,
        boolean binary,
        Map<String, List<String>> keywords,
        String remarks)
        implements Table {

    @Override
    public String format() {
        return "VOTable";
    }

    @Override
    public List<String> keyword(String name) {
        return keywords.getOrDefault(name, List.of());
    }

    @Override
    public void forEach(Consumer<Row> action) throws IOException {
        VoTablePass.readRows(this, action);
    }
}
