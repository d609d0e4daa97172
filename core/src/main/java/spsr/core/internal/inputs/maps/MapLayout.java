package spsr.core.internal.inputs.maps;

import org.jspecify.annotations.Nullable;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Wcs;

/**
 * How a map is stored, so that results can be stored in the same way.
 *
 * @param unit as the header spells it
 * @param grid the pixels that are held, which may be a part of the file's
 * @param blank the value of a missing pixel: UNSEEN, NaN or 0
 * @param header that of the input, if there is one
 * @param listed the pixels of a partial sky, as the file numbers them
 */
public record MapLayout(
        Pixels grid,
        Frame frame,
        boolean nested,
        String column,
        String unit,
        boolean doublePrecision,
        double blank,
        @Nullable MapHeader header,
        @Nullable PixelSet listed) {
    public static final double UNSEEN = -1.6375e30;

    /** In single precision. */
    public static MapLayout of(Grid grid, Frame frame, boolean nested, String column, String unit) {
        return new MapLayout(grid, frame, nested, column, unit, false, UNSEEN, null, null);
    }

    public MapLayout withUnit(String text) {
        return new MapLayout(grid, frame, nested, column, text, doublePrecision, blank, header, listed);
    }

    /** For something else than the sky, in single precision. */
    public MapLayout holding(String name, String text) {
        boolean flat = grid instanceof Wcs;
        return new MapLayout(
                grid, frame, nested, name, text, false, flat ? Double.NaN : UNSEEN, flat ? header : null, listed);
    }
}
