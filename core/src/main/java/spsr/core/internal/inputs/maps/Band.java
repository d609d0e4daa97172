package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.files.Tasks;
import spsr.core.internal.inputs.calibration.Passband;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Faces;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/** The maps of one band with their noise and their mask: opened and checked, but not yet read. */
public final class Band {
    private final List<NoiseInput> maps = new ArrayList<>();
    private final @Nullable MaskInput mask;

    /**
     * The mean of the maps, in the first one's unit.
     *
     * @param sigma positive everywhere; right only up to a common factor unless {@link #isNoiseStated}
     * @param extended null when no mask was given
     */
    public record Values(
            MapLayout layout,
            double[] map,
            float[] sigma,
            @Nullable BitSet extended) {}

    private record Missing(long missingPixels) implements Report {}

    /** Refuses every fault that the headers and the first pixels show. Without {@code fluxes}, a map needs no unit. Unless {@code whole}, it may hold only the observed pixels. */
    public Band(
            List<Input> skies,
            List<Input> noises,
            List<Input> masks,
            Passband passband,
            Options options,
            boolean fluxes,
            boolean whole)
            throws IOException {
        Faults faults = new Faults();
        boolean paired = noises.size() == skies.size();
        if (skies.isEmpty()) {
            faults.add(new BadInputException(
                    InputOptions.MAP.name(),
                    "No map was given.",
                    "Send a HEALPix FITS file or a FITS image as 'map'."));
        } else if (!noises.isEmpty() && !paired) {
            faults.add(new BadInputException(
                    InputOptions.NOISE.name(),
                    "There are " + noises.size() + " noise maps for " + skies.size() + " maps.",
                    "Send one for each map, in the same order."));
        }
        Map<Integer, Exposure> all = new LinkedHashMap<>();
        for (Input sky : skies) {
            faults.check(() -> {
                Exposure map = Exposure.open(sky, passband, options, fluxes, faults);
                all.values().stream().findFirst().ifPresent(first -> requireLike(first.file(), map.file()));
                all.put(skies.indexOf(sky), map);
            });
        }
        Optional<Pixels> held =
                all.isEmpty() ? Optional.empty() : faults.attempt(() -> Footprint.of(List.copyOf(all.values()), whole));
        List<Exposure> opened = new ArrayList<>();
        for (Map.Entry<Integer, Exposure> map :
                held.isPresent() ? all.entrySet() : Set.<Map.Entry<Integer, Exposure>>of()) {
            opened.add(map.getValue().on(held.orElseThrow()));
            faults.check(() -> {
                maps.add(NoiseInput.of(opened.getLast(), paired ? noises.get(map.getKey()) : null, options));
                maps.getLast().checkValues();
                requireLikeFirst(maps.getLast());
            });
        }
        // Without a map, the headers of the other files are still checked.
        for (Input other : opened.isEmpty()
                ? Stream.concat(noises.stream(), masks.stream()).toList()
                : List.<Input>of()) {
            faults.attempt(() -> MapHeader.read(other));
        }
        mask = masks.isEmpty() || opened.isEmpty()
                ? null
                : faults.attempt(() -> MaskInput.open(opened.getFirst(), masks.getFirst(), options))
                        .orElse(null);
        faults.raise();
        if (mask == null) {
            MaskInput.warnOfUnused(first());
        }
    }

    private static void requireLike(MapFile first, MapFile file) {
        if (!file.grid().equals(first.grid()) || file.frame() != first.frame()) {
            throw file.input()
                    .refuse(
                            "is " + Spellings.of(file.frame()) + " at " + file.grid() + ", but the first map is "
                                    + Spellings.of(first.frame()) + " at " + first.grid() + ".",
                            "Maps that are averaged must share their nside and frame, or their WCS.");
        }
    }

    /** The beam that the maps' headers state. */
    public Optional<Exposure.HeaderBeam> beam() {
        if (maps.stream().map(noise -> noise.map().beam()).distinct().count() > 1) {
            throw first().file()
                    .input()
                    .refuse(
                            "states another beam than a map that it is averaged with.",
                            "Smooth them to one beam, or send a 'beam' for each.");
        }
        return first().beam();
    }

    private void requireLikeFirst(NoiseInput noise) {
        MapFile file = noise.map().file();
        if (noise.factor().isPresent() != maps.getFirst().factor().isPresent()) {
            throw file.input()
                    .refuse(
                            "cannot be averaged with the first map, because only one of them states its noise.",
                            "Send a 'noise' map for each, or set 'noiseSigma'.");
        }
        toFirstUnit(noise.map());
    }

    /** The map whose layout and unit the results take. */
    public Exposure first() {
        return maps.getFirst().map();
    }

    List<NoiseInput> maps() {
        return maps;
    }

