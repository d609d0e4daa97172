package spsr.core.internal.inputs.maps;

import spsr.core.internal.formats.fits.OwnCards;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * How a map is stored, so that results can be stored in the same way.
 *
 * @param unit as the header spells it
 * @param blank the value of a missing pixel: UNSEEN or NaN
 * @param cards what else the headers say
 */
public record MapLayout(
        Grid grid,
        Frame frame,
        boolean nested,
        String column,
        String unit,
        boolean doublePrecision,
        double blank,
        OwnCards cards) {
    public static final double UNSEEN = -1.6375e30;

    /** In single precision. */
    public static MapLayout of(Grid grid, Frame frame, boolean nested, String column, String unit) {
        return new MapLayout(grid, frame, nested, column, unit, false, UNSEEN, OwnCards.NONE);
    }

    public MapLayout withUnit(String text) {
        return new MapLayout(grid, frame, nested, column, text, doublePrecision, blank, cards);
    }
}
