package spsr.core.internal.inputs.catalogues;

import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.inputs.options.CalibrationOptions;
import spsr.core.internal.inputs.options.Method;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.PolarisationOptions;
import spsr.core.internal.inputs.options.SolverOptions;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.units.AngleUnit;

/** The columns that give the quantities which a run asks of its catalogue. */
final class QuantityColumns {
    private final Sheet sheet;
    private final Map<Quantity, NumberColumn> columns = new EnumMap<>(Quantity.class);
    /** The fields that would give the units which nothing states. */
    private final List<String> assumed = new ArrayList<>();

    private Optional<StokesColumns> stokes = Optional.empty();
    /** CDS's column that marks a flux as an upper limit. */
    private Optional<Heading> limit = Optional.empty();

    private record Assumed(List<String> assumedUnits) implements Report {}

    QuantityColumns(Sheet sheet, List<Position> pairs, Options options) throws IOException {
        this.sheet = sheet;
        Option<String> index = CalibrationOptions.SPECTRAL_INDEX_COLUMN;
        if (options.isGiven(index)) {
            columns.put(
                    Quantity.SPECTRAL_INDEX,
                    NumberColumn.require(sheet, index.name(), options.get(index), Units.share(1)));
        }
        if (options.isGiven(SourceOptions.POSITION_ERROR_COLUMN)) {
            asked(
                    Quantity.POSITION_ERROR_RAD,
                    SourceOptions.POSITION_ERROR_COLUMN,
                    options,
                    Units.positionError(options));
        }
        if (options.get(SolverOptions.METHOD) == Method.GIVEN) {
            Units fluxes = Units.flux().with(options.find(SourceOptions.FLUX_UNIT), "Jy");
            NumberColumn flux = asked(Quantity.FLUX_JY, SourceOptions.FLUX_COLUMN, options, fluxes);
            limit = sheet.first(
                    heading -> heading.name().equals("l_" + flux.heading().name()));
            ifPresent(Quantity.FLUX_ERROR_JY, "flux_err_jy", Units.flux());
            ifPresent(Quantity.SIZE_RAD, "size_arcmin", Units.angle(AngleUnit.ARCMIN, "size"));
            if (PolarisationOptions.isWanted(options)) {
                stokes = Optional.of(StokesColumns.find(sheet, pairs, flux));
                ifPresent(Quantity.Q_ERROR_JY, "q_err_jy", Units.flux());
                ifPresent(Quantity.U_ERROR_JY, "u_err_jy", Units.flux());
            }
        }
        // That of a search's own table, which a merged list passes on.
        if (sheet.first(heading -> heading.column().name().equals("flux_deboosted_jy"))
                .isPresent()) {
            ifPresent(
                    Quantity.DETECTED_ERROR_RAD,
                    "position_err_arcmin",
                    Units.angle(AngleUnit.ARCMIN, "position error"));
        }
        if (!assumed.isEmpty()) {
            sheet.input().report(new Assumed(assumed));
        }
    }

    private NumberColumn asked(Quantity quantity, Option<String> field, Options options, Units units)
            throws IOException {
        NumberColumn column = add(quantity, field.name(), options.get(field), units);
        if (column.isAssumed()) {
            assumed.add(units.field());
        }
        return column;
    }

    private void ifPresent(Quantity quantity, String name, Units units) throws IOException {
        if (sheet.table().find(name) >= 0) {
            add(quantity, sheet.input().part(), name, units);
        }
    }

    private NumberColumn add(Quantity quantity, String field, String wanted, Units units) throws IOException {
        NumberColumn column =
                NumberColumn.require(sheet, field, wanted, units).withMarks(sheet, quantity == Quantity.FLUX_JY);
        columns.put(quantity, column);
        return column;
    }

    Map<Quantity, Double> read(Row row, Direction galactic) {
        Map<Quantity, Double> values = new HashMap<>();
        columns.forEach((quantity, column) -> {
            double value = column.read(row);
            if (quantity == Quantity.POSITION_ERROR_RAD
                    && Units.seconds(column.unit()).isPresent()) {
                value *= Math.cos(Math.toRadians(
                        Frame.GALACTIC.to(Frame.EQUATORIAL, galactic).latDeg()));
            }
            if (!Double.isNaN(value) && !quantity.allows(value)) {
                throw row.refuse(
                        "it has an impossible value in column "
                                + column.heading().quoted() + ", in " + column.unit() + ".",
                        "Give angles from 0 to 30 degrees, and check the column's unit.");
            }
            values.put(quantity, value);
        });
        limit.filter(heading -> row.optionalText(heading.index()).contains("<"))
                .ifPresent(_ -> values.remove(Quantity.FLUX_JY));
        stokes.map(own -> own.read(row, galactic)).ifPresent(flux -> {
            values.put(Quantity.Q_JY, flux.qJy());
            values.put(Quantity.U_JY, flux.uJy());
        });
        values.values().removeIf(value -> value.isNaN());
        return Map.copyOf(values);
    }
}
