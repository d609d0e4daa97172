package spsr.core.internal.model.source;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import spsr.core.internal.model.beam.ShapeModes;
import spsr.core.internal.model.beam.Stretch;

/**
 * How a source's image was drawn: the beam with a stretch, about a centre and with a size of its own, plus the
 * {@link ShapeModes} in Galactic axes. Angles are in radians.
 *
 * @param east of the centre from the source's listed position, in the gnomonic projection
 * @param modes the amplitude of each from the first on, over the flux
 * @param hasRoundModes whether those do not follow the image's ellipse, as in a table whose shapes have no version
 */
public record Shape(
        Stretch stretch, double east, double north, double sizeRad, List<Double> modes, boolean hasRoundModes) {
    /** The number that follows the amplitudes. */
    private static final int VERSION = 2, LENGTH = 5 + ShapeModes.COUNT;
    /** The column of a flux table that holds it. */
    public static final String COLUMN = "shape";

    private static final double ARCMIN = Math.toRadians(1 / 60.0);
    /** The widest factor, offset or size (in arcmin) and amplitude that a fit can give, with room to spare. */
    private static final double LARGEST = 3000;

    /** From the numbers that a table holds; absent if they are not those of a shape. */
    public static Optional<Shape> of(double[] numbers) {
        boolean sound = (numbers.length == LENGTH || (numbers.length == LENGTH + 1 && numbers[LENGTH] == VERSION))
                && Arrays.stream(numbers).allMatch(number -> Math.abs(number) < LARGEST)
                && numbers[0] > 0.01
                && numbers[0] < 100
                && Math.hypot(numbers[1], numbers[2]) < 3
                && numbers[5] >= 0;
        return sound
                ? Optional.of(new Shape(
                        new Stretch(numbers[0], numbers[1], numbers[2]),
                        numbers[3] * ARCMIN,
                        numbers[4] * ARCMIN,
                        numbers[5] * ARCMIN,
                        Arrays.stream(numbers, 6, LENGTH).boxed().toList(),
                        numbers.length == LENGTH))
                : Optional.empty();
    }

    /** As a table holds them: angles in arcmin, and all rounded to six decimals. */
    public double[] numbers() {
        return DoubleStream.concat(
                        DoubleStream.of(
                                stretch.width(),
                                stretch.plus(),
                                stretch.cross(),
                                east / ARCMIN,
                                north / ARCMIN,
                                sizeRad / ARCMIN),
                        DoubleStream.concat(
                                modes.stream().mapToDouble(Double::doubleValue),
                                hasRoundModes ? DoubleStream.empty() : DoubleStream.of(VERSION)))
                .map(number -> Math.rint(number * 1e6) / 1e6 + 0.0)
                .toArray();
    }

    /** Those numbers, parted by spaces. */
    @Override
    public String toString() {
        return Arrays.stream(numbers())
                .mapToObj(number ->
                        BigDecimal.valueOf(number).stripTrailingZeros().toPlainString())
                .collect(Collectors.joining(" "));
    }
}
