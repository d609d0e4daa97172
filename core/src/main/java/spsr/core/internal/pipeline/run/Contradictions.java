package spsr.core.internal.pipeline.run;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import spsr.core.BadInputException;
import spsr.core.internal.estimation.checks.BrightPlaces;
import spsr.core.internal.estimation.checks.FinestScatter;
import spsr.core.internal.estimation.defaults.DefaultMask;
import spsr.core.internal.inputs.catalogues.AssumedUnits;
import spsr.core.internal.inputs.maps.Band;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Equinox;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.units.AngleUnit;

/** Refuses, before any fit, a request whose frame, noise or mask the map itself shows to be misread. */
final class Contradictions {
    /** The chance at which a catalogue overrules a header or a default, and that at which it overrules the field 'frame'. */
    private static final double OVERRULES_HEADER = 1e-4;

    private static final double OVERRULES_FIELD = 1e-10;
    /** A band of this half-width holds a quarter of the sky, and nearly all of the Galaxy's bright emission. */
    private static final double PLANE_DEG = 15;

    private static final double SHARE_IN_PLANE = 0.75;
    /** Less of the sky than this may be one cloud, which lies on some frame's plane by chance. */
    private static final double LEAST_GALAXY_SR = 0.01 * 4 * Math.PI;

    private static final int PLACES = 20_000;

    /** A mistake that may have been made, as the move that undoes it in the map's frame. */
    private record Mistake(UnaryOperator<Direction> undo, Option<?> field, String supposing, String remedy)
            implements UnaryOperator<Direction> {
        @Override
        public Direction apply(Direction place) {
            return undo.apply(place);
        }
    }

    private Contradictions() {}

    static void refuse(Plan plan, Observation sky) {
        refuseNoiseKind(plan.band(), sky);
        plan.sources().ifPresent(sources -> {
            refusePositions(plan, sky, sources);
            plan.parts()
                    .of(InputOptions.CATALOGUE)
                    .forEach(file -> AssumedUnits.checkFluxes(
                            file, sources, sky, plan.band().first().file().frame()));
        });
        if (plan.band().first().file().isFrameAssumed()) {
            otherFrameOfGalaxy(sky, Frame.GALACTIC).ifPresent(name -> {
                throw new BadInputException(
                        InputOptions.FRAME.name(),
                        "The map states no frame (COORDSYS), and the Galactic plane lies where it would in the " + name
                                + " one.",
                        "Set the field 'frame' to " + name + ", or to galactic if it is that.");
            });
        } else if (plan.band().isMaskFrameAssumed()) {
            otherFrameOfGalaxy(sky, plan.band().first().file().frame()).ifPresent(name -> {
                throw new BadInputException(
                        InputOptions.MASK.name(),
                        "The mask states no frame (COORDSYS), and covers the Galactic plane where it would lie in the "
                                + name + " one, which is not the map's.",
                        "State the mask's frame as COORDSYS in its header.");
            });
        }
        if (!plan.parts().of(InputOptions.MASK).isEmpty()) {
            refuseInvertedMask(sky);
        }
    }

    /** A mask that covers most of the map, and spares what a mask is for. */
    private static void refuseInvertedMask(Observation sky) {
        BitSet mask = sky.extended();
        if (mask.cardinality() > sky.map().length / 2
                && Parallel.total(
                                sky.map().length,
                                pixel -> Double.isNaN(sky.map()[pixel]) ? 0 : mask.get(pixel) ? 1 : -1)
                        > 0) {
            BitSet galaxy = DefaultMask.of(sky.grid(), sky.map(), sky.response().fwhm());
            if (galaxy.cardinality() * sky.grid().pixelAreaSr() > LEAST_GALAXY_SR
                    && galaxy.stream().filter(pixel -> !mask.get(pixel)).count()
                            > SHARE_IN_PLANE * galaxy.cardinality()) {
                throw new BadInputException(
                        InputOptions.MASK.name(),
                        "The mask is inverted: it is 0 on most of the sky, and 1 on the map's extended emission.",
                        "Send one minus it, which is 0 where extended sources are expected.");
            }
        }
    }

    private static void refuseNoiseKind(Band band, Observation sky) {
        if (band.isNoiseKindAssumed()) {
            new FinestScatter(sky, pixel -> sky.map()[pixel])
                    .betterReading(band.otherNoiseKinds())
                    .ifPresent(kind -> {
                        throw new BadInputException(
                                InputOptions.NOISE_KIND.name(),
                                "The noise map does not say what it holds, and agrees with the map's scatter only as the "
                                        + kind + ".",
                                "Set the field 'noiseKind' to " + kind + ", or to what it does hold.");
                    });
        }
    }

