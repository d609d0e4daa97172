package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Preset;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.units.AngleUnit;
import spsr.core.internal.sphere.units.MapUnit;

/**
 * Where one map's noise comes from.
 *
 * @param pixels null when the noise is the same everywhere
 * @param factor takes the root of the stored variance to σ in the map's unit; absent when the level must be estimated
 */
record NoiseInput(Exposure map, @Nullable PerPixel pixels, OptionalDouble factor, boolean isKindAssumed) {
    record PerPixel(MapFile file, FitsColumn column, NoiseKind kind) {
        /** That of σ. */
        Optional<MapUnit> unit() {
            String text = file.unit(column);
            return kind.sigmaUnit(text).or(() -> MapUnit.parse(text));
        }
    }

    private record InMapFile(String noiseColumn, NoiseKind noiseKind, Optional<String> noiseUnit) implements Report {}

    private record InOwnFile(String column, NoiseKind kind, Optional<String> unit) implements Report {}

    private record OfOneHit(double sigma0) implements Report {}

    private record Scaled(double toMapUnit) implements Report {}

    static NoiseInput of(Exposure map, @Nullable Input noise, Options options) throws IOException {
        Optional<MapUnit> unit = givenUnit(options);
        if (options.isGiven(InputOptions.NOISE_SIGMA)) {
            if (noise != null || options.isGiven(InputOptions.SIGMA0) || options.isGiven(InputOptions.NOISE_COLUMN)) {
                throw new BadInputException(
                        InputOptions.NOISE_SIGMA.name(),
                        "The noise is given twice: as one number, and for each pixel.",
                        "Give 'noiseSigma' alone, or leave it out.");
            }
            double sigma = options.get(InputOptions.NOISE_SIGMA)
                    * unit.map(map::convert).orElse(1.0);
            return new NoiseInput(map, null, OptionalDouble.of(sigma), false);
        }
        MapFile file = noise == null ? map.file() : map.file().companion(noise, options);
        Optional<FitsColumn> found = file.named(options, InputOptions.NOISE_COLUMN)
                .or(() -> byName(file, map, noise == null))
                .or(() -> noise == null
                        ? Optional.empty()
                        : Optional.of(file.choose(
                                options,
                                InputOptions.NOISE_COLUMN,
                                map.isPolarised() ? map.file().role(map.column()) : ColumnRole.INTENSITY)));
        if (noise == null
                && !options.isGiven(InputOptions.NOISE_COLUMN)
                && found.isPresent()
                && !file.hasPositive(found.get())) {
            file.input()
                    .warn("has no value above zero in column "
                            + Input.quote(found.get().name()) + ", so that is not used as its noise.");
            found = Optional.empty();
        }
        PerPixel pixels = found.map(column -> new PerPixel(file, column, kind(file, column, options)))
                .orElse(null);
        if (options.isGiven(InputOptions.SIGMA0) && (pixels == null || pixels.kind != NoiseKind.HITS)) {
            throw new BadInputException(
                    InputOptions.SIGMA0.name(),
                    pixels == null
                            ? "There are no hits for sigma0 to apply to."
                            : "The noise column " + Input.quote(pixels.column.name()) + " is read as " + pixels.kind
                                    + ", not as hits.",
                    "Leave 'sigma0' out, or point to the hits with 'noise', 'noiseColumn' and 'noiseKind'.");
        }
        if (pixels == null) {
            return new NoiseInput(map, null, OptionalDouble.empty(), false);
        }
        OptionalDouble factor = pixels.kind == NoiseKind.HITS
                ? sigma0(map, file, unit, options)
                : OptionalDouble.of(unit.map(map::convert).orElseGet(() -> statedFactor(map, pixels, noise == null)));
        if (factor.isEmpty() && noise != null) {
            throw noise.refuse(
                    "holds hits, but the noise of one hit is not known.",
                    "Set the field 'sigma0', or 'preset' for a WMAP band. If these are not hits, set 'noiseKind'.");
        }
        Regrid.memoryBytes(file, map);
        double scale = file.grid().pixelSide() / map.grid().pixelSide();
        if (Math.abs(scale - 1) > (file.grid() instanceof Grid ? 1e-6 : 0.05)) {
            file.input()
                    .warn("has another "
                            + (file.grid() instanceof Grid && map.file().grid() instanceof Grid
                                    ? "nside"
                                    : "size of pixel")
                            + " than the map. It is taken as the white noise of its own pixels, so the"
                            + " sigma of the map's pixels is " + (float) scale + " times as large.");
        }
        boolean hits = pixels.kind == NoiseKind.HITS;
        Optional<String> stated = hits || unit.isPresent()
                ? Optional.empty()
                : pixels.unit()
                        .map(known ->
                                known.orKind(map.unit().orElse(known).kind()).toString());
        String name = pixels.column.name();
        file.input()
                .report(
                        noise == null
                                ? new InMapFile(name, pixels.kind, stated)
                                : new InOwnFile(name, pixels.kind, stated));
        factor.ifPresent(value -> file.input().report(hits ? new OfOneHit(value) : new Scaled(value)));
        boolean told = options.isGiven(InputOptions.NOISE_KIND)
                || hits
                || NoiseKind.ofName(NoiseKind.asIntensity(name))
                        .or(() -> NoiseKind.ofUnit(file.unit(pixels.column)))
                        .isPresent();
        return new NoiseInput(map, pixels, factor, !told);
    }

