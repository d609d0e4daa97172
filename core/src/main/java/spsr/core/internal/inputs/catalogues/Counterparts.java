package spsr.core.internal.inputs.catalogues;

import java.util.List;
import java.util.Optional;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/** An outside catalogue, in which each source's nearest row is looked up. Safe to ask from several threads. */
public final class Counterparts {
    /** The rows' density is taken from so many, since a catalogue may cover only part of the sky, or be deeper in places. */
    private static final int NEIGHBOURS = 20;

    /** One true counterpart in 3,000 lies further away than so many errors of the position. */
    private static final double REACH_IN_ERRORS = 4;

    private final List<Source> rows;
    private final DirectionIndex index;
    private final double fwhm;

    /**
     * The row that lies nearest to a source.
     *
     * @param chance that of an unrelated row lying as near
     */
    public record Match(String name, double separationRad, double chance) {}

    /** The FWHM is that of a source in the map, in radians. */
    public Counterparts(Catalogue catalogue, double fwhm) {
        rows = catalogue.sources().stream().filter(Source::isPlaced).toList();
        index = new DirectionIndex(rows.stream().map(Source::galactic).toList());
        this.fwhm = fwhm;
    }

    /** Absent if no row lies within half the FWHM, nor within the errors of a detected position. */
    public Optional<Match> of(Source source) {
        Direction place = source.galactic();
        double reach = Math.max(
                fwhm / 2, REACH_IN_ERRORS * source.quantities().getOrDefault(Quantity.DETECTED_ERROR_RAD, 0.0));
        int[] near = index.nearest(place, reach, 1);
        if (near.length == 0) {
            return Optional.empty();
        }
        while (near.length <= NEIGHBOURS && reach < Math.PI) {
            reach *= 2;
            near = index.nearest(place, reach, NEIGHBOURS + 1);
        }
        // A cap's area goes as its squared chord. Neither the match nor the farthest row counts toward the density.
        Source match = rows.get(near[0]);
        double cap =
                near.length > 2 ? place.chord2(rows.get(near[near.length - 1]).galactic()) : 4;
        double expected =
                Math.max(1, near.length - 2) * place.chord2(match.galactic()) / Math.max(cap, Double.MIN_NORMAL);
        return Optional.of(new Match(match.name(), place.angleTo(match.galactic()), -Math.expm1(-expected)));
    }
}
