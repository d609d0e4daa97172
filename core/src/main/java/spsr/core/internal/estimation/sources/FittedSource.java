package spsr.core.internal.estimation.sources;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.fit.SourceTemplates;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.beam.ShapeModes;
import spsr.core.internal.model.beam.Stretch;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Gaussian;

/**
 * One source as the fit has it. Its image is the beam about a centre and with a size, plus the {@link ShapeModes}. The modes are
 * linear and so hold only nearby, so between rounds their shift, size and ellipticity are handed over to the image itself: a Gauss-Newton step.
 *
 * <p>The amplitudes are a flux in Jy for each field; and, if its shape is fitted, a shift east and north in radians, an added
 * variance, and for each band the {@link #PER_BAND} modes that belong to its beam.
 */
public final class FittedSource {
    static final int SHIFT = 0;
    static final int SIZE = 2;
    static final int SHARED = 3;
    /** The change of the beam's squared width, which is only ever measured, and then the modes beyond the size. */
    static final int PER_BAND = ShapeModes.COUNT - ShapeModes.SIZE;

    // In σ of the sharpest image, or its square: the steps that are worth a new image, and those beyond which a mode
    // fails.
    private static final double LEAST_SHIFT = 0.02;
    private static final double MOST_SHIFT = 0.7;
    private static final double LEAST_WIDENING = 0.04;
    private static final double MOST_WIDENING = 1.5;
    /** The log of an axis ratio. What lies beyond is a double source, and stays with the modes. */
    private static final double MOST_ELLIPTICITY = 0.8;

    final int row;
    final FluxBound bound;
    final @Nullable Image[] images;
    /** Each band's reading of the row. */
    final Source[] listed;
    /** By band: the local variance over the predicted one. */
    final double[] excess;
    /** By band: the share of that which the sky on its own side of the mask's edge shows. A draw puts back no more. */
    final double[] ownShare;
    /** By field: the fluxes that scale the shape's modes, and what is left of the gradient. */
    final double[] referenceJy, slope;
    /** The two parts of each band's {@link Stretch}. */
    final double[] ellipticity;

    /** Galactic. */
    Direction centre;

    double sizeRad;
    double[] amplitudes;
    /** Of each amplitude's prior. It is infinite for one that is held. */
    double[] precision;

    /** The mean of the prior on its added variance, beyond the listed size's. */
    double expectedSpread;

    boolean moving;
    /** Whether a band sees too little of it to measure it. */
    boolean glimpsed;

    FittedSource(int row, Source[] listed, @Nullable Image[] images, int fields, FluxBound bound) {
        this.row = row;
        this.listed = listed;
        this.images = images;
        this.bound = bound;
        centre = listed[0].galactic();
        sizeRad = listed[0].sizeRad();
        amplitudes = new double[fields];
        precision = new double[fields];
        referenceJy = new double[fields];
        slope = new double[fields];

        ellipticity = new double[2 * images.length];
        excess = new double[images.length];
        Arrays.fill(excess, 1);
        ownShare = excess.clone();
    }

    /** Whether the last round changed it by more than its errors, or left it a step to take. */
    public boolean isMoving() {
        return moving;
    }

    public double[] amplitudes() {
        return amplitudes.clone();
    }

    /** Its row in the list that was given, or −1 if it was found. */
    public int row() {
        return row;
    }

    boolean isListed() {
        return row >= 0;
    }

    /** The FWHM of its sharpest image, in radians. */
    public double width() {
        return sigma() / Gaussian.SIGMA_PER_FWHM;
    }

    public void setExcess(double variance) {
        Arrays.fill(excess, variance);
    }

    int fields() {
        return slope.length;
    }

    boolean isShaped() {
        return amplitudes.length > fields();
    }

    boolean isShapeFree() {
        return Arrays.stream(precision, fields(), precision.length).anyMatch(Double::isFinite);
    }

    /** The place of a band's first mode among the amplitudes. */
    int beamModes(int band) {
        return fields() + SHARED + band * PER_BAND;
    }