    private static void refusePositions(Plan plan, Observation sky, List<Source> sources) {
        Frame frame = plan.band().first().file().frame();
        double least = plan.options().isGiven(InputOptions.FRAME) ? OVERRULES_FIELD : OVERRULES_HEADER;
        List<Direction> listed = sources.stream()
                .map(source -> Frame.GALACTIC.to(frame, source.galactic()))
                .toList();
        new BrightPlaces(sky)
                .betterReading(listed, mistakes(frame, listed))
                .filter(better -> better.chance() < least)
                .ifPresent(better -> {
                    throw new BadInputException(
                            better.reading().field.name(),
                            "The map is read as " + Spellings.of(frame) + ", and shows a source at "
                                    + better.brightAsListed() + " of the catalogue's positions. It does at "
                                    + better.bright() + " if " + better.reading().supposing + ".",
                            better.reading().remedy);
                });
    }

    private static List<Mistake> mistakes(Frame frame, List<Direction> listed) {
        List<Mistake> mistakes = new ArrayList<>();
        for (Frame from : Frame.values()) {
            for (Frame to : EnumSet.complementOf(EnumSet.of(from))) {
                UnaryOperator<Direction> turn = place -> from.to(to, place);
                String name = Spellings.of(to);
                mistakes.add(
                        from == frame
                                ? new Mistake(
                                        turn,
                                        InputOptions.FRAME,
                                        "the map is " + name,
                                        "Set the field 'frame' to " + name + ", or else check 'catalogueFrame'.")
                                : new Mistake(
                                        turn,
                                        InputOptions.CATALOGUE_FRAME,
                                        "they are turned from the " + Spellings.of(from) + " frame to the " + name
                                                + " one",
                                        "Check the field 'catalogueFrame', and the map's 'frame'."));
            }
        }
        mistakes.add(new Mistake(
                place -> Frame.GALACTIC.to(
                        frame, Equinox.B1950.toGalactic(Frame.EQUATORIAL, frame.to(Frame.EQUATORIAL, place))),
                InputOptions.CATALOGUE_EQUINOX,
                "their equinox is B1950",
                "Set the field 'catalogueEquinox' to B1950."));
        for (Frame own : List.of(Frame.GALACTIC, Frame.EQUATORIAL)) {
            for (AngleUnit unit : List.of(AngleUnit.RAD, AngleUnit.HOURS)) {
                UnaryOperator<Direction> scale = place -> {
                    Direction read = frame.to(own, place);
                    return own.to(
                            frame,
                            Direction.ofDegrees(
                                    unit.degrees() * Math.IEEEremainder(read.lonDeg(), 360),
                                    read.latDeg() * (unit == AngleUnit.RAD ? unit.degrees() : 1)));
                };
                if (listed.stream()
                        .allMatch(place ->
                                Math.abs(Math.IEEEremainder(frame.to(own, place).lonDeg(), 360)) * unit.degrees()
                                        <= 360)) {
                    mistakes.add(new Mistake(
                            scale,
                            InputOptions.CATALOGUE_UNIT,
                            "they are in " + unit,
                            "Set the field 'catalogueUnit' to " + unit + "."));
                }
            }
        }
        return mistakes;
    }

    /** The name of the frame in which the masked pixels lie along the Galactic plane, if they do not in the assumed one. */
    private static Optional<String> otherFrameOfGalaxy(Observation sky, Frame assumed) {
        int stride = (sky.map().length / PLACES) | 1;
        List<Direction> masked = IntStream.iterate(0, pixel -> pixel < sky.map().length, pixel -> pixel + stride)
                .filter(pixel -> sky.extended().get(pixel) && !Double.isNaN(sky.map()[pixel]))
                .mapToObj(sky.grid()::direction)
                .toList();
        Predicate<Frame> holdsPlane = frame -> masked.stream()
                        .filter(place ->
                                Math.abs(frame.to(Frame.GALACTIC, place).latDeg()) < PLANE_DEG)
                        .count()
                > SHARE_IN_PLANE * masked.size();
        boolean elsewhere =
                sky.grid().pixelAreaSr() * stride * masked.size() > LEAST_GALAXY_SR && !holdsPlane.test(assumed);
        return Arrays.stream(Frame.values())
                .filter(frame -> elsewhere && holdsPlane.test(frame))
                .findFirst()
                .map(Spellings::of);
    }
}
