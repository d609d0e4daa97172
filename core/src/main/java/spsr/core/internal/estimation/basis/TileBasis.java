package spsr.core.internal.estimation.basis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.basis.TileSampler.Kind;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.parallel.Pool;
import spsr.core.internal.sphere.harmonics.PlaneFft;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Fourier series on the overlapping tiles of a {@link Tiling}, for a flat image or a part of the sphere. Only the tiles that hold data
 * are kept, so the cost follows the observed area. Each tile has a spectrum of its own in two dimensions. Q and U are two scalar
 * fields, whose E and B show in how their covariance turns with the direction of a wave.
 */
public final class TileBasis implements SkyBasis {
    private static final int DIRECTIONS = 8;

    private final Shared shared;
    private final int[] lmax;
    /** By field, the regions that are computed. */
    private final List<BitSet> active;

    /**
     * What does not depend on the band limit.
     *
     * @param tiles the tiling's number of each region
     * @param places of each wave among a transform's
     * @param scales by field and wave, the factor that makes the series orthonormal
     * @param tapers the window, to the powers from 0 to 2
     */
    private record Shared(
            List<Pixels> grids,
            Tiling tiling,
            List<TileSampler> samplers,
            int[] tiles,
            WaveBins bins,
            PlaneFft fft,
            int[] places,
            float[][] scales,
            List<PlaneFft.Taper> tapers,
            Pool<Buffers> buffers) {}

    /** One thread's. The modes are a region's coefficients, end to end. */
    private record Buffers(PlaneFft.Part image, float[] waves, float[] modes) {}

    private TileBasis(Shared shared, int[] lmax, List<BitSet> active) {
        this.shared = shared;
        this.lmax = lmax;
        this.active = active;
    }

    /** The grids are one {@link Lattice}, or else parts of the sphere. The FWHM is the widest beam's, in radians. */
    public static TileBasis of(List<Pixels> grids, List<IntPredicate> observed, int[] lmax, double fwhm) {
        Plane plane = grids.getFirst() instanceof Lattice image
                ? Plane.of(image)
                : Plane.around(grids.stream().distinct().toList());
        Tiling tiling = new Tiling(plane.width(), plane.height(), plane.pixel(), fwhm);
        Map<Pixels, TileSampler> known = new HashMap<>();
        List<TileSampler> samplers = grids.stream()
                .map(grid -> known.computeIfAbsent(grid, _ -> sampler(grid, plane, tiling)))
                .toList();
        List<Optional<double[]>> middles = Parallel.map(
                tiling.count(),
                tile -> IntStream.range(0, grids.size())
                        .mapToObj(field -> samplers.get(field).middle(tile, observed.get(field)))
                        .flatMap(Optional::stream)
                        .findFirst());
        int[] tiles = IntStream.range(0, tiling.count())
                .filter(tile -> middles.get(tile).isPresent())
                .toArray();
        int width = tiling.across.side(), height = tiling.down.side();
        List<double[]> centres = middles.stream().flatMap(Optional::stream).toList();
        WaveBins bins = new WaveBins(
                width,
                height,
                centres.stream().map(at -> plane.steps(at[0], at[1])).toList(),
                centres.stream()
                        .map(at -> plane.direction().apply(at[0], at[1]))
                        .toList(),
                direction -> {
                    double[] at = plane.place().apply(direction);
                    int found = at.length == 0 ? 0 : Arrays.binarySearch(tiles, tiling.nearest(at[0], at[1]));
                    return Math.min(found < 0 ? -found - 1 : found, tiles.length - 1);
                },
                Arrays.stream(lmax).max().orElseThrow());
        PlaneFft fft = new PlaneFft(width, height);
        int[] places = new int[bins.waves()];
        Arrays.setAll(places, wave -> fft.index(bins.kx(wave), bins.ky(wave)));
        float[][] scales = samplers.stream()
                .map(sampler -> scales(sampler, bins, width, height))
                .toArray(float[][]::new);
        BitSet all = new BitSet();
        all.set(0, tiles.length);
        return new TileBasis(
                new Shared(
                        grids,
                        tiling,
                        samplers,
                        tiles,
                        bins,
                        fft,
                        places,
                        scales,
                        IntStream.range(0, 3)
                                .mapToObj(power -> fft.taper(tiling.across.window(), tiling.down.window(), power))
                                .toList(),
                        new Pool<>(() -> new Buffers(fft.newImage(), fft.newWaves(), new float[2 * places.length]))),
                lmax,
                Collections.nCopies(grids.size(), all));
    }

