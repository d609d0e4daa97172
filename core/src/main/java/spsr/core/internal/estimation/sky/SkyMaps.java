package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.estimation.basis.SphereBasis;
import spsr.core.internal.estimation.basis.TileBasis;
import spsr.core.internal.model.beam.PixelWindow;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The maps that are fitted together: one field for each band, or two for its Q and U. Each is taken in units of its typical
 * noise and without its mean, so that it fits a float.
 */
public final class SkyMaps {
    /** A pixel with this many times the median σ says nothing of the spectrum: a huge σ is a common way to mark a hole. */
    private static final double USELESS_SIGMA = 20;
    /** A Gaussian beam has fallen to 0.003 at this multipole times its FWHM. No real beam is known better than that. */
    private static final double BEAM_END = 8;
    /** A beam that passes this share of the power at ℓ = 2·nside leaves sky above it that is worth a transform. */
    private static final double SHARP_BEAM = 0.005;
    /** Nearer to 3·nside, the harmonics are too far from orthogonal. */
    private static final double SHARP_LMAX_PER_NSIDE = 2.75;

    private final List<Field> fields;
    private final List<PolarisedNoise> polarisedNoise;
    private final int[] groups;
    private final SkyBasis basis;
    private final Transfer transfer;
    private final Levels levels;
    private final Map<Integer, double[]> usableShares = new HashMap<>();

    /**
     * One map.
     *
     * @param unit the median σ, in the map's unit
     * @param unusable the pixels that are missing, or so noisy that the spectrum treats them so
     */
    public record Field(Observation band, double[] values, float[] sigma, double unit, double offset, BitSet unusable) {
        static Field of(Observation band, double[] values, float[] sigma, boolean centred) {
            double unit = Samples.median(
                    Samples.of(values.length, p -> Double.isNaN(values[p]) ? Double.NaN : band.sigma()[p]));
            float[] even = band.sigma();
            long[] words = new long[Math.ceilDiv(values.length, Long.SIZE)];
            double total = Parallel.sum(values.length, (from, to) -> {
                double sum = 0;
                for (int p = from; p < to; p++) {
                    if (Double.isNaN(values[p]) || even[p] > USELESS_SIGMA * unit) {
                        words[p >> 6] |= 1L << p;
                    } else {
                        sum += values[p];
                    }
                }
                return sum;
            });
            BitSet unusable = BitSet.valueOf(words);
            return new Field(
                    band,
                    values,
                    sigma,
                    unit,
                    centred ? total / (values.length - unusable.cardinality()) : 0,
                    unusable);
        }

        public Pixels pixels() {
            return band.grid();
        }

        public boolean isObserved(int pixel) {
            return pixel >= 0 && !Double.isNaN(values[pixel]);
        }
    }

    /**
     * How several bands are fitted.
     *
     * @param groups for each band, a number that it shares with those whose sky is taken to be correlated with its own
     * @param lmax for each band, the highest multipole of its sky
     * @param levelled whether a flat image is given its {@link Levels}
     */
    public record Layout(int[] groups, int[] lmax, boolean levelled) {
        public Layout uneven() {
            return new Layout(groups, lmax, false);
        }

        public static Layout of(Observation band) {
            return new Layout(
                    new int[1], new int[] {lmaxFor(band.grid(), band.response().fwhm())}, true);
        }
    }

    private SkyMaps(List<Field> fields, List<PolarisedNoise> polarisedNoise, Layout layout) {
        this.fields = fields;
        this.polarisedNoise = polarisedNoise;
        groups = IntStream.range(0, fields.size())
                .map(f -> layout.groups[band(f)])
                .toArray();
        basis = basis(
                fields.stream().map(Field::band).toList(),
                IntStream.range(0, fields.size()).map(f -> layout.lmax[band(f)]).toArray(),
                isPolarised());
        transfer = new Transfer(
                basis, fields.stream().map(field -> field.band.filter()).toList());
        levels = layout.levelled && fields.getFirst().pixels() instanceof Lattice
                ? Levels.of(fields, basis)
                : Levels.none(fields.size());
    }

    /** The harmonics where every map covers the sphere, and else tiles. */
    static SkyBasis basis(List<Observation> fields, int[] lmax, boolean polarised) {
        List<Pixels> grids = fields.stream().map(Observation::grid).toList();
        return grids.stream().allMatch(Grid.class::isInstance)
                ? new SphereBasis(grids.stream().map(Grid.class::cast).toList(), lmax, polarised)
                : TileBasis.of(
                        grids,
                        fields.stream()
                                .<IntPredicate>map(field -> p -> !Double.isNaN(field.map()[p]))
                                .toList(),
                        lmax,
                        fields.stream()
                                .mapToDouble(Observation::beamWidth)
                                .max()
                                .orElseThrow());
    }

    public static SkyMaps of(List<Observation> bands, Layout layout) {
        return new SkyMaps(
                bands.stream()
                        .map(band -> Field.of(band, band.map(), band.sigma(), true))
                        .toList(),
                List.of(),
                layout);
    }

    /** A constant Q or U is no harmonic of spin 2, so their means stay. */
    public static SkyMaps polarised(List<PolarisedSky> bands, Layout layout) {
        return new SkyMaps(
                bands.stream()
                        .flatMap(band -> Stream.of(
                                Field.of(band.even(), band.q(), band.noise().sigmaQ(), false),
                                Field.of(band.even(), band.u(), band.noise().sigmaU(), false)))
                        .toList(),
                bands.stream().map(PolarisedSky::noise).toList(),
                layout);
    }

