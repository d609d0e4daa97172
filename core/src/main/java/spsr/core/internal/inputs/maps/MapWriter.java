package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.formats.fits.ColumnReader;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.FitsWriter;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.formats.fits.OwnCards;
import spsr.core.internal.model.polarisation.Convention;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Wcs;

/** Writes a map as its input was stored, a block at a time, so that no reordered copy is made. */
public final class MapWriter {
    private static final int ROW = 1024;

    /** A map by the pixels that are held, in which NaN means missing. */
    public record Column(String name, String unit, IntToDoubleFunction values) {}

    private final Path file;
    private final MapLayout layout;
    private final List<Column> columns;
    private final @Nullable Convention convention;

    private final ByteBuffer bytes = ByteBuffer.allocate(2 * Double.BYTES * ROW);

    /** The convention is that of columns which are of polarisation, or of its noise. */
    public MapWriter(Path file, MapLayout layout, List<Column> columns, @Nullable Convention convention) {
        this.file = file;
        this.layout = layout;
        this.columns = columns;
        this.convention = convention;
    }

    /** Writes the value of each pixel; NaN means missing. */
    public static void write(Path file, MapLayout layout, IntToDoubleFunction map) throws IOException {
        new MapWriter(file, layout, List.of(new Column(layout.column(), layout.unit(), map)), null).write(false);
    }

    /** An image keeps the planes that no column replaces: as they are in a copy of the sky, and else as zeros. */
    public void write(boolean isSky) throws IOException {
        MapHeader header = layout.header();
        if (header != null && layout.grid() instanceof Wcs) {
            writeImages(header, isSky);
        } else {
            writeTable(header == null ? OwnCards.NONE : OwnCards.of(header.hdu()), (Grid)
                    layout.grid().whole());
        }
    }

    private FitsWriter start(OwnCards cards) {
        FitsWriter writer = new FitsWriter().inherit(cards).history("Written by SPSR as " + file.getFileName() + ".");
        return convention == null ? writer : writer.card("POLAR", true).card("POLCCONV", convention.name());
    }

    private void writeTable(OwnCards cards, Grid grid) throws IOException {
        PixelSet listed = layout.listed();
        int repeat = listed == null && grid.pixels() % ROW == 0 ? ROW : 1;
        FitsWriter table = start(cards);
        if (listed != null) {
            table.column("PIXEL", 1, 'J', "");
        }
        columns.forEach(column -> table.column(column.name, repeat, layout.doublePrecision() ? 'D' : 'E', column.unit));
        if (cards.extension().stream().noneMatch(card -> card.startsWith("EXTNAME"))) {
            table.card("EXTNAME", "MAP");
        }
        table.card("PIXTYPE", "HEALPIX")
                .card("ORDERING", layout.nested() ? "NESTED" : "RING")
                .card(
                        "COORDSYS",
                        switch (layout.frame()) {
                            case GALACTIC -> "G";
                            case EQUATORIAL -> "C";
                            case ECLIPTIC -> "E";
                        })
                .card("NSIDE", grid.nside())
                .card("INDXSCHM", listed == null ? "IMPLICIT" : "EXPLICIT")
                .card("OBJECT", listed == null ? "FULLSKY" : "PARTIAL")
                .card("BAD_DATA", MapLayout.UNSEEN)
                .card("CREATOR", "SPSR");
        FileOrder order = new FileOrder(grid, layout.nested());
        if (listed == null) {
            table.card("FIRSTPIX", 0).card("LASTPIX", grid.pixels() - 1);
            table.write(file, grid.pixels() / repeat, out -> writeRows(out, order, columns, repeat));
            return;
        }
        table.card("OBS_NPIX", listed.size()).write(file, listed.size(), out -> {
            int[] pixel = new int[1];
            for (PrimitiveIterator.OfInt places = listed.rising().iterator(); places.hasNext(); ) {
                int place = places.nextInt();
                bytes.putInt(place);
                pixel[0] = order.ringNumber(place);
                writeRow(out, columns, pixel, 1);
            }
            flush(out);
        });
    }

