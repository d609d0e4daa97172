package spsr.core.internal.inputs.catalogues;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/** Reads the rows' positions, and watches for signs that they are misread. */
final class PositionCheck {
    /** Well above the rounding of a position to a tenth of a degree, and below the precession from B1950. */
    static final double TOLERANCE = Math.toRadians(0.15);
    /** Positions of another equinox are often only a source's name, cut off at a minute of time. They never refuse. */
    private static final double OLD_TOLERANCE = Math.toRadians(0.3);
    /** So many sources do not lie in one small corner of the sky by chance. */
    private static final int TELLING_ROWS = 5;

    private final Input input;
    private final List<Position> pairs;
    private final Position used;
    private final List<Boolean> old;
    private final int[] compared;
    private final int[] differing;
    private final String[] firstDiffering;
    private final DoubleSummaryStatistics bareLon = new DoubleSummaryStatistics();
    private final DoubleSummaryStatistics bareLat = new DoubleSummaryStatistics();
    private int rows;

    PositionCheck(Input input, List<Position> pairs) {
        this.input = input;
        this.pairs = pairs;
        this.used = pairs.getFirst();
        this.old = pairs.stream()
                .map(pair -> pair.parts().stream().anyMatch(Heading::isOld))
                .toList();
        this.compared = new int[pairs.size()];
        this.differing = new int[pairs.size()];
        this.firstDiffering = new String[pairs.size()];
    }

    /** The Galactic position: that of the first pair that is not blank, else one that is not finite. */
    Direction read(Row row) {
        Direction own = used.read(row);
        Direction galactic = used.toGalactic(row, own);
        if (own.isFinite()) {
            rows++;
            if (used.lon().isDoubtful(row)) {
                bareLon.accept(used.lon().parse(row));
                bareLat.accept(own.latDeg());
            }
        }
        for (int i = 1; i < pairs.size(); i++) {
            Direction other = pairs.get(i).tryRead(row);
            galactic = galactic.isFinite() ? galactic : other;
            if (own.isFinite() && other.isFinite()) {
                compared[i]++;
                if (other.angleTo(galactic) > (old.get(i) ? OLD_TOLERANCE : TOLERANCE) && differing[i]++ == 0) {
                    firstDiffering[i] = row.place();
                }
            }
        }
        return galactic;
    }

    void finish() {
        boolean confirmed = false;
        for (int i = 1; i < pairs.size(); i++) {
            String conflict = "has positions in " + used.describe() + " that differ from those in "
                    + pairs.get(i).describe() + " in " + differing[i] + " of " + rows + " rows, first in "
                    + firstDiffering[i] + ".";
            if (2 * differing[i] > compared[i] && !old.get(i)) {
                throw input.refuse(conflict, Position.NAME_THEM);
            } else if (differing[i] > 0) {
                input.warn(conflict + " The first pair is used; 'lonColumn' and 'latColumn' pick the other.");
            }
            confirmed |= compared[i] > 2 * differing[i];
        }
        if (!confirmed) {
            used.equinoxes().raiseDoubt(input);
        }
        if (!confirmed && bareLon.getCount() == rows && rows > 1) {
            checkUnit();
        }
    }

    private void checkUnit() {
        double lon = Math.max(bareLon.getMax(), -bareLon.getMin());
        double lat = Math.max(bareLat.getMax(), -bareLat.getMin());
        if (used.lon().unit().isEmpty() && lon <= 2 * Math.PI && lat <= Math.PI / 2 && lon > 1) {
            doubt("radians", "rad", rows >= TELLING_ROWS);
        } else if (used.frame() == Frame.EQUATORIAL && bareLon.getMin() >= 0 && lon <= 24) {
            doubt("hours", "hours", rows >= TELLING_ROWS && bareLat.getMax() - bareLat.getMin() > 30);
        }
    }

    private void doubt(String unit, String choice, boolean strong) {
        String reason = "has positions in " + used.describe() + " that are so small that they may be in " + unit + ".";
        String remedy = "Set the field 'catalogueUnit' to " + choice + " or deg.";
        if (strong) {
            throw input.refuse(reason, remedy);
        }
        input.warn(reason + " They are read as degrees. " + remedy);
    }
}
