package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.FileKind;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.inputs.calibration.Passband;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.beam.Elongation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Wcs;
import spsr.core.internal.sphere.units.AngleUnit;
import spsr.core.internal.sphere.units.MapUnit;

/**
 * One map of a band, with its column and its unit settled.
 *
 * @param grid the pixels that are held
 * @param unit absent only where no flux is wanted
 * @param unitText as the results spell it: like the header, or else like the field
 */
public record Exposure(
        MapFile file, FitsColumn column, Pixels grid, Optional<MapUnit> unit, String unitText, Passband passband) {
    /** Above this, the CMB is so faint that thermodynamic temperature is never used, and a source's would overflow. */
    private static final double MAX_THERMODYNAMIC_GHZ = 1500;

    private static final Pattern AIPS_BEAM = Pattern.compile(
            "HISTORY AIPS +CLEAN +BMAJ=%1$s +BMIN=%1$s +BPA=%1$s".formatted(" *(-?\\d*\\.\\d+(?:E[+-]\\d+)?)"));

    /** The width is that of a round beam of the same area. */
    public record HeaderBeam(double fwhmArcmin, Elongation elongation) {}

    private record Unit(String unit) implements Report {}

    /** Without {@code fluxes}, a map needs no unit and no frequency. Faults that hide no others are added, and not thrown. */
    static Exposure open(Input input, Passband passband, Options options, boolean fluxes, Faults faults)
            throws IOException {
        MapFile file = MapFile.ofSky(input, options, faults);
        FitsColumn column = file.choose(options, InputOptions.COLUMN, ColumnRole.INTENSITY);
        checkRole(file, column, options);
        faults.attempt(() -> file.sample(column));
        Optional<MapUnit> stated = statedUnit(file, column);
        Optional<MapUnit> given = options.find(InputOptions.UNIT)
                .map(text -> field(InputOptions.UNIT.name(), text))
                .map(unit -> unit.orKind(stated.map(MapUnit::kind).orElse(MapUnit.Kind.TEMPERATURE)));
        if (given.isPresent() && stated.isPresent() && !given.toString().equals(stated.toString())) {
            input.warn("states the unit " + Input.quote(file.unit(column)) + ", but is read as " + given.get()
                    + ", as the field 'unit' says.");
        }
        Optional<MapUnit> resolved = given.or(() -> stated);
        String text = Stream.of(
                        file.unit(column), options.find(InputOptions.UNIT).orElse(""))
                .filter(spelling -> MapUnit.parse(spelling).equals(resolved))
                .findFirst()
                .or(() -> resolved.map(MapUnit::toString))
                .orElse("");
        Exposure exposure = new Exposure(file, column, file.grid(), resolved, text.replaceAll("[µμ]", "u"), passband);
        exposure.unit.ifPresent(unit -> input.report(new Unit(unit.toString())));
        if (fluxes) {
            faults.attempt(exposure::perJansky)
                    .ifPresent(_ -> faults.check(() -> passband.requireKind(exposure.requireUnit(), options)));
        }
        return exposure;
    }

    Exposure on(Pixels held) {
        return new Exposure(file, column, held, unit, unitText, passband);
    }

    /** Adds what a map's header says of the fields that were left out. Its faults are found when it is opened. */
    public static Options completing(Options options, Input input) throws IOException {
        Faults ignored = new Faults();
        return ignored.attempt(() -> {
                    MapFile file = MapFile.ofSky(input, options, ignored);
                    FitsColumn column = file.choose(options, InputOptions.COLUMN, ColumnRole.INTENSITY);
                    double ghz = file.image(column)
                            .map(image -> image.frequencyGhz(column))
                            .orElse(0.0);
                    Options more = ghz > 0
                                    && !options.isGiven(InputOptions.FREQUENCY_GHZ)
                                    && !options.isGiven(InputOptions.PRESET)
                            ? options.with(InputOptions.FREQUENCY_GHZ, ghz)
                            : options;
                    // Per beam, a source's peak is its flux, so the beam is the one that the pixels sample.
                    boolean sampled = MapUnit.parse(
                                    options.find(InputOptions.UNIT).orElse(file.unit(column)))
                            .filter(MapUnit::perBeam)
                            .isPresent();
                    return sampled && !options.isGiven(InputOptions.BEAM_HAS_PIXEL_WINDOW)
                            ? more.with(InputOptions.BEAM_HAS_PIXEL_WINDOW, true)
                            : more;
                })
                .orElse(options);
    }

    /** Whether any header of a file does, even of one that is refused as a map. */
    public static boolean mentionsBeam(Input input) throws IOException {
        return input.kind() == FileKind.FITS
                && new Faults()
                        .attempt(() -> Hdu.scan(input, _ -> false)).orElse(List.of()).stream()
                                .flatMap(hdu -> hdu.lines().stream())
                                .anyMatch(line -> line.contains("BMAJ"));
    }

    /** That of BMAJ, BMIN and BPA, which AIPS writes into the history. */
    Optional<HeaderBeam> beam() {
        Hdu hdu = file.image(column).map(ImageHeader::hdu).orElse(file.hdu());
        double[] stated = Stream.of("BMAJ", "BMIN", "BPA")
                .mapToDouble(key -> hdu.number(key).orElse(0))
                .toArray();
        hdu.lines().stream()
                .map(AIPS_BEAM::matcher)
                .filter(card -> hdu.number("BMAJ").isEmpty() && card.lookingAt())
                .forEach(card -> Arrays.setAll(stated, i -> Double.parseDouble(card.group(i + 1))));
        Direction pole = file.image(column)
                .map(image -> image.beamPole((Wcs) file.grid()))
                .orElse(new Direction(0, 0, 1));
        double major = 60 * stated[0], minor = stated[1] > 0 ? 60 * stated[1] : major;
        if (major > 0 && (Math.min(major, minor) < 0.01 || Math.max(major, minor) > 1800)) {
            throw file.input()
                    .refuse(
                            "has BMAJ or BMIN outside 0.6 arcsec to 30 degrees.",
                            "Give them in degrees, or set 'fwhmArcmin'.");
        }
        return Optional.of(new HeaderBeam(
                        Math.sqrt(major * minor), new Elongation(major / minor, Math.toRadians(stated[2]), pole)))
                .filter(_ -> major > 0);
    }

    private static void checkRole(MapFile file, FitsColumn column, Options options) {
        ColumnRole role = file.role(column);
        String name = Input.quote(column.name());
        boolean sky = role != ColumnRole.MASK && role != ColumnRole.NOISE;
        String what = role == ColumnRole.MASK ? "a mask" : "noise";
        if (file.hdu().inherited("WEIGHTED").matches("(?i)t(rue)?|1|y(es)?")) {
            throw file.input()
                    .refuse(
                            "holds the sky times its weight: its header has WEIGHTED = T.",
                            "Divide the weights out, as spt3g's RemoveWeights does, and save it with WEIGHTED = F.");
        } else if (!sky && !options.isGiven(InputOptions.COLUMN)) {
            throw file.input()
                    .refuse(
                            "is " + what + ", not a sky, by the name of its column " + name + ".",
                            "Check that the files are not swapped. If it is a sky, set the field 'column'.");
        } else if (!sky) {
            file.input().warn("is read from column " + name + ", which by its name holds " + what + ", not a sky.");
        } else if (role.isPolarised()) {
            file.input()
                    .warn("is read from column " + name + ", which is polarisation, so its fluxes may be negative.");
        }
    }

    static MapUnit field(String name, String text) {
        return MapUnit.parse(text)
                .orElseThrow(() -> new BadInputException(
                        name, Input.quote(text) + " is not a known unit.", "Give one of " + MapUnit.EXAMPLES + "."));
    }

    private static Optional<MapUnit> statedUnit(MapFile file, FitsColumn column) {
        boolean antenna = file.hdu().inherited("TEMPTYPE").equalsIgnoreCase("ANTENNA");
        return MapUnit.parse(file.unit(column)).map(unit -> antenna ? unit.orKind(MapUnit.Kind.RAYLEIGH_JEANS) : unit);
    }

    /** NaN when it is not known. */
    public double frequencyGhz() {
        return passband.frequencyGhz();
    }

    /** The integral of a source of 1 Jy, in the map's unit times steradians, or times beams if the unit is per beam. */
    public double perJansky() {
        MapUnit known = requireUnit();
        if (known.kind() != MapUnit.Kind.BRIGHTNESS) {
            requireFrequency();
        }
        if (known.isLike(MapUnit.MILLIKELVIN) && frequencyGhz() > MAX_THERMODYNAMIC_GHZ) {
            throw new BadInputException(
                    InputOptions.FREQUENCY_GHZ.name(),
                    "At " + frequencyGhz() + " GHz, a map cannot be in thermodynamic temperature.",
                    "Give the frequency in GHz, or set the field 'unit' to a Rayleigh-Jeans one, such as K_RJ.");
        }
        return passband.perJansky(known);
    }

    /** One of another unit, in this map's. A temperature that does not say its kind is of this map's. */
    public double convert(MapUnit other) {
        MapUnit known = requireUnit();
        MapUnit settled = other.orKind(known.kind());
        if (settled.isLike(known)) {
            return settled.scale() / known.scale();
        } else if (settled.perBeam() != known.perBeam()) {
            throw file.input()
                    .refuse(
                            "is in " + known + ", and a file that goes with it in " + settled + ".",
                            "Give both per beam, or neither.");
        }
        requireFrequency();
        return passband.perJansky(known) / passband.perJansky(settled);
    }

    /** Whether a unit is the one that this map's header states, which the field {@code unit} may have overridden. */
    boolean headerStates(MapUnit other) {
        return MapUnit.parse(file.unit(column))
                .filter(stated -> other.orKind(stated.kind()).toString().equals(stated.toString()))
                .isPresent();
    }

    /** Whether the map is of Q or U, where sources have either sign. */
    public boolean isPolarised() {
        return file.role(column).isPolarised();
    }

    public MapUnit requireUnit() {
        String text = file.unit(column);
        return unit.orElseThrow(() -> new BadInputException(
                InputOptions.UNIT.name(),
                Input.quote(file.input().name())
                        + (AngleUnit.isNone(text)
                                ? " states no unit"
                                : " has the unit " + Input.quote(text)
                                        + ", which is no known temperature or brightness,")
                        + " in column " + Input.quote(column.name()) + ".",
                "Set the field 'unit' to one of " + MapUnit.EXAMPLES + "."));
    }

    private void requireFrequency() {
        if (Double.isNaN(frequencyGhz())) {
            throw new BadInputException(
                    InputOptions.FREQUENCY_GHZ.name(),
                    "The frequency is missing, and it is needed to convert a temperature.",
                    "Set the field 'frequencyGhz', or 'preset' for a WMAP or Planck band.");
        }
    }
}