    /** A column that the input lacks becomes an image of its own. */
    private void writeImages(MapHeader header, boolean isSky) throws IOException {
        Files.deleteIfExists(file);
        FileOrder order = new FileOrder(header.grid(), false);
        int bitpix = layout.doublePrecision() ? -64 : -32;
        List<Hdu> written = new ArrayList<>();
        for (Column column : columns) {
            Optional<Hdu> own = header.columns().stream()
                    .filter(plane -> plane.name().equals(column.name))
                    .map(header::holder)
                    .findFirst()
                    .filter(_ -> !column.unit.isEmpty() || isSky);
            Hdu hdu = own.orElse(header.hdu());
            FitsWriter image = start(OwnCards.of(hdu.text("CTYPE1").isEmpty() ? header.hdu() : hdu));
            if (!column.unit.isEmpty()) {
                image.card("BUNIT", column.unit);
            }
            List<Long> axes = new ArrayList<>(hdu.axes());
            if (own.isEmpty() || hdu.text("CTYPE1").isEmpty()) {
                image.card("EXTNAME", column.name);
            }
            if (own.isEmpty()) {
                Collections.fill(axes.subList(2, axes.size()), 1L);
                image.appendImage(file, bitpix, axes, out -> writeRows(out, order, List.of(column), ROW));
            } else if (!written.contains(hdu)) {
                written.add(hdu);
                image.appendImage(file, bitpix, axes, out -> {
                    for (FitsColumn plane : header.columns().stream()
                            .filter(plane -> header.holder(plane).equals(hdu))
                            .toList()) {
                        List<Column> found = columns.stream()
                                .filter(other -> other.name.equals(plane.name()))
                                .toList();
                        if (found.isEmpty() && isSky) {
                            copy(out, hdu, plane);
                        } else {
                            writeRows(out, order, found.isEmpty() ? List.of(new Column("", "", _ -> 0)) : found, ROW);
                        }
                    }
                });
            }
        }
    }

    private void copy(OutputStream out, Hdu hdu, FitsColumn plane) throws IOException {
        double[] values = new double[ROW];
        try (ColumnReader reader = new ColumnReader(hdu, plane)) {
            for (int count = reader.read(values); count > 0; count = reader.read(values)) {
                Arrays.stream(values, 0, count).forEach(this::put);
                flush(out);
            }
        }
    }

    /** A row holds {@code repeat} pixels of each column in turn. */
    private void writeRows(OutputStream out, FileOrder order, List<Column> maps, int repeat) throws IOException {
        int[] block = new int[order.block()];
        int[] row = new int[repeat];
        int filled = 0;
        for (long start = 0, all = order.whole().pixels(); start < all; start += block.length) {
            order.ringNumbers((int) start, block);
            for (int from = 0, end = (int) Math.min(block.length, all - start), count; from < end; from += count) {
                count = Math.min(end - from, repeat - filled);
                System.arraycopy(block, from, row, filled, count);
                filled = (filled + count) % repeat;
                writeRow(out, maps, row, filled == 0 ? repeat : 0);
            }
        }
        writeRow(out, maps, row, filled);
        flush(out);
    }

    private void writeRow(OutputStream out, List<Column> maps, int[] pixels, int count) throws IOException {
        for (Column map : maps) {
            for (int i = 0; i < count; i++) {
                int pixel = layout.grid().fromWhole(pixels[i]);
                double value = pixel < 0 ? Double.NaN : map.values.applyAsDouble(pixel);
                put(Double.isNaN(value) ? layout.blank() : value);
            }
            if (bytes.position() >= bytes.capacity() / 4) {
                flush(out);
            }
        }
    }

    private void put(double value) {
        if (layout.doublePrecision()) {
            bytes.putDouble(value);
        } else {
            bytes.putFloat((float) value);
        }
    }

    private void flush(OutputStream out) throws IOException {
        out.write(bytes.array(), 0, bytes.position());
        bytes.clear();
    }
}
