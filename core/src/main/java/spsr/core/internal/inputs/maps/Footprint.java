package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.function.BooleanSupplier;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Subset;
import spsr.core.internal.sphere.healpix.Wcs;

/** Chooses the pixels that a run holds, so that its cost follows the observed area. */
final class Footprint {
    /** With less of the sky than this, and from that nside, flat tiles are cheaper than the sphere's transforms. */
    private static final double PATCH_SHARE = 0.2;

    private static final int LEAST_NSIDE = 256;
    /** A hole up to 1/64 of a quarter of the equator, or 1.4°, stays in a patch as missing pixels. */
    private static final int HOLES_PER_QUARTER = 64;
    /** A smaller image is not worth a look for empty margins. */
    private static final int LEAST_IMAGE = 1 << 22;

    private Footprint() {}

    /** Those that any of some maps observes, which all have the first one's pixels; or all of them, if that saves little. */
    static Pixels of(List<Exposure> maps, boolean whole) throws IOException {
        MapFile file = maps.getFirst().file();
        Pixels held = whole
                ? file.grid()
                : file.grid() instanceof Grid grid ? patch(maps, grid) : rectangle(maps, (Wcs) file.grid());
        file.requireRoom(held.pixels());
        return held;
    }

    private static Pixels patch(List<Exposure> maps, Grid grid) throws IOException {
        double most = Math.min(
                PATCH_SHARE * grid.pixels(), (double) maps.getFirst().file().mostPixels());
        if (grid.nside() < LEAST_NSIDE) {
            return grid;
        }
        PixelSet observed = new PixelSet(grid);
        for (Exposure map : maps) {
            map.file().stream(map.column(), (pixels, values, count) -> {
                for (int i = 0; i < count; i++) {
                    if (!Double.isNaN(values[i])) {
                        observed.add(pixels[i]);
                    }
                }
                return observed.size() <= most;
            });
        }
        if (observed.size() == 0 || observed.size() > most) {
            return grid;
        }
        Subset patch = new Subset(grid, observed.rising(), grid.nside() / HOLES_PER_QUARTER);
        // Scattered pixels would be joined into the whole sky.
        return patch.pixels()
                        > Math.min(2.0 * observed.size(), (double)
                                maps.getFirst().file().mostPixels())
                ? new Subset(grid, observed.rising(), 0)
                : patch;
    }

    /** The margins that hold nothing but NaN or 0 are cut off, if they are most of the image or put it past the limit. */
    private static Pixels rectangle(List<Exposure> maps, Wcs image) throws IOException {
        long limit = maps.getFirst().file().mostPixels();
        long most = image.pixels() > limit ? limit : image.pixels() / 2;
        if (image.pixels() <= Math.min(LEAST_IMAGE, limit)) {
            return image;
        }
        IntSummaryStatistics columns = new IntSummaryStatistics(), rows = new IntSummaryStatistics();
        BooleanSupplier isSmall = () -> rows.getCount() == 0 || (long) span(columns) * span(rows) <= most;
        for (Exposure map : maps) {
            map.file().stream(map.column(), (pixels, values, count) -> {
                for (int from = 0, to; from < count; from = to) {
                    to = Math.min(count, from + image.width() - pixels[from] % image.width());
                    int first = from, last = to - 1;
                    while (first <= last && !(Math.abs(values[first]) > 0)) {
                        first++;
                    }
                    while (last > first && !(Math.abs(values[last]) > 0)) {
                        last--;
                    }
                    if (first <= last) {
                        columns.accept(pixels[first] % image.width());
                        columns.accept(pixels[last] % image.width());
                        rows.accept(pixels[first] / image.width());
                    }
                }
                return isSmall.getAsBoolean();
            });
        }
        return rows.getCount() > 0 && isSmall.getAsBoolean()
                ? image.cut(columns.getMin(), rows.getMin(), span(columns), span(rows))
                : image;
    }

    private static int span(IntSummaryStatistics places) {
        return places.getMax() - places.getMin() + 1;
    }
}