    static Optional<MapUnit> givenUnit(Options options) {
        return options.find(InputOptions.NOISE_UNIT).map(text -> Exposure.field(InputOptions.NOISE_UNIT.name(), text));
    }

    /** The intensity's variance says nothing of Q or U, which have their own; the hits serve all three. */
    private static Optional<FitsColumn> byName(MapFile file, Exposure map, boolean inMapFile) {
        FitsColumn signal = map.column();
        ColumnRole role = map.file().role(signal);
        boolean polarised = role.isPolarised();
        String letter = role == ColumnRole.STOKES_Q ? "q" : "u";
        Stream<FitsColumn> own = Stream.concat(
                        Arrays.stream(NoiseKind.values())
                                .flatMap(kind ->
                                        CovarianceColumns.column(file, letter + letter + "?", kind, NoiseKind.VARIANCE)
                                                .stream()),
                        CovarianceColumns.column(file, "qu", NoiseKind.HITS, NoiseKind.VARIANCE).stream())
                .filter(_ -> polarised);
        Stream<FitsColumn> weights = file.columns().stream()
                .filter(column -> !polarised
                        && column.name().matches("(?i)wei|weights?|wt")
                        && NoiseKind.INVERSE_VARIANCE
                                .sigmaUnit(file.unit(column))
                                .isPresent());
        Stream<FitsColumn> known = file.columns().stream()
                .filter(column -> NoiseKind.ofName(column.name())
                        .filter(kind -> kind == NoiseKind.HITS || !polarised || !inMapFile)
                        .isPresent())
                .sorted(Comparator.comparing(
                        column -> NoiseKind.ofName(column.name()).orElseThrow()));
        Stream<FitsColumn> bare = file.columns().stream()
                .filter(column -> !polarised
                        && NoiseKind.isElement(column.name(), "ii|tt")
                        && (!inMapFile || file.role(column) == ColumnRole.NOISE));
        return Stream.of(own, weights, known, bare)
                .flatMap(columns -> columns)
                .filter(column -> !inMapFile || !column.equals(signal))
                .findFirst();
    }

    private static NoiseKind kind(MapFile file, FitsColumn column, Options options) {
        Optional<NoiseKind> byName = NoiseKind.ofName(NoiseKind.asIntensity(column.name()));
        Optional<NoiseKind> byUnit = NoiseKind.ofUnit(file.unit(column));
        boolean bare = AngleUnit.isNone(file.unit(column));
        if (options.isGiven(InputOptions.NOISE_KIND)) {
            return NoiseKind.ofField(options.get(InputOptions.NOISE_KIND));
        } else if (byName.isEmpty() && bare && options.isGiven(InputOptions.SIGMA0)) {
            return NoiseKind.HITS;
        } else if ((byName.isPresent() && byUnit.isPresent() && !byName.equals(byUnit))
                || (byName.isEmpty()
                        && bare
                        && (column.isInteger() || column.name().matches("(?i)wei|weights?|wt")))) {
            throw file.input()
                    .refuse(
                            "does not make plain what column " + Input.quote(column.name()) + ", with the unit "
                                    + Input.quote(file.unit(column)) + ", holds. "
                                    + Columns.seen(file.columns().stream()
                                            .map(FitsColumn::name)
                                            .toList()),
                            "Set the field 'noiseKind' to sigma, variance, inverse-variance or hits.");
        }
        return byName.or(() -> byUnit)
                .orElse(NoiseKind.ofElement(
                        file.columns().stream().map(FitsColumn::name).toList(), column.name()));
    }

    static double statedFactor(Exposure map, PerPixel pixels, boolean inMapFile) {
        String text = pixels.file.unit(pixels.column);
        Optional<MapUnit> unit = pixels.unit();
        if (unit.isEmpty() && !AngleUnit.isNone(text) && map.unit().isPresent()) {
            throw pixels.file
                    .input()
                    .refuse(
                            "has the unit " + Input.quote(text) + " in column " + Input.quote(pixels.column.name())
                                    + ", which is not known as that of a " + pixels.kind + ".",
                            "Set the field 'noiseUnit' to the unit of sigma, such as mK, and check 'noiseKind'.");
        }
        // Where the field 'unit' corrects a header, the correction holds for the rest of that file.
        return unit.filter(known -> map.unit().isPresent() && !(inMapFile && map.headerStates(known)))
                .map(map::convert)
                .orElse(1.0);
    }

