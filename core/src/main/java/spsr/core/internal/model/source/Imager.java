package spsr.core.internal.model.source;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.beam.Ellipse;
import spsr.core.internal.model.beam.PixelWindow;
import spsr.core.internal.model.beam.ShapeModes;
import spsr.core.internal.model.beam.Stretch;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Makes the columns of B for one map, at whatever position, size and shape a source has. Safe to call from several threads.
 *
 * @param windowed whether the sources' own beams already hold the pixel window
 * @param stretch by which the sources' images differ from the stated beam
 */
public record Imager(Frame frame, BeamResponse stated, boolean windowed, Stretch stretch) {
    /** Sources that are this much wider than the beam are those of a smoothed map, whose beam is a Gaussian. */
    private static final double SMOOTHED = 1.15;

    public Imager(Frame frame, BeamResponse stated, boolean windowed) {
        this(frame, stated, windowed, Stretch.NONE);
    }

    public Imager with(Stretch other) {
        return new Imager(frame, stated, windowed, other);
    }

    public Imager withWidth(double factor) {
        return with(new Stretch(factor, 0, 0));
    }

    public Pixels grid() {
        return stated.grid();
    }

    public Column column(Source source) {
        Shape shape = source.shape();
        if (shape == null) {
            return response().column(centre(source), beam(source), source.sizeRad());
        }
        Imager own = with(shape.stretch());
        Source plain = source.at(source.galactic().offset(shape.east(), shape.north()))
                .with(Quantity.SIZE_RAD, shape.sizeRad())
                .shaped(null);
        Column column = own.column(plain);
        double[] amplitudes = new double[ShapeModes.COUNT];
        Arrays.setAll(amplitudes, mode -> mode == 0 ? 0 : shape.modes().get(mode - 1));
        if (Arrays.stream(amplitudes).anyMatch(amplitude -> amplitude != 0)) {
            int[] places = IntStream.range(0, column.pixels().length).toArray();
            (shape.hasRoundModes() ? own.roundModes(plain, column) : own.modes(plain, column))
                    .add(amplitudes, 0, places.length, places, column.values());
        }
        return column;
    }

    /** Those of a source of 1 Jy with no shape, over the pixels of its column. */
    public ShapeModes modes(Source source, Column column) {
        return modes(source, column, sigma(source), moments(source, source.sizeRad()), moments(source, 0));
    }

    private ShapeModes roundModes(Source source, Column column) {
        double fwhm = Math.hypot(Math.hypot(beam(source).fwhm(), source.sizeRad()), PixelWindow.fwhm(grid()));
        return modes(source, column, Gaussian.SIGMA_PER_FWHM * fwhm, Matrix2.IDENTITY, Matrix2.IDENTITY);
    }

    private ShapeModes modes(Source source, Column column, double sigma, Matrix2 image, Matrix2 beam) {
        return ShapeModes.of(
                grid(),
                column.pixels(),
                Frame.GALACTIC.to(frame, source.galactic().east()),
                Frame.GALACTIC.to(frame, source.galactic().north()),
                sigma,
                image,
                beam,
                response().perJansky() * coreShare() / (2 * Math.PI * sigma * sigma));
    }

    /** Those of the image of a source with a FWHM of its own, as {@link Ellipse#outline} in Galactic axes. */
    public Matrix2 moments(Source source, double sizeRad) {
        return beam(source)
                .outline(
                        Frame.GALACTIC.to(frame, source.galactic().east()),
                        Frame.GALACTIC.to(frame, source.galactic().north()),
                        Math.hypot(sizeRad, PixelWindow.fwhm(grid())));
    }

    /** That of the Gaussian which is as wide as a source's image, in radians. */
    public double sigma(Source source) {
        Ellipse beam = beam(source);
        double added = Math.hypot(source.sizeRad(), PixelWindow.fwhm(grid()));
        return Gaussian.SIGMA_PER_FWHM * Math.sqrt(Math.hypot(beam.along(), added) * Math.hypot(beam.across(), added));
    }

    /** The share of the flux that a Gaussian of the beam's height and width holds. */
    public double coreShare() {
        return response().coreShare();
    }

    /** The Fourier transform of a source's image as if it were round and had no shape, by the wave number. It starts at 1. */
    public DoubleUnaryOperator transform(Source source) {
        double scale = beam(source).fwhm() / stated.fwhm();
        double variance = Math.pow(sigma(source), 2) - Math.pow(Gaussian.SIGMA_PER_FWHM * scale * stated.fwhm(), 2);
        BeamResponse response = response();
        return k -> response.beamAt(k * scale) * Math.exp(-k * k * variance / 2);
    }

    /** In the map's frame. */
    public Direction centre(Source source) {
        return Frame.GALACTIC.to(frame, source.galactic());
    }

    /** The source's own beam, or else the map's; in the map's frame, and without the pixel window. */
    public Ellipse beam(Source source) {
        Ellipse own = source.beam() == null
                ? stated.shape(centre(source))
                : source.beam().to(Frame.GALACTIC, frame);
        own = windowed && source.beam() != null ? own.withoutPixelWindow(grid()) : own;
        return stretch.equals(Stretch.NONE)
                ? own
                : stretch.apply(
                        own,
                        Frame.GALACTIC.to(frame, source.galactic().east()),
                        Frame.GALACTIC.to(frame, source.galactic().north()));
    }

    private BeamResponse response() {
        return stretch.width() > SMOOTHED ? stated.asGaussian() : stated;
    }
}
