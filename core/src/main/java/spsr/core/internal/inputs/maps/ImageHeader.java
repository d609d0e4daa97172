package spsr.core.internal.inputs.maps;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Equinox;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Projection;
import spsr.core.internal.sphere.healpix.Wcs;
import spsr.core.internal.sphere.units.AngleUnit;
import spsr.core.internal.sphere.units.SpectralUnit;

/** What the header of a flat FITS image says of its axes: where its pixels are, and what its planes hold. */
public record ImageHeader(Hdu hdu) {
    private static final Pattern LONGITUDE = Pattern.compile("(RA--|GLON|ELON)-(CAR|CEA|TAN|SIN|NCP|ZEA|SFL|AIT)");
    private static final Map<String, String> LATITUDES = Map.of("RA--", "DEC-", "GLON", "GLAT", "ELON", "ELAT");
    private static final int MOST_PLANES = 10_000;
    /** Tables that run over the multipoles would outgrow the memory. */
    private static final double LEAST_PIXEL_ARCSEC = 0.1;

    public static boolean isFlat(Hdu hdu) {
        return hdu.isImage() && hdu.axes().size() > 1;
    }

    /** Which of the first two axes is the longitude. */
    private int lon() {
        return type(2).matches("(RA--|.LON).*") ? 2 : 1;
    }

    private String type(int axis) {
        return hdu.text("CTYPE" + axis).toUpperCase(Locale.ROOT);
    }

    /** In the spelling of COORDSYS. Positions of another equinox are taken to J2000. */
    String frameText() {
        return type(lon()).startsWith("RA") ? "C" : type(lon()).substring(0, 1);
    }

    public Wcs wcs() {
        int lon = lon(), lat = 3 - lon;
        Matcher type = LONGITUDE.matcher(type(lon));
        long width = hdu.axes().get(0), height = hdu.axes().get(1);
        if (!type.matches() || !type(lat).equals(LATITUDES.get(type.group(1)) + "-" + type.group(2))) {
            throw hdu.input()
                    .refuse(
                            "is a flat FITS image of " + width + " x " + height + " pixels, "
                                    + (type(1).isEmpty()
                                            ? "with no WCS: CTYPE1 is missing."
                                            : "whose axes are " + Input.quote(type(1)) + " and " + Input.quote(type(2))
                                                    + "."),
                            "Send a HEALPix map, or an image whose first two axes are equatorial, Galactic or ecliptic, in CAR, CEA, TAN, SIN, ZEA, SFL or AIT with no distortion. astropy's reproject can make one.");
        } else if (width * height > Integer.MAX_VALUE - 8) {
            throw hdu.input()
                    .tooLarge("has " + Input.count(width * height) + " pixels in a plane.", "Cut it into parts.");
        }
        double lonDeg = value("CRVAL" + lon, 0) * degrees(lon), latDeg = value("CRVAL" + lat, 0) * degrees(lat);
        Projection projection = projection(type.group(2), lat, latDeg);
        Wcs.Affine plane = new Wcs.Affine(
                value("CRPIX1", 0) - 1, value("CRPIX2", 0) - 1, step(lon, 1), step(lon, 2), step(lat, 1), step(lat, 2));
        if (!(Math.toDegrees(Math.sqrt(Math.abs(plane.determinant()))) * 3600 >= LEAST_PIXEL_ARCSEC)) {
            throw hdu.input()
                    .refuse(
                            "has pixels under " + LEAST_PIXEL_ARCSEC + " arcsec wide.",
                            "Check CDELT, PC or CD, or bin the image.");
        }
        UnaryOperator<Direction> turn = turn(projection.isZenithal(), lonDeg, latDeg);
        Wcs wcs = new Wcs(projection, plane, Wcs.Turn.of(own -> toJ2000(turn.apply(own))), (int) width, (int) height);
        if (Math.abs(latDeg) > 90 || !(wcs.pixelAreaSr() > 0)) {
            throw hdu.input()
                    .refuse("has a WCS that puts no pixel on the sky.", "Check CRVAL, CRPIX, CDELT and LONPOLE.");
        }
        return wcs;
    }

    private double value(String key, double absent) {
        return hdu.scaling(key, absent);
    }

    private double degrees(int axis) {
        String unit = hdu.text("CUNIT" + axis);
        return AngleUnit.isNone(unit)
                ? 1
                : AngleUnit.parse(unit)
                        .orElseThrow(() -> hdu.damaged("CUNIT" + axis))
                        .degrees();
    }