    public int size() {
        return maps.size();
    }

    public boolean isNoiseStated() {
        return maps.getFirst().factor().isPresent();
    }

    /** Whether the noise differs from pixel to pixel. */
    public boolean hasNoiseMap() {
        return maps.stream().anyMatch(noise -> noise.pixels() != null);
    }

    /** Whether neither a field nor its file says what the noise map holds. */
    public boolean isNoiseKindAssumed() {
        return maps.getFirst().isKindAssumed();
    }

    public boolean isMaskFrameAssumed() {
        return mask != null && mask.file().isFrameAssumed();
    }

    /** By the value of {@code noiseKind}: what each stated σ would be, had the noise map been read as that kind. */
    public Map<String, DoubleUnaryOperator> otherNoiseKinds() {
        return size() == 1 ? maps.getFirst().otherKinds() : Map.of();
    }

    /** The heap that {@link #read} needs beside what it gives. */
    public long memoryBytes() {
        long pixels = first().grid().pixels();
        return maps.stream().mapToLong(NoiseInput::memoryBytes).max().orElse(0)
                + (size() > 1 ? 14 * pixels : 0)
                + (mask == null ? 0 : Float.BYTES * pixels + Regrid.memoryBytes(mask.file(), first()));
    }

    public Values read() throws IOException {
        AtomicReference<@Nullable BitSet> extended = new AtomicReference<>();
        AtomicReference<@Nullable Values> mean = new AtomicReference<>();
        Tasks.run(List.of(() -> mean.set(mean()), () -> extended.set(mask == null ? null : mask.read())));
        Values pixels = Objects.requireNonNull(mean.get());
        return new Values(pixels.layout.withUnit(first().unitText()), pixels.map, pixels.sigma, extended.get());
    }

    /** The weights are equal, so that the beam of the mean is the mean of the beams all over the sky. */
    private Values mean() throws IOException {
        Values mean = readOne(maps.getFirst());
        if (size() == 1) {
            return mean;
        }
        short[] counts = new short[mean.map.length];
        for (NoiseInput noise : maps.subList(1, size())) {
            Values next = readOne(noise);
            double factor = toFirstUnit(noise.map());
            PixelSet listed = mean.layout.listed();
            if (listed != null) {
                // The results list what any of the maps observes.
                noise.map().file().stream(noise.map().column(), (pixels, values, count) -> {
                    IntStream.range(0, count)
                            .filter(i -> !Double.isNaN(values[i]))
                            .forEach(i -> listed.add(
                                    mean.layout.nested()
                                            ? Faces.toNested(
                                                    (Grid) first().file().grid(), pixels[i])
                                            : pixels[i]));
                    return true;
                });
            }
            Parallel.ranges(counts.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    if (Double.isNaN(mean.map[p])) {
                        mean.map[p] = factor * next.map[p];
                        mean.sigma[p] = (float) (factor * next.sigma[p]);
                    } else if (!Double.isNaN(next.map[p])) {
                        double earlier = ++counts[p];
                        mean.map[p] = (earlier * mean.map[p] + factor * next.map[p]) / (earlier + 1);
                        mean.sigma[p] =
                                (float) (Math.hypot(earlier * mean.sigma[p], factor * next.sigma[p]) / (earlier + 1));
                    }
                }
            });
        }
        return mean;
    }

    double toFirstUnit(Exposure other) {
        return other.unit().equals(first().unit()) ? 1 : first().convert(other.requireUnit());
    }

    static Values readOne(NoiseInput noise) throws IOException {
        Exposure exposure = noise.map();
        SkyMap sky = exposure.file().read(exposure.column(), exposure.grid());
        double[] map = sky.values();
        float[] sigma = noise.read(pixel -> map[pixel] = Double.NaN);
        Input input = exposure.file().input();
        int missing = FillValues.blank(exposure.file(), map);
        if (missing == map.length) {
            throw input.refuse(
                    "has no observed pixel: each is missing, or has no hits or no noise above zero.",
                    "Check the map and its noise, and the choice of their columns.");
        }
        input.report(new Missing(missing));
        Values pixels = new Values(sky.layout(), map, sigma, null);
        if (missing > 0) {
            fillMissingSigma(pixels);
        }
        return pixels;
    }

    /** No weight is given to a missing pixel, but a plain number there keeps every sum over σ finite. */
    private static void fillMissingSigma(Values pixels) {
        int observed = 0;
        while (Double.isNaN(pixels.map[observed])) {
            observed++;
        }
        float typical = pixels.sigma[observed];
        Parallel.ranges(pixels.map.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                pixels.sigma[p] = Double.isNaN(pixels.map[p]) ? typical : pixels.sigma[p];
            }
        });
    }
}
