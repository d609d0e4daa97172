package spsr.core.internal.inputs.catalogues;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/**
 * Joins catalogues by position, one after another. The closest pairs are matched first, and each source takes at most
 * one row of a catalogue, so rows of one catalogue never merge with each other.
 */
public final class Merge {
    private static final int CANDIDATES = 8;
    private static final double ROUNDING = 1e-12;

    /**
     * One catalogue to merge.
     *
     * @param fwhm of the beam that it was made with, in radians
     */
    public record Member(String label, List<Source> sources, double fwhm) {}

    /** A source, with the beam that measured the position that it has. */
    private record Entry(Source source, double fwhm) {
        /** The error of a position goes as the beam's width over the signal-to-noise ratio. */
        boolean isSharperThan(Entry other) {
            double snr = Math.abs(source.snr()), otherSnr = Math.abs(other.source.snr());
            return (snr > 0 && otherSnr > 0) ? fwhm / snr < other.fwhm / otherSnr : fwhm < other.fwhm;
        }

        Entry absorb(Entry later) {
            Entry best = later.isSharperThan(this) ? later : this;
            Map<Quantity, Double> quantities = new HashMap<>(later.source.quantities());
            quantities.putAll(source.quantities());
            quantities.remove(Quantity.DETECTED_ERROR_RAD);
            quantities.putAll(best.source.quantities());
            List<Source.Listing> seenIn = Stream.concat(source.seenIn().stream(), later.source.seenIn().stream())
                    .distinct()
                    .toList();
            return new Entry(best.source.named(source.name()).merged(seenIn, quantities), best.fwhm);
        }
    }

    private record Pair(int merged, int row, double angle) {}

    private Merge() {}

    /** With no radius (in radians), a pair matches within half the wider of its two beams. */
    public static List<Source> of(List<Member> members, OptionalDouble radius) {
        double widest = members.stream().mapToDouble(Member::fwhm).max().orElse(0);
        List<Entry> merged = new ArrayList<>();
        for (Member member : members) {
            double reach = radius.orElse(widest / 2) + ROUNDING;
            List<Direction> places =
                    merged.stream().map(entry -> entry.source.galactic()).toList();
            DirectionIndex known = DirectionIndex.empty(places, reach);
            IntStream.range(0, places.size()).forEach(i -> known.add(i, reach));
            List<Pair> pairs = new ArrayList<>();
            for (int row = 0; row < member.sources.size(); row++) {
                Direction place = member.sources.get(row).galactic();
                for (int near : place.isFinite() ? known.nearest(place, reach, CANDIDATES) : new int[0]) {
                    double angle = place.angleTo(places.get(near));
                    if (radius.isPresent() || angle <= Math.max(member.fwhm, merged.get(near).fwhm) / 2) {
                        pairs.add(new Pair(near, row, angle));
                    }
                }
            }
            add(merged, member, pairs);
        }
        return merged.stream().map(Entry::source).toList();
    }

    private static void add(List<Entry> merged, Member member, List<Pair> pairs) {
        pairs.sort(Comparator.comparingDouble(Pair::angle));
        String label = Catalogue.printable(member.label);
        List<Entry> rows = member.sources.stream()
                .map(row -> row.seenIn().isEmpty() ? row.seenIn(List.of(new Source.Listing(label, row.name()))) : row)
                .map(row -> row.merged(row.seenIn(), row.quantities()).without(Quantity.OF_ONE_BAND))
                .map(source -> new Entry(source, member.fwhm))
                .toList();
        BitSet taken = new BitSet();
        BitSet matched = new BitSet();
        for (Pair pair : pairs) {
            if (!taken.get(pair.merged) && !matched.get(pair.row)) {
                taken.set(pair.merged);
                matched.set(pair.row);
                merged.set(pair.merged, merged.get(pair.merged).absorb(rows.get(pair.row)));
            }
        }
        for (int row = matched.nextClearBit(0); row < rows.size(); row = matched.nextClearBit(row + 1)) {
            merged.add(rows.get(row));
        }
    }
}