    /** The multipoles that a beam of this FWHM (radians) leaves, and that the pixels hold well. */
    public static int lmaxFor(Pixels pixels, double fwhm) {
        double nside = pixels.lastMultipole() / Math.sqrt(12);
        double sigma = Gaussian.SIGMA_PER_FWHM * Math.hypot(fwhm, PixelWindow.fwhm(pixels));
        boolean sharp = Math.exp(-Math.pow(2 * nside * sigma, 2)) > SHARP_BEAM;
        return (int) Math.min(Math.ceil((sharp ? SHARP_LMAX_PER_NSIDE : 2) * nside), beamLmax(fwhm));
    }

    /** The multipoles that a beam of this FWHM (radians) leaves. */
    public static int beamLmax(double fwhm) {
        return (int) Math.max(BEAM_END / fwhm, 32);
    }

    public int size() {
        return fields.size();
    }

    public Field field(int field) {
        return fields.get(field);
    }

    public SkyBasis basis() {
        return basis;
    }

    /** The stretch after which a field's beam is round in a flat region. It also takes a wave from there to the sky. */
    public Matrix2 rounding(int field, int region) {
        return basis.bins()
                .centre(region)
                .map(field(field).band.response()::rounding)
                .orElse(Matrix2.IDENTITY);
    }

    public Levels levels() {
        return levels;
    }

    /** What 1 in a pixel of a field is in its map's own unit. */
    public double unit(int field, int pixel) {
        return field(field).unit / levels.at(field, pixel);
    }

    public Transfer transfer() {
        return transfer;
    }

    public boolean isPolarised() {
        return !polarisedNoise.isEmpty();
    }

    public int fieldsPerBand() {
        return isPolarised() ? 2 : 1;
    }

    public int bands() {
        return size() / fieldsPerBand();
    }

    public int band(int field) {
        return field / fieldsPerBand();
    }

    /** The first field of a band, which knows its pixels, its holes and its unit. */
    public Field ofBand(int band) {
        return field(band * fieldsPerBand());
    }

    public boolean areCorrelated(int first, int second) {
        return groups[first] == groups[second];
    }

    /** The heap that a fit of scalar fields takes beside their maps. */
    public static long memoryBytes(List<Pixels> grids, int[] lmax, boolean extended) {
        long fields = 0, tables = 0;
        for (int f = 0; f < lmax.length; f++) {
            double modes = Math.min(1, Math.pow((double) lmax[f] / grids.get(f).lastMultipole(), 2));
            fields += (long) (Float.BYTES
                    * ((extended ? 5 : 4) + 6 * modes)
                    * grids.get(f).pixels());
            if (grids.get(f) instanceof Grid grid) {
                tables += grids.indexOf(grid) < f
                        ? 0
                        : Harmonics.fastMemoryBytes(grid, lmax[f]) + Alm.memoryBytes(lmax[f]);
            }
        }
        return fields + tables;
    }

    /** In steradians. */
    public double usableArea(int band) {
        Field field = ofBand(band);
        return field.pixels().pixelAreaSr() * (field.values.length - field.unusable.cardinality());
    }

    public double widestArea() {
        return IntStream.range(0, bands()).mapToDouble(this::usableArea).max().orElseThrow();
    }

    public long usablePixels() {
        return fields.stream()
                .mapToLong(field -> field.values.length - field.unusable.cardinality())
                .sum();
    }

    /** The usable pixels of a field, over those that its modes could describe. */
    public double usableShare(int field) {
        Field own = field(field);
        return (own.values.length - own.unusable.cardinality()) / basis.capacity(field);
    }

    /** The same by region. The work map may be overwritten. */
    double[] usableShares(int field, float[] work) {
        return usableShares.computeIfAbsent(field, _ -> {
            Arrays.fill(work, 1);
            field(field).unusable.stream().forEach(p -> work[p] = 0);
            return basis.meanByRegion(field, work);
        });
    }

    /** Of the noise in Q and U, for each pixel. */
    float[] correlation(int band) {
        return polarisedNoise.get(band).correlation();
    }

    public float[][] newMaps() {
        return fields.stream().map(field -> new float[field.values.length]).toArray(float[][]::new);
    }

    /** Zeros, up to each field's highest multipole. */
    public float[][] newCoefficients() {
        return IntStream.range(0, size())
                .mapToObj(field -> new float[basis.bins().start(bins(field))])
                .toArray(float[][]::new);
    }

    public int bins(int field) {
        return basis.bins().upTo(basis.lmax(field));
    }

    /** Tiles take up a constant only in many steps of the solver, and until then it goes into every flux. */
    public boolean isSlowOnConstants() {
        return !isPolarised() && basis instanceof TileBasis;
    }

    /**
     * Adds the data to maps, levels the sums, and leaves 0 in a missing pixel. On tiles the sums have no mean, like the data.
     *
     * @return by field, the constant that was taken off, in the map's own unit
     */
    public double[] load(float[][] maps) {
        double[] offsets = new double[maps.length];
        for (int f = 0; f < maps.length; f++) {
            float[] map = maps[f];
            double[] values = field(f).values;
            double scale = 1 / field(f).unit,
                    offset = field(f).offset + (isSlowOnConstants() ? mean(f, map) / scale : 0);
            Parallel.ranges(map.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    map[p] = Double.isNaN(values[p]) ? 0 : (float) (map[p] + (values[p] - offset) * scale);
                }
            });
            levels.apply(f, map);
            offsets[f] = offset;
        }
        return offsets;
    }

    /** Over the usable pixels, of a map that is mostly 0. */
    private double mean(int field, float[] map) {
        BitSet unusable = field(field).unusable;
        double sum = Parallel.sum(map.length, (from, to) -> {
            double part = 0;
            for (int p = from; p < to; p++) {
                part += map[p] == 0 || unusable.get(p) ? 0 : map[p];
            }
            return part;
        });
        return sum / (map.length - unusable.cardinality());
    }
}