    /** An element of the matrix CD, in radians. PC comes before CD, and that before CROTA. */
    private double step(int axis, int along) {
        double step;
        if (has("PC")) {
            step = value("CDELT" + axis, 1) * element("PC", axis, along, axis == along ? 1 : 0);
        } else if (has("CD")) {
            step = element("CD", axis, along, 0);
        } else {
            double angle = Math.toRadians(value("CROTA" + (3 - lon()), 0));
            step = hdu.number("CDELT" + along).orElseThrow(() -> hdu.damaged("CDELT" + along))
                    * (axis == along ? Math.cos(angle) : Math.sin(axis == lon() ? -angle : angle));
        }
        return Math.toRadians(step * degrees(axis));
    }

    private boolean has(String matrix) {
        return IntStream.range(0, 4).anyMatch(i -> !Double.isNaN(element(matrix, 1 + i / 2, 1 + i % 2, Double.NaN)));
    }

    /** CASA and AIPS have padded the indices with zeros. */
    private double element(String matrix, int i, int j, double absent) {
        return value(
                matrix + i + "_" + j, value(matrix + "0" + i + "_0" + j, value(matrix + "00" + i + "00" + j, absent)));
    }

    private Projection projection(String code, int lat, double latDeg) {
        Projection.Kind kind = Projection.Kind.valueOf(code.replace("NCP", "SIN"));
        int known = kind == Projection.Kind.SIN ? 2 : kind == Projection.Kind.CEA ? 1 : 0;
        for (int m = 0; m < 40; m++) {
            double origin = m == 2 && new Projection(kind, 0, 0).isZenithal() ? 90 : 0;
            if ((m != 3 && m != 4 && value("PV" + lon() + "_" + m, origin) != origin)
                    || ((m == 0 || m > known) && value("PV" + lat + "_" + m, 0) != 0)
                    || !(hdu.text("A_ORDER") + hdu.text("CPDIS1")).isEmpty()) {
                throw hdu.input()
                        .refuse(
                                "has a distortion, or PV cards that " + code + " does not have.",
                                "Reproject it to a plain " + kind + ".");
            }
        }
        double first = known == 0 ? 0 : value("PV" + lat + "_1", value("PROJP1", kind == Projection.Kind.CEA ? 1 : 0));
        double second = code.equals("NCP")
                ? 1 / Math.tan(Math.toRadians(latDeg))
                : known < 2 ? 0 : value("PV" + lat + "_2", value("PROJP2", 0));
        return new Projection(kind, first, second);
    }

    /** From native directions to the header's. */
    private UnaryOperator<Direction> turn(boolean zenithal, double lonDeg, double latDeg) {
        double lonPole = value("PV" + lon() + "_3", value("LONPOLE", latDeg >= (zenithal ? 90 : 0) ? 0 : 180));
        double latPole = value("PV" + lon() + "_4", value("LATPOLE", 90));
        double cos = Math.cos(Math.toRadians(lonPole));
        // Two latitudes of the native pole fit a reference point on the native equator, and LATPOLE picks one.
        double poleLatDeg = zenithal
                ? latDeg
                : Math.abs(cos) < 1e-10 && latDeg == 0
                        ? latPole
                        : Math.copySign(
                                Math.toDegrees(Math.acos(Math.sin(Math.toRadians(latDeg)) / cos)),
                                latPole == 0 ? -cos : latPole);
        UnaryOperator<Direction> tilt = own -> Equinox.rotate(own, 3600 * (180 - lonPole), 3600 * (poleLatDeg - 90), 0);
        double poleLonDeg = lonDeg
                - (zenithal || Math.abs(latDeg) == 90
                        ? 0
                        : tilt.apply(new Direction(1, 0, 0)).lonDeg());
        return own -> Equinox.rotate(
                tilt.apply(own), 0, 0, Math.abs(poleLatDeg) > 90 + 1e-9 ? Double.NaN : 3600 * poleLonDeg);
    }

    /** As the standard has it: with no RADESYS, an equinox before 1984 is of FK4. */
    Equinox equinox() {
        String system = (hdu.inherited("RADESYS").isEmpty() ? hdu.inherited("RADECSYS") : hdu.inherited("RADESYS"))
                .toUpperCase(Locale.ROOT);
        String key = hdu.inherited("EQUINOX").isEmpty() ? "EPOCH" : "EQUINOX";
        Matcher stated = Pattern.compile("[BJ]?(\\d{4}(\\.\\d*)?)").matcher(hdu.inherited(key));
        double year = hdu.number(key).orElse(stated.matches() ? Double.parseDouble(stated.group(1)) : 0);
        if (system.equals("ICRS") || frameText().equals("G")) {
            return Equinox.J2000;
        } else if (!system.matches("|FK4|FK5")) {
            throw hdu.input()
                    .refuse("is in the system " + Input.quote(system) + ".", "Reproject it to ICRS, FK5 or FK4.");
        }
        boolean fk4 = system.equals("FK4") || (system.isEmpty() && year > 0 && year < 1984);
        return new Equinox(fk4, year > 0 ? year : fk4 ? 1950 : 2000);
    }

