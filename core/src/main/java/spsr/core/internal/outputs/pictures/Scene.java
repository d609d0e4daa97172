package spsr.core.internal.outputs.pictures;

import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.model.estimate.Stokes;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/**
 * A finished subtraction.
 *
 * @param planes I, and Q and U where they were cleaned too
 * @param columns the names of those in the results
 * @param positions in the map's frame, one for each row of the flux table
 * @param sourceHoles where the mask of the sources is 0, if one was asked for
 */
public record Scene(
        Observation sky,
        Map<Stokes, Plane> planes,
        List<String> columns,
        Frame frame,
        String unit,
        List<Direction> positions,
        Optional<BitSet> sourceHoles) {
    /**
     * One Stokes parameter's maps, by pixel.
     *
     * @param input NaN where a pixel is missing
     * @param sources Bf
     */
    public record Plane(IntToDoubleFunction input, IntToDoubleFunction cleaned, IntToDoubleFunction sources) {
        /** The cleaned map, without the pixels that the input lacks. */
        double after(int pixel) {
            return Double.isNaN(input.applyAsDouble(pixel)) ? Double.NaN : cleaned.applyAsDouble(pixel);
        }
    }

    public Scene(
            Observation sky,
            IntToDoubleFunction cleaned,
            IntToDoubleFunction sources,
            List<String> columns,
            Frame frame,
            String unit,
            List<Direction> positions,
            Optional<BitSet> sourceHoles) {
        this(
                sky,
                Map.of(Stokes.I, new Plane(pixel -> sky.map()[pixel], cleaned, sources)),
                columns,
                frame,
                unit,
                positions,
                sourceHoles);
    }

    public Scene withPolarisation(Plane q, Plane u) {
        return new Scene(
                sky,
                Map.of(Stokes.I, intensity(), Stokes.Q, q, Stokes.U, u),
                columns,
                frame,
                unit,
                positions,
                sourceHoles);
    }

    Plane intensity() {
        return Objects.requireNonNull(planes.get(Stokes.I));
    }

    /** The width of a source in radians: the beam's, but enough pixels to show a shape. */
    double sourceWidth() {
        return sky.beamWidth(2);
    }
}