    /** Gives it modes, all held at 0, or takes them away. */
    void setShaped(boolean shaped) {
        int before = amplitudes.length, length = shaped ? beamModes(images.length) : fields();
        amplitudes = Arrays.copyOf(amplitudes, length);
        precision = Arrays.copyOf(precision, length);
        Arrays.fill(precision, Math.min(before, length), length, Double.POSITIVE_INFINITY);
        if (!shaped && before > length) {
            Arrays.fill(ellipticity, 0);
            centre = listed[0].galactic();
            sizeRad = listed[0].sizeRad();
        }
    }

    Stream<Image> seen() {
        return Arrays.stream(images).filter(Objects::nonNull);
    }

    /** That of its sharpest image, in radians. */
    double sigma() {
        return seen().mapToDouble(image -> image.imager().sigma(image.source()))
                .min()
                .orElseThrow();
    }

    /** For one of the shape's amplitudes. A band that is quieter than predicted must not make the others' shapes seem sure. */
    double excessAt(int place) {
        return place >= beamModes(0)
                ? excess[(place - beamModes(0)) / PER_BAND]
                : Math.max(meanExcess(), Math.min(1, Arrays.stream(excess).max().orElseThrow()));
    }

    /** Over all fields, in Jy. */
    double brightness() {
        return Math.sqrt(Matrices.dot(referenceJy, referenceJy));
    }

    /** That of its fluxes under its own Hessian, with no excess. */
    double snr(double[][] hessian) {
        return Math.sqrt(Matrices.form(hessian, Arrays.copyOf(Arrays.copyOf(amplitudes, fields()), hessian.length)));
    }

    /** The factor on the variance of a draw. */
    double drawnExcess() {
        return Matrices.dot(excess, ownShare) / excess.length;
    }

    double meanExcess() {
        return Arrays.stream(excess).average().orElseThrow();
    }

    /** Where the listed position and size and the round beam lie, in the terms of the amplitudes. */
    double priorMean(int place) {
        Direction origin = listed[0].galactic();
        return switch (place - fields()) {
            case SHIFT -> origin.equals(centre) ? 0 : origin.dot(centre.east());
            case SHIFT + 1 -> origin.equals(centre) ? 0 : origin.dot(centre.north());
            case SIZE -> expectedSpread + variance(listed[0].sizeRad()) - variance(sizeRad);
            default -> {
                int band = (place - beamModes(0)) / PER_BAND, part = place - beamModes(band) - 1;
                yield part == 0 || part == 1 ? 0 - ellipticity[2 * band + part] : 0;
            }
        };
    }

    static double variance(double fwhm) {
        return Math.pow(Gaussian.SIGMA_PER_FWHM * fwhm, 2);
    }

    /** Starts again at another place, with a guess of its flux in every band and a precision for its position's prior. */
    void moveTo(Direction galactic, double fluxJy, double positionPrecision) {
        setShaped(true);
        centre = galactic;
        Arrays.fill(amplitudes, 0);
        Arrays.fill(amplitudes, 0, fields(), fluxJy);
        Arrays.fill(precision, 0, fields(), 0);
        Arrays.fill(precision, fields() + SHIFT, fields() + SIZE, positionPrecision);
    }

    /** Scales the free modes so that they draw as much with these reference fluxes. A cluster's flux may be thrice its first guess. */
    void keepModesAt(double[] jy) {
        double ratio = Matrices.dot(referenceJy, jy) / Matrices.dot(jy, jy);
        for (int t = fields(); ratio > 0 && ratio < 1 && t < amplitudes.length; t++) {
            amplitudes[t] *= Double.isFinite(precision[t]) ? ratio : 1;
        }
    }

    /** Its position, with what the modes add. */
    public Direction position() {
        int at = fields() + SHIFT;
        return isShaped() && (amplitudes[at] != 0 || amplitudes[at + 1] != 0)
                ? centre.offset(amplitudes[at], amplitudes[at + 1])
                : centre;
    }

    /** Its own variance on one axis, likewise. It may be negative. */
    double spread() {
        return variance(sizeRad) + (isShaped() ? amplitudes[fields() + SIZE] : 0);
    }

