package spsr.core.internal.model.source;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.model.beam.Ellipse;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/**
 * One row of a catalogue.
 *
 * @param snr NaN when it is not known
 * @param flags the detector's
 * @param seenIn the catalogues that it was merged from
 * @param beam its own beam, with a Galactic axis
 * @param quantities those that its row does not leave blank
 */
public record Source(
        String name,
        Direction galactic,
        double snr,
        List<String> flags,
        List<Listing> seenIn,
        @Nullable Ellipse beam,
        Map<Quantity, Double> quantities,
        @Nullable Shape shape) {
    /** A catalogue that holds the source, and its name there. */
    public record Listing(String list, String name) {}

    /** As it stands in a merged catalogue, where it is drawn with the plain beam. */
    public Source merged(List<Listing> catalogues, Map<Quantity, Double> known) {
        return new Source(name, galactic, snr, flags, catalogues, beam, Map.copyOf(known), null);
    }

    public Source shaped(@Nullable Shape other) {
        return new Source(name, galactic, snr, flags, seenIn, beam, quantities, other);
    }

    public static Source detected(Direction galactic, double snr, List<String> flags) {
        return new Source(designation(galactic, true), galactic, snr, flags, List.of(), null, Map.of(), null);
    }

    /** NaN where the catalogue does not give it. */
    public double get(Quantity quantity) {
        return quantities.getOrDefault(quantity, Double.NaN);
    }

    /** The intrinsic FWHM, which is 0 for a point. */
    public double sizeRad() {
        return quantities.getOrDefault(Quantity.SIZE_RAD, 0.0);
    }

    public Source with(Quantity quantity, double value) {
        Map<Quantity, Double> all = new HashMap<>(quantities);
        all.put(quantity, value);
        return new Source(name, galactic, snr, flags, seenIn, beam, Map.copyOf(all), shape);
    }

    public Source without(Set<Quantity> dropped) {
        Map<Quantity, Double> rest = new HashMap<>(quantities);
        rest.keySet().removeAll(dropped);
        return new Source(name, galactic, snr, flags, seenIn, beam, Map.copyOf(rest), shape);
    }

    public Source seenIn(List<Listing> listings) {
        return new Source(name, galactic, snr, flags, listings, beam, quantities, shape);
    }

    public Source at(Direction otherGalactic) {
        return new Source(name, otherGalactic, snr, flags, seenIn, beam, quantities, shape);
    }

    public Source named(String otherName) {
        return new Source(otherName, galactic, snr, flags, seenIn, beam, quantities, shape);
    }

    public Source flagged(String flag) {
        List<String> all = Stream.concat(flags.stream(), Stream.of(flag)).toList();
        return new Source(name, galactic, snr, all, seenIn, beam, quantities, shape);
    }

    public Source withoutBeam() {
        return new Source(name, galactic, snr, flags, seenIn, null, quantities, null);
    }

    /** False for a row whose position is blank. */
    public boolean isPlaced() {
        return galactic.isFinite();
    }

    /** A name in the IAU's form, Jhhmmss+ddmmss or Jhhmm+ddmm, whose digits are cut off and not rounded. */
    public static String designation(Direction galactic, boolean seconds) {
        Direction position = Frame.GALACTIC.to(Frame.EQUATORIAL, galactic);
        int digits = seconds ? 6 : 4;
        return "J" + sexagesimal(position.lonDeg() / 15).substring(0, digits) + (position.latDeg() < 0 ? "-" : "+")
                + sexagesimal(Math.abs(position.latDeg())).substring(0, digits);
    }

    private static String sexagesimal(double value) {
        int seconds = (int) (value * 3600 + 1e-6);
        return String.format(Locale.ROOT, "%02d%02d%02d", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
}
