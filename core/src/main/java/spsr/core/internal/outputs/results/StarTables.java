package spsr.core.internal.outputs.results;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import spsr.core.internal.formats.fits.TableWriter;
import spsr.core.internal.outputs.results.ResultColumn.Numbers;
import spsr.core.internal.outputs.results.ResultColumn.Texts;
import uk.ac.starlink.fits.CardFactory;
import uk.ac.starlink.fits.CardImage;
import uk.ac.starlink.fits.FitsTableWriter;
import uk.ac.starlink.table.ArrayColumn;
import uk.ac.starlink.table.ColumnInfo;
import uk.ac.starlink.table.ColumnStarTable;
import uk.ac.starlink.table.DescribedValue;
import uk.ac.starlink.table.StarTable;
import uk.ac.starlink.table.StarTableWriter;
import uk.ac.starlink.votable.DataFormat;
import uk.ac.starlink.votable.VOStarTable;
import uk.ac.starlink.votable.VOTableVersion;
import uk.ac.starlink.votable.VOTableWriter;

/** Has STIL write the flux table, with no date in it, so that equal runs give equal files. */
final class StarTables {
    private StarTables() {}

    static void writeFits(Path file, List<ResultColumn> columns, int rows) throws IOException {
        FitsTableWriter writer = new FitsTableWriter() {
            @Override
            protected List<CardImage> getMetadataCards() {
                return List.of(
                        CardFactory.DEFAULT.createStringCard("RADESYS", "ICRS", null),
                        CardFactory.DEFAULT.createStringCard("CREATOR", "SPSR", null));
            }
        };
        writer.setPrimaryType(FitsTableWriter.PrimaryType.BASIC);
        writer.setAllowZeroLengthString(false);
        write(file, writer, table("FLUXES", columns, rows, TableWriter::ascii));
    }

    static void writeVoTable(Path file, List<ResultColumn> columns, int rows) throws IOException {
        VOTableWriter writer = new VOTableWriter(DataFormat.TABLEDATA, true, VOTableVersion.V14);
        writer.setWriteDate(false);
        writer.setCompact(true);
        write(file, writer, table("fluxes", columns, rows, text -> text));
    }

    private static void write(Path file, StarTableWriter writer, StarTable table) throws IOException {
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
            writer.writeStarTable(table, out);
        }
    }

    private static StarTable table(String name, List<ResultColumn> columns, int rows, UnaryOperator<String> spelling) {
        ColumnStarTable table = ColumnStarTable.makeTableWithRows(rows);
        table.setName(name);
        for (ResultColumn column : columns) {
            ColumnInfo info =
                    new ColumnInfo(column.name(), column instanceof Numbers ? Double.class : String.class, null);
            info.setUCD(column.ucd());
            if (column.ucd().startsWith("pos.eq")) {
                info.setAuxDatum(new DescribedValue(VOStarTable.COOSYS_SYSTEM_INFO, "ICRS"));
            }
            switch (column) {
                case Numbers numbers -> {
                    info.setUnitString(numbers.unit().isEmpty() ? null : numbers.unit());
                    table.addColumn(ArrayColumn.makeColumn(info, numbers.values()));
                }
                case Texts texts -> {
                    if (!texts.values().stream()
                            .allMatch(text -> TableWriter.ascii(text).equals(text))) {
                        info.setAuxDatum(new DescribedValue(VOStarTable.DATATYPE_INFO, "unicodeChar"));
                    }
                    table.addColumn(ArrayColumn.makeColumn(
                            info, texts.values().stream().map(spelling).toArray(String[]::new)));
                }
            }
        }
        return table;
    }
}
