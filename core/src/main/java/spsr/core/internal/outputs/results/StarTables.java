package spsr.core.internal.outputs.results;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.text.StringEscapeUtils;
import spsr.core.internal.formats.fits.FitsWriter;
import spsr.core.internal.outputs.results.ResultColumn.Numbers;
import spsr.core.internal.outputs.results.ResultColumn.Texts;
import uk.ac.starlink.fits.CardFactory;
import uk.ac.starlink.fits.CardImage;
import uk.ac.starlink.fits.FitsTableWriter;
import uk.ac.starlink.table.ArrayColumn;
import uk.ac.starlink.table.ColumnInfo;
import uk.ac.starlink.table.ColumnStarTable;

/** Writes the flux table as FITS and as a VOTable, with no date in it, so that equal runs give equal files. */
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
        ColumnStarTable table = ColumnStarTable.makeTableWithRows(rows);
        table.setName("FLUXES");
        for (ResultColumn column : columns) {
            ColumnInfo info =
                    new ColumnInfo(column.name(), column instanceof Numbers ? Double.class : String.class, null);
            info.setUCD(column.ucd());
            info.setUnitString(
                    column instanceof Numbers numbers && !numbers.unit().isEmpty() ? numbers.unit() : null);
            table.addColumn(ArrayColumn.makeColumn(
                    info,
                    switch (column) {
                        case Numbers numbers -> numbers.values();
                        case Texts texts ->
                            texts.values().stream().map(FitsWriter::ascii).toArray(String[]::new);
                    }));
        }
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
            writer.writeStarTable(table, out);
        }
    }

    /** Not by STIL, whose writer drops characters beyond U+FFFF, and numbers its IDs by how many tables it has written. */
    static void writeVoTable(Path file, List<ResultColumn> columns, int rows) throws IOException {
        try (Writer out = Files.newBufferedWriter(file)) {
            out.write("""
                    <?xml version="1.0" encoding="UTF-8"?>
                    <VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">
                    <RESOURCE>
                    <COOSYS ID="icrs" system="ICRS"/>
                    <TABLE name="fluxes" nrows="%d">
                    """.replace("%d", Integer.toString(rows)));
            for (ResultColumn column : columns) {
                out.write(field(column));
            }
            out.write("<DATA>\n<TABLEDATA>\n");
            for (int row = 0; row < rows; row++) {
                out.write("<TR>");
                for (ResultColumn column : columns) {
                    out.write("<TD>"
                            + (column instanceof Texts texts
                                    ? StringEscapeUtils.escapeXml10(
                                            texts.values().get(row))
                                    : column.csv(row))
                            + "</TD>");
                }
                out.write("</TR>\n");
            }
            out.write("</TABLEDATA>\n</DATA>\n</TABLE>\n</RESOURCE>\n</VOTABLE>\n");
        }
    }

    private static String field(ResultColumn column) {
        String type = switch (column) {
            case Numbers numbers -> "datatype=\"double\"" + attribute("unit", numbers.unit());
            case Texts texts ->
                "arraysize=\"*\""
                        + attribute(
                                "datatype",
                                texts.values().stream()
                                                .allMatch(text ->
                                                        FitsWriter.ascii(text).equals(text))
                                        ? "char"
                                        : "unicodeChar");
        };
        return "<FIELD " + type + attribute("name", column.name()) + attribute("ucd", column.ucd())
                + attribute("ref", column.ucd().startsWith("pos.eq") ? "icrs" : "") + "/>\n";
    }

    private static String attribute(String name, String value) {
        return value.isEmpty() ? "" : " " + name + "=\"" + StringEscapeUtils.escapeXml10(value) + "\"";
    }
}