    private static TileSampler sampler(Pixels grid, Plane plane, Tiling tiling) {
        if (grid instanceof Lattice) {
            return new TileSampler.Direct(tiling, plane.width(), plane.height());
        }
        double[] xs = new double[grid.pixels()], ys = new double[xs.length];
        Parallel.ranges(xs.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                double[] place = plane.place().apply(grid.direction(p));
                xs[p] = place[0];
                ys[p] = place[1];
            }
        });
        return TileSampler.Splined.of(tiling, plane.pixel() * plane.pixel() / grid.pixelAreaSr(), xs, ys);
    }

    /** Each wave but the mean stands for its opposite too. */
    private static float[] scales(TileSampler sampler, WaveBins bins, int width, int height) {
        double[] alongX = IntStream.range(0, width / 2)
                .mapToDouble(k -> sampler.damping((double) k / width))
                .toArray();
        double[] alongY = IntStream.range(0, height / 2)
                .mapToDouble(k -> sampler.damping((double) k / height))
                .toArray();
        float[] scales = new float[bins.waves()];
        double norm = Math.sqrt(2 / (sampler.density() * width * height));
        Fields.set(scales, wave -> norm / (alongX[Math.abs(bins.kx(wave))] * alongY[bins.ky(wave)]));
        scales[0] /= (float) Math.sqrt(2);
        return scales;
    }

    @Override
    public Bins bins() {
        return shared.bins;
    }

    @Override
    public Pixels pixels(int field) {
        return shared.grids.get(field);
    }

    @Override
    public int lmax(int field) {
        return lmax[field];
    }

    @Override
    public void synthesise(float[][] coefficients, float[][] maps) {
        for (int field = 0; field < maps.length; field++) {
            if (coefficients[field].length > 0) {
                synthesise(field, coefficients[field], 1, maps[field]);
            }
        }
    }

    private void synthesise(int field, float[] coefficients, int windows, float[] map) {
        Fields.clear(new float[][] {map});
        int boxes = shared.bins.boxes(coefficients.length), lastKy = shared.bins.lastKy(boxes);
        for (int colour = 0; colour < 4; colour++) {
            int wanted = colour;
            forEach(
                    active.get(field).stream()
                            .filter(region -> shared.tiling.colour(shared.tiles[region]) == wanted)
                            .toArray(),
                    (region, buffers) -> {
                        Arrays.fill(buffers.waves, 0, shared.fft.length(lastKy), 0);
                        copy(region, boxes, coefficients, buffers.modes, true);
                        scatter(field, boxes, buffers);
                        shared.samplers
                                .get(field)
                                .add(
                                        shared.tiles[region],
                                        image -> shared.fft.adjoint(
                                                buffers.waves, lastKy, shared.tapers.get(windows), image),
                                        buffers.image,
                                        map);
                    });
        }
    }

    @Override
    public void adjoint(float[][] maps, float[][] coefficients) {
        IntStream.range(0, maps.length)
                .forEach(field -> analyse(field, maps[field], Kind.ADJOINT, 1, coefficients[field]));
    }

    @Override
    public void analyse(float[][] maps, float[][] coefficients) {
        IntStream.range(0, maps.length)
                .forEach(field -> analyse(field, maps[field], Kind.SMOOTH, 1, coefficients[field]));
    }

    @Override
    public void analyseFilled(float[][] maps, float[][] coefficients) {
        IntStream.range(0, maps.length)
                .forEach(field -> analyse(field, maps[field], Kind.HOLED, 1, coefficients[field]));
    }

    private void analyse(int field, float[] map, Kind kind, int windows, float[] coefficients) {
        if (active.get(field).cardinality() < shared.tiles.length) {
            Arrays.fill(coefficients, 0);
        }
        int boxes = shared.bins.boxes(coefficients.length);
        forEach(boxes == 0 ? new int[0] : active.get(field).stream().toArray(), (region, buffers) -> {
            PlaneFft.Part image = shared.samplers.get(field).gather(shared.tiles[region], map, kind, buffers.image);
            if (kind == Kind.HOLED) {
                PlaneHoles.fill(image.values(), shared.tiling.across.side(), shared.tiling.down.side(), image.stride());
            }
            shared.fft.forward(image, shared.tapers.get(windows), shared.bins.lastKy(boxes), buffers.waves);
            collect(field, boxes, buffers);
            copy(region, boxes, coefficients, buffers.modes, false);
        });
    }

    /** With both windows on the way in and none on the way out, the tiles add up to one convolution. */
    @Override
    public void filter(float[][] maps, float[][] gains, float[][] result) {
        for (int field = 0; field < maps.length; field++) {
            float[] coefficients = new float[gains[field].length];
            if (coefficients.length > 0) {
                analyse(field, maps[field], Kind.ADJOINT, 2, coefficients);
                Fields.multiply(coefficients, gains[field], coefficients);
                synthesise(field, coefficients, 0, result[field]);
            }
        }
    }

    private void forEach(int[] regions, BiConsumer<Integer, Buffers> task) {
        Parallel.forEach(regions.length, i -> {
            Buffers buffers = shared.buffers.take();
            task.accept(regions[i], buffers);
            shared.buffers.give(buffers);
        });
    }

    /** Between a region's coefficients, which lie far apart, and its modes. */
    private void copy(int region, int boxes, float[] coefficients, float[] modes, boolean toModes) {
        for (int bin = region, at = 0; bin < boxes * shared.tiles.length; bin += shared.tiles.length) {
            int start = shared.bins.start(bin), size = shared.bins.size(bin);
            System.arraycopy(
                    toModes ? coefficients : modes,
                    toModes ? start : at,
                    toModes ? modes : coefficients,
                    toModes ? at : start,
                    size);
            at += size;
        }
    }

    private void scatter(int field, int boxes, Buffers buffers) {
        int[] places = shared.places;
        float[] scales = shared.scales[field], waves = buffers.waves, modes = buffers.modes;
        for (int wave = 0, end = shared.bins.firstWave(boxes), imaginary = shared.fft.imaginary(); wave < end; wave++) {
            waves[places[wave]] = scales[wave] * modes[2 * wave];
            waves[places[wave] + imaginary] = scales[wave] * modes[2 * wave + 1];
        }
    }

    /** The adjoint of {@link #scatter}. */
    private void collect(int field, int boxes, Buffers buffers) {
        int[] places = shared.places;
        float[] scales = shared.scales[field], waves = buffers.waves, modes = buffers.modes;
        for (int wave = 0, end = shared.bins.firstWave(boxes), imaginary = shared.fft.imaginary(); wave < end; wave++) {
            modes[2 * wave] = scales[wave] * waves[places[wave]];
            modes[2 * wave + 1] = scales[wave] * waves[places[wave] + imaginary];
        }
    }

    @Override
    public double[] meanByRegion(int field, float[] map) {
        double[] means = new double[shared.tiles.length];
        forEach(IntStream.range(0, means.length).toArray(), (region, buffers) -> {
            PlaneFft.Part image =
                    shared.samplers.get(field).gather(shared.tiles[region], map, Kind.ADJOINT, buffers.image);
            means[region] = shared.fft.sum(image, shared.tapers.get(2)) * means.length / capacity(field);
        });
        return means;
    }

    @Override
    public double[] directions() {
        return IntStream.range(0, DIRECTIONS)
                .mapToDouble(i -> Math.PI * (i + 0.5) / DIRECTIONS)
                .toArray();
    }

    @Override
    public double capacity(int field) {
        return shared.samplers.get(field).density()
                * shared.tiles.length
                * shared.tiling.across.side()
                * shared.tiling.down.side();
    }

    @Override
    public SkyBasis scalar() {
        return this;
    }

    @Override
    public SkyBasis coarse(int[] upTo) {
        return new TileBasis(shared, upTo, active);
    }

    @Override
    public SkyBasis within(List<BitSet> pixels) {
        List<BitSet> touched = new ArrayList<>();
        for (BitSet wanted : pixels) {
            TileSampler sampler = shared.samplers.get(touched.size());
            BitSet own = new BitSet();
            IntStream.range(0, wanted.isEmpty() ? 0 : shared.tiles.length)
                    .filter(region ->
                            sampler.middle(shared.tiles[region], wanted::get).isPresent())
                    .forEach(own::set);
            touched.add(own);
        }
        return new TileBasis(shared, lmax, touched);
    }
}
