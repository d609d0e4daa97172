package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.PolarisationOptions;
import spsr.core.internal.model.polarisation.Convention;
import spsr.core.internal.sphere.healpix.Equinox;
import spsr.core.internal.sphere.units.AngleUnit;
import spsr.core.internal.sphere.units.MapUnit;

/** The columns of Q and U beside one map's intensity, with their convention settled. */
record PolarisedExposure(Exposure intensity, FitsColumn q, FitsColumn u, Convention convention) {
    private record Understood(String qColumn, String uColumn, Convention polConvention) implements Report {}

    static PolarisedExposure open(Exposure map, Options options) throws IOException {
        MapFile file = map.file();
        List<FitsColumn> columns = columns(map);
        if (file.image(map.column())
                        .filter(image -> !image.equinox().equals(Equinox.J2000))
                        .isPresent()
                || file.hdu().inherited("POLFLAT").equals("T")) {
            throw file.input()
                    .refuse(
                            "measures Q and U from the north of an equinox other than J2000, or from the image's own axes (POLFLAT).",
                            "Turn them to the meridians of J2000, or leave 'stokes' out.");
        }
        Optional<Convention> given = options.find(PolarisationOptions.POL_CONVENTION);
        if (given.isEmpty() && stated(file).isEmpty()) {
            file.input()
                    .warn(
                            "states no convention for U (POLCCONV), so it is taken as COSMO, which is WMAP's and Planck's."
                                    + " If it is IAU, every U and every angle is wrong: set the field 'polConvention'.");
        } else if (given.isPresent()
                && !keyword(file).isEmpty()
                && !keyword(file).equalsIgnoreCase(given.get().name())) {
            file.input()
                    .warn("states the convention " + Input.quote(keyword(file)) + ", but is read as " + given.get()
                            + ", as the field 'polConvention' says.");
        }
        Convention convention = given.or(() -> stated(file)).orElse(Convention.COSMO);
        PolarisedExposure exposure = new PolarisedExposure(map, columns.get(0), columns.get(1), convention);
        for (FitsColumn column : columns) {
            exposure.toMapUnit(column);
            file.sample(column);
        }
        file.input().report(new Understood(exposure.q.name(), exposure.u.name(), convention));
        return exposure;
    }

    /** Of several sets, such as a map and its inpainted copy, the one that follows the intensity. */
    private static List<FitsColumn> columns(Exposure map) {
        MapFile file = map.file();
        List<FitsColumn> all = file.columns();
        List<FitsColumn> later = all.subList(all.indexOf(map.column()) + 1, all.size());
        List<FitsColumn> named = Stream.of(ColumnRole.STOKES_Q, ColumnRole.STOKES_U)
                .flatMap(role -> Stream.concat(later.stream(), all.stream())
                        .filter(column -> file.role(column) == role)
                        .limit(1))
                .toList();
        if (file.role(map.column()).isPolarised()) {
            throw file.input()
                    .refuse(
                            "would have its intensity read from column "
                                    + Input.quote(map.column().name()) + ", which is polarisation.",
                            "With 'stokes' set to IQU, the file needs an intensity, and 'column' names that.");
        } else if (named.size() == 2) {
            return named;
        } else if (named.isEmpty()
                && later.size() >= 2
                && later.stream().limit(2).allMatch(column -> column.name().matches("(?i)([a-z]*[_ ]?\\d+)?"))) {
            file.input().warn("does not name its Q and U, so they are read from the two columns after the intensity.");
            return later.subList(0, 2);
        }
        throw file.input()
                .refuse(
                        "has no columns of Q and U. "
                                + Columns.seen(
                                        all.stream().map(FitsColumn::name).toList()),
                        "Send a file with I, Q and U, such as I_STOKES, Q_STOKES and U_STOKES, or leave 'stokes' out.");
    }

    private static String keyword(MapFile file) {
        String text = file.hdu().inherited("POLCCONV");
        text = text.isEmpty() ? file.hdu().inherited("POLCONV") : text;
        // The standard defines the axis STOKES in the IAU's convention.
        return text.isEmpty()
                        && file.image(file.columns().getFirst())
                                .filter(image -> image.axis("STOKES") > 0)
                                .isPresent()
                ? "IAU"
                : text;
    }

    /** A companion's convention: the map's as it was settled, unless its header states another than the map's does. */
    static Convention statedOr(MapFile companion, MapFile map, Convention ofMap) {
        return keyword(companion).equalsIgnoreCase(keyword(map))
                ? ofMap
                : stated(companion).orElse(ofMap);
    }

    private static Optional<Convention> stated(MapFile file) {
        Optional<Convention> known = Arrays.stream(Convention.values())
                .filter(convention -> convention.name().equalsIgnoreCase(keyword(file)))
                .findAny();
        if (known.isEmpty() && !AngleUnit.isNone(keyword(file))) {
            throw file.input()
                    .refuse(
                            "states a convention that is not known: POLCCONV is " + Input.quote(keyword(file)) + ".",
                            "Correct the header, or for the map set the field 'polConvention' to COSMO or IAU.");
        }
        return known;
    }

    /** Where the field 'unit' corrects the intensity's unit, the correction holds for columns that state the same. */
    private double toMapUnit(FitsColumn column) {
        String text = intensity.file().unit(column);
        Optional<MapUnit> unit = MapUnit.parse(text);
        if (unit.isEmpty()
                && !AngleUnit.isNone(text)
                && !text.equals(intensity.file().unit(intensity.column()))) {
            throw intensity
                    .file()
                    .input()
                    .refuse(
                            "has the unit " + Input.quote(text) + " in column " + Input.quote(column.name())
                                    + ", which is no known temperature or brightness.",
                            "Correct the header.");
        }
        return unit.filter(known -> !intensity.headerStates(known))
                .map(intensity::convert)
                .orElse(1.0);
    }

    /** Q and U in COSMO's convention, and in the intensity's unit times a factor. */
    double[][] read(double factor) throws IOException {
        MapFile file = intensity.file();
        double[][] qu = {
            file.read(q, intensity.grid()).values(),
            file.read(u, intensity.grid()).values()
        };
        FillValues.blankTogether(file, qu[0], qu[1]);
        double toQ = factor * toMapUnit(q);
        double toU = factor * toMapUnit(u) * convention.signOfU();
        Arrays.setAll(qu[0], p -> toQ * qu[0][p]);
        Arrays.setAll(qu[1], p -> toU * qu[1][p]);
        return qu;
    }
}
