package spsr.core.internal.inputs.catalogues;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.model.polarisation.PolarisedFlux;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.units.AngleUnit;

/**
 * The columns that give each source's polarisation, in the IAU's convention.
 *
 * @param first Q; or P, if {@code second} is an angle and not U
 * @param intensity present when P is a share of it
 * @param axes the frame from whose north the angle counts
 */
record StokesColumns(
        NumberColumn first, NumberColumn second, boolean polar, Optional<NumberColumn> intensity, Frame axes) {
    private static final List<String> STOKES = List.of(
            "%s",
            "stokes%s",
            "%sstokes",
            "flux%s",
            "%sflux",
            "s%s",
            "f%s",
            "stokes%sflux",
            "%s(int|peak|tot(al)?)(flux)?",
            "(int|peak|tot(al)?)(flux)?%s");
    private static final String POLARISED = "p|pi|lp|pol|[sf]p(ol)?|(p|pol|polari[sz]ed)(flux|int(ensity)?)|fluxp(ol)?";
    private static final String SHARE = "(p|pol|polari[sz]ation)(frac(tion)?|pct|percent)|fracpol|fpol|m";
    private static final List<String> ANGLES = List.of(
            "pol(ari[sz]ation)?(ang(le)?|pa)(eq|gal)?|evpa|anglep|pang(le)?|papol", "chi|psi", "pa|angle|theta");

    /** A column with no unit has the intensity's. */
    static StokesColumns find(Sheet sheet, List<Position> pairs, NumberColumn flux) throws IOException {
        Units fluxes = Units.flux().with(Optional.empty(), flux.unit());
        // Beside I_30, they are Q_30 and U_30.
        String sibling = flux.heading().name().replaceFirst("(?<![A-Za-z])[Ii](?![A-Za-z])", "_letter_");
        for (String form : Stream.concat(Stream.of(key(Heading.of(sibling)).replace("letter", "%s")), STOKES.stream())
                .toList()) {
            Optional<Heading> q = named(sheet, form.replace("%s", "q"));
            Optional<Heading> u = named(sheet, form.replace("%s", "u"));
            if (q.isPresent() && u.isPresent() && !q.equals(u)) {
                NumberColumn first = column(sheet, q.get(), fluxes, true),
                        second = column(sheet, u.get(), fluxes, true);
                return new StokesColumns(first, second, false, Optional.empty(), axes(sheet, q.get(), pairs));
            }
        }
        Optional<Heading> p = named(sheet, POLARISED).or(() -> named(sheet, SHARE));
        Optional<Heading> angle =
                ANGLES.stream().flatMap(names -> named(sheet, names).stream()).findFirst();
        if (p.isEmpty() || angle.isEmpty()) {
            throw sheet.refuse(
                    "has no columns that are plainly Q and U, or P and its angle. " + sheet.seen(),
                    "Name them q_jy and u_jy, or p_jy and pol_angle_deg; or leave 'stokes' out.");
        }
        boolean percent = (p.get().name() + " " + p.get().unit()).matches("(?i).*(%|pct|percent).*");
        boolean share = percent || key(p.get()).matches(SHARE);
        NumberColumn length = column(sheet, p.get(), share ? Units.share(percent ? 0.01 : 1) : fluxes, false);
        Stream<Double> values =
                share && !percent ? sheet.sample(p.get()).stream().map(Row::parse) : Stream.empty();
        if (values.anyMatch(value -> value > 1 && !length.none().contains(value))) {
            throw sheet.refuse(
                    "has shares above 1 in column " + p.get().quoted() + ".",
                    "If they are per cent, put % in its name or its unit.");
        }
        NumberColumn angles = column(sheet, angle.get(), Units.angle(AngleUnit.DEG, "angle"), true);
        return new StokesColumns(
                length, angles, true, Optional.of(flux).filter(_ -> share), axes(sheet, angle.get(), pairs));
    }

    private static Optional<Heading> named(Sheet sheet, String pattern) {
        return sheet.first(heading -> key(heading).matches(pattern));
    }

    private static String key(Heading heading) {
        return heading.key().replaceFirst("[mu]?jy(beam)?$", "");
    }

    private static NumberColumn column(Sheet sheet, Heading heading, Units units, boolean signed) throws IOException {
        return NumberColumn.require(sheet, sheet.input().part(), heading.name(), units)
                .withMarks(sheet, signed);
    }

    /** Our own columns are Galactic. Others follow the positions, unless they say otherwise. */
    private static Frame axes(Sheet sheet, Heading heading, List<Position> pairs) {
        String words = heading.name() + " " + heading.column().description();
        if (heading.name().matches("(?i)q_jy|pol_angle_deg") || words.matches("(?is).*(gal|\\bngp\\b).*")) {
            return Frame.GALACTIC;
        } else if (words.matches("(?is).*(_eq|equatorial|celestial|\\bncp\\b).*")) {
            return Frame.EQUATORIAL;
        } else if (pairs.stream().map(Position::frame).distinct().count() > 1) {
            throw sheet.refuse(
                    "has positions in several frames, so it is not plain which north its polarisation counts from.",
                    "Set the field 'catalogueFrame' to the frame of the polarisation.");
        }
        return pairs.getFirst().frame();
    }

    /** In Galactic axes; NaN where the row has none. */
    PolarisedFlux read(Row row, Direction galactic) {
        double a = first.read(row) * intensity.map(flux -> flux.read(row)).orElse(1.0);
        double b = second.read(row);
        return (polar ? PolarisedFlux.exact(a * Math.cos(2 * b), a * Math.sin(2 * b)) : PolarisedFlux.exact(a, b))
                .turned(axes, Frame.GALACTIC, Frame.GALACTIC.to(axes, galactic));
    }
}
