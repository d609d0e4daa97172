package spsr.core.internal.inputs.calibration;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Preset;
import spsr.core.internal.sphere.units.MapUnit;

/** How a band turns a source's flux into a map's unit. */
public sealed interface Passband permits Passband.OneFrequency, Passband.Resolved, PresetBand, Bandpass {
    /** At which fluxes are given; NaN when it is not known. */
    double frequencyGhz();

    /** Of the fluxes that {@link #perJansky(MapUnit)} gives. */
    FluxConvention convention();

    /** The integral over the sky, in a unit times steradians, of a source of 1 Jy. */
    double perJansky(MapUnit unit);

    /** The same, for a source whose flux goes as the frequency to the power {@code index}. */
    double perJansky(MapUnit unit, double index);

    /** Refuses a band whose table could be read in ways that give other fluxes from this unit. */
    default void requireKind(MapUnit unit, Options options) {}

    /** A file's, else the preset's, else a single frequency. */
    static Passband of(List<Input> files, Options options) throws IOException {
        Optional<Preset> preset = options.find(InputOptions.PRESET);
        double frequencyGhz = options.find(InputOptions.FREQUENCY_GHZ)
                .or(() -> preset.map(Preset::frequencyGhz))
                .orElse(Double.NaN);
        if (!files.isEmpty()) {
            return BandpassFile.read(files.getFirst(), options, frequencyGhz);
        }
        return preset.isPresent() ? PresetBand.of(preset.get(), frequencyGhz) : new OneFrequency(frequencyGhz);
    }

    /** A band that is known by the integrals of 1 Jy alone, in K sr. A stored set-up holds it under these names. */
    record Resolved(
            double frequencyGhz,
            FluxConvention convention,
            double thermodynamic,
            double rayleighJeans,
            double brightness)
            implements Passband {
        public static Resolved of(Passband band) {
            return new Resolved(
                    band.frequencyGhz(),
                    band.convention(),
                    band.perJansky(new MapUnit(MapUnit.Kind.THERMODYNAMIC, 1)),
                    band.perJansky(new MapUnit(MapUnit.Kind.RAYLEIGH_JEANS, 1)),
                    band.perJansky(new MapUnit(MapUnit.Kind.BRIGHTNESS, 1)));
        }

        @Override
        public double perJansky(MapUnit unit) {
            return switch (unit.kind()) {
                        case TEMPERATURE, THERMODYNAMIC -> thermodynamic;
                        case RAYLEIGH_JEANS -> rayleighJeans;
                        case BRIGHTNESS -> brightness;
                    }
                    / unit.scale();
        }

        @Override
        public double perJansky(MapUnit unit, double index) {
            return perJansky(unit);
        }
    }

    /** A band of no width, in which the spectrum plays no part. */
    record OneFrequency(double frequencyGhz) implements Passband {
        @Override
        public FluxConvention convention() {
            return FluxConvention.MONOCHROMATIC;
        }

        @Override
        public double perJansky(MapUnit unit) {
            return unit.perJansky(frequencyGhz);
        }

        @Override
        public double perJansky(MapUnit unit, double index) {
            return perJansky(unit);
        }
    }
}
