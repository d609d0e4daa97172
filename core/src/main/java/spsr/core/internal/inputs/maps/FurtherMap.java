package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.calibration.Passband;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Wcs;
import spsr.core.internal.sphere.units.AngleUnit;
import spsr.core.internal.sphere.units.MapUnit;

/** A map that is to go through an earlier run's set-up: opened and checked, but not yet read. What it does not state is as the data had it. */
public final class FurtherMap {
    /** Noise alone may scatter a tenth as much as the sky does, and the next unit is a thousand times off. */
    private static final double UNLIKE = 50;

    private final NoiseInput noise;
    private final Expected expected;
    private final boolean unitAssumed;

    /**
     * What the data were like. A stored set-up holds it under these names.
     *
     * @param scatter as {@link #scatter} gives it
     */
    public record Expected(Frame frame, String column, String unit, Passband.Resolved passband, double scatter) {
        public static Expected of(Exposure data, double[] values) {
            return new Expected(
                    data.file().frame(),
                    data.column().name(),
                    data.requireUnit().toString(),
                    Passband.Resolved.of(data.passband()),
                    FurtherMap.scatter(values));
        }

        private MapUnit mapUnit() {
            return MapUnit.parse(unit).orElseThrow();
        }
    }

    /** The pixels are those that the set-up holds, of which the map may have more. */
    public FurtherMap(Input map, @Nullable Input noiseMap, Options given, Pixels pixels, Expected expected)
            throws IOException {
        this.expected = expected;
        Options options = likeTheData(MapHeader.read(map), given, expected);
        Faults faults = new Faults();
        Exposure stated = Exposure.open(map, expected.passband, options, false, faults);
        faults.raise();
        MapFile file = stated.file();
        unitAssumed = stated.unit().isEmpty() && AngleUnit.isNone(file.unit(stated.column()));
        MapUnit unit = unitAssumed
                ? expected.mapUnit()
                : stated.requireUnit().orKind(expected.mapUnit().kind());
        Exposure exposure = new Exposure(
                file,
                stated.column(),
                held(file, pixels),
                Optional.of(unit),
                unitAssumed ? expected.unit : stated.unitText(),
                expected.passband);
        var _ = exposure.convert(expected.mapUnit());
        noise = NoiseInput.of(exposure, noiseMap, options);
        noise.checkValues();
    }

    private static Options likeTheData(MapHeader header, Options given, Expected expected) {
        Options options = header.frameText().isEmpty() && !given.isGiven(InputOptions.FRAME)
                ? given.with(InputOptions.FRAME, expected.frame)
                : given;
        boolean among = header.columns().size() > 1
                && header.columns().stream().anyMatch(column -> column.name().equals(expected.column));
        return among && !given.isGiven(InputOptions.COLUMN)
                ? options.with(InputOptions.COLUMN, expected.column)
                : options;
    }

    private Pixels held(MapFile file, Pixels wanted) {
        Optional<? extends Pixels> found = file.grid() instanceof Wcs image && wanted instanceof Wcs part
                ? image.find(part)
                : Optional.of(wanted).filter(_ -> wanted.whole().equals(file.grid()));
        return found.filter(_ -> file.frame() == expected.frame)
                .orElseThrow(
                        () -> file.input()
                                .refuse(
                                        "is " + Spellings.of(file.frame()) + " at " + file.grid()
                                                + ", which are not the pixels of the set-up: that is "
                                                + Spellings.of(expected.frame) + " at " + wanted.whole() + ".",
                                        "Give a map with the nside and the frame, or the WCS, of the data from which the set-up was made."));
    }

    public Exposure exposure() {
        return noise.map();
    }

    public boolean isNoiseStated() {
        return noise.factor().isPresent();
    }

    /** One of this map's unit, in the set-up's. */
    public double factor() {
        return 1 / exposure().convert(expected.mapUnit());
    }

    /** In its own unit, and missing wherever the data were. */
    public Band.Values read(double[] data) throws IOException {
        Band.Values values = Band.readOne(noise);
        double[] map = values.map();
        long lacking = (long) Parallel.sum(map.length, (from, to) -> {
            int count = 0;
            for (int p = from; p < to; p++) {
                if (Double.isNaN(data[p])) {
                    map[p] = Double.NaN;
                } else if (Double.isNaN(map[p])) {
                    count++;
                }
            }
            return count;
        });
        Input input = exposure().file().input();
        if (lacking > 0) {
            throw input.refuse(
                    "lacks " + Input.count(lacking)
                            + " of the pixels that the set-up uses: they are missing, or have no noise above zero.",
                    "Make the set-up from a map that has only the pixels which all the maps have.");
        }
        double ratio = unitAssumed ? scatter(map) / expected.scatter : 1;
        if (ratio > UNLIKE || (ratio > 0 && ratio < 1 / UNLIKE)) {
            throw new BadInputException(
                    InputOptions.UNIT.name(),
                    Input.quote(input.name()) + " states no unit, and its values scatter "
                            + String.format(Locale.ROOT, "%.2g", ratio) + " times as much as the data's did in "
                            + expected.unit + ".",
                    "Set the field 'unit'.");
        }
        return new Band.Values(values.layout().withUnit(exposure().unitText()), map, values.sigma(), null);
    }

    /** The width of the middle half of the values. */
    private static double scatter(double[] map) {
        double[] sample = Samples.of(map.length, p -> map[p]);
        return Samples.quantile(sample, 0.75) - Samples.quantile(sample, 0.25);
    }
}
