package spsr.core.internal.inputs.catalogues;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.beam.Ellipse;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.units.AngleUnit;

/** The columns, named by the user, that give each source a beam of its own. A round beam has no angle. */
record BeamColumns(NumberColumn major, NumberColumn minor, Optional<NumberColumn> angle, Position position) {
    private static final double MIN_FWHM = Math.toRadians(0.01 / 60);
    private static final double MAX_FWHM = Math.toRadians(30);

    static Optional<BeamColumns> find(Sheet sheet, List<Position> pairs, Options options) throws IOException {
        Optional<NumberColumn> major = column(sheet, options, InputOptions.FWHM_COLUMN);
        Optional<NumberColumn> minor = column(sheet, options, InputOptions.FWHM_MINOR_COLUMN);
        Optional<NumberColumn> angle = column(sheet, options, InputOptions.ANGLE_COLUMN);
        if (minor.isPresent() != angle.isPresent() || (minor.isPresent() && major.isEmpty())) {
            Option<String> other = minor.isEmpty() ? InputOptions.FWHM_MINOR_COLUMN : InputOptions.ANGLE_COLUMN;
            throw new BadInputException(
                    (major.isEmpty() ? InputOptions.FWHM_COLUMN : other).name(),
                    "An ellipse needs both of its widths and its angle.",
                    "Set 'fwhmColumn', 'fwhmMinorColumn' and 'angleColumn', or 'fwhmColumn' alone.");
        }
        Frame frame = pairs.getFirst().frame();
        if (angle.isPresent() && pairs.stream().anyMatch(pair -> pair.frame() != frame)) {
            throw sheet.refuse(
                    "has positions in several frames, so it is not plain which north its beams' angles start from.",
                    "Set the field 'catalogueFrame' to the frame of the angles.");
        }
        return major.map(width -> new BeamColumns(width, minor.orElse(width), angle, pairs.getFirst()));
    }

    private static Optional<NumberColumn> column(Sheet sheet, Options options, Option<String> field)
            throws IOException {
        if (!options.isGiven(field)) {
            return Optional.empty();
        }
        boolean angle = field.equals(InputOptions.ANGLE_COLUMN);
        Units units =
                angle ? Units.angle(AngleUnit.DEG, "position angle") : Units.angle(AngleUnit.ARCMIN, "fwhm|width|beam");
        return Optional.of(NumberColumn.require(sheet, field.name(), options.get(field), units)
                .withMarks(sheet, angle));
    }

    /** Null where the row leaves its width blank. */
    @Nullable
    Ellipse read(Row row, Direction galactic) {
        double wide = major.read(row);
        double narrow = minor.read(row);
        double turn = angle.map(column -> column.read(row)).orElse(0.0);
        if (!(wide > 0)) {
            row.input().warn("leaves some widths blank, and those sources get the common beam.");
            return null;
        } else if (!(Math.min(wide, narrow) >= MIN_FWHM && Math.max(wide, narrow) <= MAX_FWHM) || Double.isNaN(turn)) {
            throw row.refuse(
                    "its beam needs widths from 0.01 to 1800 arcmin, and an ellipse needs its angle.",
                    "Correct the row, or leave its width blank to give it the common beam.");
        }
        boolean placed = position.read(row).isFinite();
        Direction own = placed ? position.read(row) : Frame.GALACTIC.to(position.frame(), galactic);
        Direction axis = own.north().turned(own.east(), turn);
        axis = placed ? position.toGalactic(row, axis) : position.frame().to(Frame.GALACTIC, axis);
        return new Ellipse(wide, narrow, axis);
    }
}