    /** One column for each plane. The name is that of a lone plane, unless the header has another for it. */
    public List<FitsColumn> planes(String unnamed) {
        FitsColumn all = FitsColumn.ofImage(hdu);
        long pixels = hdu.axes().get(0) * hdu.axes().get(1), count = all.repeat() / pixels;
        if (count > MOST_PLANES) {
            throw hdu.input().tooLarge("has " + Input.count(count) + " planes.", "Send the one that is wanted.");
        }
        return IntStream.range(0, (int) count)
                .mapToObj(plane -> all.part(name(plane, count, unnamed), plane * pixels, pixels))
                .toList();
    }

    /** pixell does not say what its axes hold. Its 3 x 3 planes are weights, as spt3g's TT to UU are. */
    private String name(int plane, long count, String unnamed) {
        int stokes = axis("STOKES");
        double code = stokes == 0 ? 0 : coordinate(stokes, plane);
        String letter = code >= 1 && code <= 4 ? "IQUV".substring((int) code - 1, (int) code) : "";
        List<Integer> deep = IntStream.rangeClosed(3, hdu.axes().size())
                .filter(axis -> hdu.axes().get(axis - 1) > 1)
                .boxed()
                .toList();
        boolean threes = deep.stream()
                .allMatch(axis -> hdu.axes().get(axis - 1) == 3 && type(axis).matches("|STOKES"));
        if (count == 1) {
            return code > 1 && !letter.isEmpty()
                    ? letter
                    : hdu.text("EXTNAME").isEmpty() ? unnamed : hdu.text("EXTNAME");
        } else if (deep.equals(List.of(stokes)) && !letter.isEmpty()) {
            return letter;
        } else if (threes && count == 9) {
            return "" + "TQU".charAt(plane / 3) + "TQU".charAt(plane % 3);
        }
        return threes && count == 3 && stokes == 0 ? "IQU".substring(plane, plane + 1) : "PLANE-" + (plane + 1);
    }

    /** The axis of a type, from 1; else 0. */
    int axis(String type) {
        return IntStream.rangeClosed(3, Math.max(4, hdu.axes().size()))
                .filter(axis -> type(axis).startsWith(type))
                .findFirst()
                .orElse(0);
    }

    private double coordinate(int axis, long plane) {
        List<Long> axes = hdu.axes();
        long index = axis > axes.size()
                ? 0
                : plane / axes.subList(2, axis - 1).stream().reduce(1L, (a, b) -> a * b) % axes.get(axis - 1);
        double step = element("CD", axis, axis, value("CDELT" + axis, 1) * element("PC", axis, axis, 1));
        return value("CRVAL" + axis, 0) + step * (index + 1 - value("CRPIX" + axis, 0));
    }

    /** A plane's, from the frequency axis or else the rest frequency; not above 0 if neither is there. */
    double frequencyGhz(FitsColumn plane) {
        int axis = axis("FREQ");
        return axis == 0
                ? 1e-9 * hdu.number("RESTFRQ").orElse(hdu.number("RESTFREQ").orElse(0))
                : SpectralUnit.onlyOneIn(hdu.text("CUNIT" + axis))
                        .orElse(SpectralUnit.HZ)
                        .toGhz(coordinate(axis, plane.offset() / plane.size() / plane.repeat()));
    }

    /**
     * The direction that the angle of a beam counts from. It is the pole, but in a zenithal projection a beam keeps the angle on the
     * image that it has at the reference point.
     */
    Direction beamPole(Wcs wcs) {
        int lon = lon(), lat = 3 - lon;
        double latDeg = wcs.projection().isZenithal() ? value("CRVAL" + lat, 0) * degrees(lat) : 0;
        return toJ2000(Direction.ofDegrees(value("CRVAL" + lon, 0) * degrees(lon), latDeg + 90));
    }

    private Direction toJ2000(Direction place) {
        Frame frame = Objects.requireNonNull(Spellings.frame(frameText()));
        return Frame.GALACTIC.to(frame, equinox().toGalactic(frame, place));
    }
}