    private static OptionalDouble sigma0(Exposure map, MapFile file, Optional<MapUnit> unit, Options options) {
        if (options.isGiven(InputOptions.SIGMA0)) {
            return OptionalDouble.of(
                    options.get(InputOptions.SIGMA0) * unit.map(map::convert).orElse(1.0));
        }
        OptionalDouble stated = statedSigma0(map, file, unit, List.of("SIGMA0_I", "SIGMA0", "SIGMA_0"));
        return stated.isPresent() ? stated : presetSigma0(map, options, Preset::sigma0Mk);
    }

    static OptionalDouble statedSigma0(Exposure map, MapFile file, Optional<MapUnit> unit, List<String> keywords) {
        for (MapFile holder : new MapFile[] {file, map.file()}) {
            OptionalDouble stated = keywords.stream()
                    .flatMapToDouble(key -> holder.hdu().number(key).stream())
                    .filter(value -> value > 0)
                    .findFirst();
            if (stated.isPresent()) {
                // It is in the unit of the map that shares its header.
                Optional<MapUnit> beside = holder.columns().stream()
                        .flatMap(column -> MapUnit.parse(holder.unit(column)).stream())
                        .findFirst()
                        .filter(known -> map.unit().isPresent() && !map.headerStates(known));
                return OptionalDouble.of(stated.getAsDouble()
                        * unit.or(() -> beside).map(map::convert).orElse(1.0));
            }
        }
        return OptionalDouble.empty();
    }

    static OptionalDouble presetSigma0(Exposure map, Options options, Function<Preset, OptionalDouble> inMk) {
        return options.find(InputOptions.PRESET).filter(_ -> map.unit().isPresent()).stream()
                .flatMapToDouble(preset -> inMk.apply(preset).stream())
                .map(mk -> mk * map.convert(MapUnit.MILLIKELVIN))
                .findFirst();
    }

    /** For each other kind that the column could hold, what a pixel's σ would then be, given the one that was read. */
    Map<String, DoubleUnaryOperator> otherKinds() {
        Map<String, DoubleUnaryOperator> others = new TreeMap<>();
        for (NoiseKind other : NoiseKind.values()) {
            if (pixels != null && other != pixels.kind && other != NoiseKind.HITS) {
                double read = factor.orElse(1);
                double unit = pixels.kind == NoiseKind.HITS ? 1 : read;
                double power = other.exponent() / pixels.kind.exponent();
                others.put(other.toString(), sigma -> unit * Math.pow(sigma / read, power));
            }
        }
        return others;
    }

    long memoryBytes() {
        return pixels == null ? 0 : Regrid.memoryBytes(pixels.file, map);
    }

    /** Refuses what a look at the first pixels shows to be wrong. */
    void checkValues() throws IOException {
        if (pixels != null && Arrays.stream(pixels.file.sample(pixels.column)).anyMatch(value -> value < 0)) {
            throw negative(pixels);
        }
    }

    /** The σ of each of the map's pixels, up to a common factor if that is absent. Several threads report the pixels where it is NaN. */
    float[] read(IntConsumer missing) throws IOException {
        double level = factor.orElse(1);
        PerPixel source = pixels;
        if (source == null) {
            float[] even = new float[map.grid().pixels()];
            Arrays.fill(even, (float) level);
            return even;
        }
        Regrid regrid = Regrid.between(source.file, map);
        float[] stored = source.file.readFloats(source.column, regrid.from());
        boolean adds = source.kind.adds();
        boolean squared = source.kind == NoiseKind.SIGMA && !regrid.isIdentity();
        Parallel.ranges(regrid.isIdentity() ? 0 : stored.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                float value = stored[p];
                if (value < 0) {
                    throw negative(source);
                }
                stored[p] = !(value > 0) ? (adds ? 0 : Float.NaN) : squared ? value * value : value;
            }
        });
        // The mean of n pixels has 1/n of their mean variance, and n times their mean hits.
        float[] sigma = regrid.mean(stored, adds ? 1 : -1);
        boolean root = source.kind == NoiseKind.VARIANCE || squared;
        Parallel.ranges(sigma.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                if (sigma[p] < 0) {
                    throw negative(source);
                }
                float value =
                        (float) (level * (adds ? 1 / Math.sqrt(sigma[p]) : root ? Math.sqrt(sigma[p]) : sigma[p]));
                sigma[p] = value;
                if (!(value > 0 && value < Float.POSITIVE_INFINITY)) {
                    sigma[p] = Float.NaN;
                    missing.accept(p);
                }
            }
        });
        return sigma;
    }

    static BadInputException negative(PerPixel pixels) {
        return pixels.file
                .input()
                .refuse(
                        "has negative values in column " + Input.quote(pixels.column.name()) + ", which is read as "
                                + pixels.kind + ".",
                        "Give the level of the noise in each pixel, not a realisation of it; 'noiseColumn' picks the"
                                + " column.");
    }
}
