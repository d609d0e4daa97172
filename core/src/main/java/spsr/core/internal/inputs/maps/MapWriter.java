package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.formats.fits.TableWriter;
import spsr.core.internal.model.polarisation.Convention;

/** Writes a full-sky HEALPix FITS map a block at a time, so that no reordered copy is made. */
public final class MapWriter {
    private static final int ROW = 1024;

    /** A map by RING pixel, in which NaN means missing. */
    public record Column(String name, String unit, IntToDoubleFunction values) {}

    private MapWriter() {}

    /** Writes the value of each RING pixel; NaN means missing. */
    public static void write(Path file, MapLayout layout, IntToDoubleFunction map) throws IOException {
        write(file, layout, List.of(new Column(layout.column(), layout.unit(), map)), _ -> {});
    }

    /** Writes columns that are of polarisation, or of its noise. */
    public static void write(Path file, MapLayout layout, List<Column> columns, Convention convention)
            throws IOException {
        write(file, layout, columns, table -> table.card("POLAR", true).card("POLCCONV", convention.name()));
    }

    private static void write(Path file, MapLayout layout, List<Column> columns, Consumer<TableWriter> cards)
            throws IOException {
        int count = layout.grid().pixels();
        int repeat = count % ROW == 0 ? ROW : 1;
        TableWriter table = new TableWriter();
        columns.forEach(column -> table.column(column.name, repeat, layout.doublePrecision() ? 'D' : 'E', column.unit));
        if (layout.cards().table().stream().noneMatch(card -> card.startsWith("EXTNAME"))) {
            table.card("EXTNAME", "MAP");
        }
        table.inherit(layout.cards())
                .history("Written by SPSR as " + file.getFileName() + ".")
                .card("PIXTYPE", "HEALPIX")
                .card("ORDERING", layout.nested() ? "NESTED" : "RING")
                .card(
                        "COORDSYS",
                        switch (layout.frame()) {
                            case GALACTIC -> "G";
                            case EQUATORIAL -> "C";
                            case ECLIPTIC -> "E";
                        })
                .card("NSIDE", layout.grid().nside())
                .card("INDXSCHM", "IMPLICIT")
                .card("OBJECT", "FULLSKY")
                .card("BAD_DATA", MapLayout.UNSEEN)
                .card("CREATOR", "SPSR")
                .card("FIRSTPIX", 0)
                .card("LASTPIX", count - 1);
        cards.accept(table);
        table.write(file, count / repeat, out -> writeRows(out, layout, columns, repeat));
    }

    /** A row holds {@code repeat} pixels of each column in turn. */
    private static void writeRows(OutputStream out, MapLayout layout, List<Column> columns, int repeat)
            throws IOException {
        FileOrder order = new FileOrder(layout.grid(), layout.nested());
        int[] block = new int[order.block()];
        int[] row = new int[repeat];
        double[] doubles = new double[repeat];
        float[] floats = new float[repeat];
        byte[] bytes = new byte[repeat * (layout.doublePrecision() ? Double.BYTES : Float.BYTES)];
        ByteBuffer view = ByteBuffer.wrap(bytes);
        int filled = 0;
        for (int start = 0; start < layout.grid().pixels(); start += block.length) {
            order.ringNumbers(start, block);
            for (int from = 0, count; from < block.length; from += count) {
                count = Math.min(block.length - from, repeat - filled);
                System.arraycopy(block, from, row, filled, count);
                filled = (filled + count) % repeat;
                for (int i = 0; filled == 0 && i < columns.size(); i++) {
                    evaluate(columns.get(i).values, row, layout.blank(), doubles, floats);
                    if (layout.doublePrecision()) {
                        view.asDoubleBuffer().put(doubles);
                    } else {
                        view.asFloatBuffer().put(floats);
                    }
                    out.write(bytes);
                }
            }
        }
    }

    private static void evaluate(
            IntToDoubleFunction map, int[] pixels, double blank, double[] doubles, float[] floats) {
        for (int i = 0; i < pixels.length; i++) {
            double value = map.applyAsDouble(pixels[i]);
            doubles[i] = Double.isNaN(value) ? blank : value;
            floats[i] = (float) doubles[i];
        }
    }
}