    /**
     * Hands the shift and the size over to the image, and gives the share of the source that the modes had wrong.
     *
     * @param allowed takes a position to the nearest that the source may have
     */
    double step(UnaryOperator<Direction> allowed, double largestSizeRad, boolean dryRun) {
        if (!isShaped()) {
            return 0;
        }
        double sigma = sigma();
        int shift = fields() + SHIFT, size = fields() + SIZE;
        if (!dryRun) {
            resetHeld();
        }
        double length = Math.hypot(amplitudes[shift], amplitudes[shift + 1]) / sigma;
        double share = Math.min(1, MOST_SHIFT / length);
        Direction next = allowed.apply(centre.offset(share * amplitudes[shift], share * amplitudes[shift + 1]));
        double moved = next.angleTo(centre) / sigma;
        double before = variance(sizeRad), wanted = spread();
        double spread = Math.clamp(
                Math.min(wanted, before + MOST_WIDENING * sigma * sigma),
                Math.max(0, before - sigma * sigma / 2),
                Math.max(variance(largestSizeRad), before));
        double widened = Math.abs(spread - before) / (sigma * sigma);
        if (!dryRun) {
            Direction position = position();
            if (moved > LEAST_SHIFT) {
                centre = next;
                amplitudes[shift] = share < 1 ? 0 : position.dot(centre.east());
                amplitudes[shift + 1] = share < 1 ? 0 : position.dot(centre.north());
            }
            if (widened > LEAST_WIDENING || (spread == 0 && before > 0)) {
                sizeRad = Math.sqrt(spread) / Gaussian.SIGMA_PER_FWHM;
                amplitudes[size] = Math.abs(wanted - spread) < sigma * sigma / 2 ? wanted - spread : 0;
            }
        }
        double wrong =
                (moved > LEAST_SHIFT ? moved * moved / 2 : 0) + (widened > LEAST_WIDENING ? widened * widened / 4 : 0);
        for (int band = 0; band < images.length; band++) {
            wrong = Math.max(wrong, stepEllipticity(band, dryRun));
        }
        return wrong;
    }

    /** What is held goes back to how it is listed, in place of an image and a mode that cancel. */
    void resetHeld() {
        int shift = fields() + SHIFT, size = fields() + SIZE;
        if (isShaped() && Double.isInfinite(precision[shift])) {
            centre = listed[0].galactic();
            amplitudes[shift] = amplitudes[shift + 1] = 0;
        }
        if (isShaped() && Double.isInfinite(precision[size])) {
            sizeRad = listed[0].sizeRad();
            amplitudes[size] = 0;
        }
        for (int band = 0; isShaped() && band < images.length; band++) {
            if (Double.isInfinite(precision[beamModes(band) + 1])) {
                stepEllipticity(band, false);
            }
        }
    }

    private double stepEllipticity(int band, boolean dryRun) {
        int at = beamModes(band) + 1;
        double free = Double.isFinite(precision[at]) ? 1 : 0;
        double plus = free * (ellipticity[2 * band] + amplitudes[at]),
                cross = free * (ellipticity[2 * band + 1] + amplitudes[at + 1]);
        double share = Math.min(1, MOST_ELLIPTICITY / Math.hypot(plus, cross));
        double change = Math.hypot(share * plus - ellipticity[2 * band], share * cross - ellipticity[2 * band + 1]);
        if (!dryRun && (change > LEAST_WIDENING || free == 0)) {
            ellipticity[2 * band] = share * plus + 0.0;
            ellipticity[2 * band + 1] = share * cross + 0.0;
            amplitudes[at] = (1 - share) * plus;
            amplitudes[at + 1] = (1 - share) * cross;
        }
        return change > LEAST_WIDENING ? change * change / 2 : 0;
    }

    /** Whether no ellipticity has been fitted in a band, not even one that is too slight to be worth a new image. */
    boolean isRound(int band) {
        return ellipticity[2 * band] == 0 && amplitudes[beamModes(band) + 1] == 0;
    }

    Stretch stretch(int band, double widthFactor) {
        return new Stretch(widthFactor, ellipticity[2 * band], ellipticity[2 * band + 1]);
    }

    /** As a band draws it, without the modes. */
    Source plain(int band) {
        return listed[band].at(centre).with(Quantity.SIZE_RAD, sizeRad);
    }

    /** Draws the images again where they are out of date. */
    SourceTemplates templates(SkyMaps maps, double[] widthFactors) {
        int fields = fields();
        for (int band = 0; band < images.length; band++) {
            Image image = images[band];
            if (image != null) {
                if (!image.source().galactic().equals(centre)
                        || image.source().sizeRad() != sizeRad
                        || !image.imager().stretch().equals(stretch(band, widthFactors[band]))) {
                    Imager imager = image.imager().with(stretch(band, widthFactors[band]));
                    Column column = imager.column(plain(band));
                    image = column.pixels().length > 0
                            ? Image.in(maps.ofBand(band).band(), imager, plain(band), column)
                            : image;
                }
                images[band] = isShaped() ? image.withModes() : image;
            }
        }
        List<SourceTemplates.Template> templates = new ArrayList<>();
        for (int f = 0; f < fields; f++) {
            templates.add(SourceTemplates.Template.in(f, fields, 0, 1));
        }
        for (int mode = ShapeModes.SHIFT; isShaped() && mode <= ShapeModes.SIZE; mode++) {
            double[] jy = new double[fields];
            for (int band = 0; band < fields; band++) {
                jy[band] = referenceJy[band] * perUnit(band, mode);
            }
            templates.add(new SourceTemplates.Template(mode, jy));
        }
        for (int band = 0; isShaped() && band < fields; band++) {
            for (int mode = ShapeModes.SIZE; mode < ShapeModes.COUNT; mode++) {
                templates.add(SourceTemplates.Template.in(
                        band,
                        fields,
                        mode == ShapeModes.SIZE ? ShapeModes.WIDTH : mode,
                        referenceJy[band] * perBeamUnit(band, mode)));
            }
        }
        // Q and U are in the axes of their map.
        Direction place = fields > images.length
                ? seen().findFirst().orElseThrow().column().centre()
                : centre;
        return new SourceTemplates(place, images.clone(), templates);
    }

    /** The same for a band's own modes, of which those of the second order are in units of the beam's variance. */
    double perBeamUnit(int band, int mode) {
        Image image = images[band];
        if (image == null || !image.showsShape() || (mode > ShapeModes.SIZE && !image.showsDetail())) {
            return 0;
        }
        double ofVariance = variance(image.imager().beam(image.source()).fwhm()) * perUnit(band, ShapeModes.SIZE);
        return mode == ShapeModes.SIZE
                ? ofVariance
                : mode <= ShapeModes.SIZE + 2 ? ofVariance * ShapeModes.PER_SIGMA : 1;
    }

    /** Its flux in one band alone. */
    SourceTemplates fluxTemplate(int band) {
        @Nullable Image[] one = new Image[images.length];
        one[band] = images[band];
        return new SourceTemplates(centre, one, List.of(SourceTemplates.Template.in(band, fields(), 0, 1)));
    }

    /** A mode's amplitude in one band, for a shift or a variance of 1.  */
    double perUnit(int band, int mode) {
        Image image = images[band];
        return image == null || !image.showsShape()
                ? 0
                : ShapeModes.PER_SIGMA
                        / Math.pow(image.imager().sigma(image.source()), mode == ShapeModes.SIZE ? 2 : 1);
    }

    /** Stores all that a round changes, or fills it in. */
    static void visit(List<FittedSource> sources, State state) throws IOException {
        double[] shaped = sources.stream()
                .mapToDouble(source -> source.isShaped() ? 1 : 0)
                .toArray();
        state.doubles("shaped", shaped);
        List<double[]> parts = new ArrayList<>();
        List<double[]> places = new ArrayList<>();
        for (FittedSource source : sources) {
            source.setShaped(shaped[places.size()] != 0);
            Direction at = source.centre;
            places.add(
                    new double[] {at.x(), at.y(), at.z(), source.sizeRad, source.moving ? 1 : 0, source.expectedSpread
                    });
            parts.addAll(List.of(
                    places.getLast(),
                    source.amplitudes,
                    source.precision,
                    source.referenceJy,
                    source.slope,
                    source.ellipticity,
                    source.excess));
        }
        double[] all = parts.stream().flatMapToDouble(Arrays::stream).toArray();
        state.doubles("sources", all);
        int at = 0;
        for (double[] part : parts) {
            System.arraycopy(all, at, part, 0, part.length);
            at += part.length;
        }
        for (int i = 0; i < places.size(); i++) {
            double[] place = places.get(i);
            sources.get(i).centre = new Direction(place[0], place[1], place[2]);
            sources.get(i).sizeRad = place[3];
            sources.get(i).moving = place[4] != 0;
            sources.get(i).expectedSpread = place[5];
        }
    }
}
