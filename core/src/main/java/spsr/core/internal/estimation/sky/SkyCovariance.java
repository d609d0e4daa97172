package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.basis.Bins;
import spsr.core.internal.parallel.Parallel;

/**
 * The measured spectra, smoothed and split into a sky and white noise. The sky has a matrix K between the fields for each bin.
 * The noise takes its pattern from the stated σ, and its level from the map's finest scales.
 */
public final class SkyCovariance {
    /** The sky's power is a difference of two measurements, and is not known below this share of the noise. */
    private static final double FAINTEST_SKY = 1e-3;
    /** To take a sky of this share of the noise for noise adds about its square to the fluxes' variance. */
    private static final double FAINT_SKY = 0.04;
    /** Keeps the ratio of sky to noise within what single precision resolves. */
    private static final double DYNAMIC_RANGE = 1e-9;
    /** The least share of the stated variance that is believed, which matters for a map with no noise at all. */
    private static final double LEAST_OF_STATED = 1e-4;
    /** The width of a shell of multipoles, as a share of the highest. The last shell gives the noise. */
    private static final double SHELL = 0.03;
    /** The zero level and the dipole are not the sky's, so they are left as good as free. */
    private static final double FREE = 1e4;
    /** Of fewer pixels a fit takes so much that what it leaves cannot show the stated noise to be too high. */
    private static final long FEWEST_PIXELS = 256;

    private final SkyMaps maps;
    private final Bins bins;
    private final Window window;
    private final double observedShare;
    /** Sky and noise together, laid out as the measured spectra are. */
    private final double[][][] total;

    private final NoiseScale[] noise;
    private final int[] reach;
    private final double[][][] sky;

    /** The variance of a pixel is {@code stated} times the stated one, plus {@code unstated}; typically it is {@code level}. */
    record NoiseScale(double stated, double unstated, double level) {}

    SkyCovariance(SkyMaps maps, Window window, CrossSpectra measured) {
        this.maps = maps;
        this.window = window;
        bins = maps.basis().bins();
        observedShare = Arrays.stream(window.share()[0]).max().orElseThrow();
        total = smoothed(measured.power());
        noise = IntStream.range(0, maps.size()).mapToObj(this::measureNoise).toArray(NoiseScale[]::new);
        reach = IntStream.range(0, maps.size()).map(this::measureReach).toArray();
        sky = Parallel.map(Arrays.stream(reach).max().orElseThrow(), this::aboveNoise)
                .toArray(double[][][]::new);
    }

    /** The number of bins in which a field's sky is worth a transform. */
    public int reach(int field) {
        return reach[field];
    }

    /** The most of any field. */
    public int reach() {
        return sky.length;
    }

    /** K, with zeros for the fields that do not reach the bin. */
    public double[][] sky(int bin) {
        return bin < sky.length ? sky[bin] : new double[reach.length][reach.length];
    }

    /** The smoothed power of one field's sky and noise together. */
    public double total(int field, int bin) {
        return total[field][field][Math.min(bin, maps.bins(field) - 1)];
    }

    /** The same by multipole, in the mean over the directions in the typical region. */
    public DoubleUnaryOperator total(int field) {
        double[] directions = maps.basis().directions();
        int region = typicalRegion();
        return l -> {
            double sum = 0;
            for (double angle : directions) {
                sum += total(field, bins.at(region, Math.max(l, 2), angle));
            }
            return sum / directions.length;
        };
    }

    /** The noise's part of that. */
    public double white(int field) {
        return white(field, typicalRegion());
    }

    /** The region that the window covers best. */
    int typicalRegion() {
        double[] shares = window.share()[0];
        return IntStream.range(0, shares.length)
                .filter(region -> shares[region] == observedShare)
                .findFirst()
                .orElseThrow();
    }

    NoiseScale noise(int field) {
        return noise[field];
    }

    /** Smoothing would bend steep spectra, and weaken correlations between unequal beams, so each slope is taken out first. */
    private double[][][] smoothed(double[][][] power) {
        double[][] sizes = new double[power.length][];
        double[][][] smooth = new double[power.length][][];
        for (int a = 0; a < power.length; a++) {
            double[] own = power[a][a];
            double floor = Math.max(DYNAMIC_RANGE * Arrays.stream(own).max().orElseThrow(), LEAST_OF_STATED);
            sizes[a] = new double[own.length];
            Arrays.setAll(sizes[a], bin -> Math.log(Math.max(own[bin], floor)));
            double[] size = bins.smooth(sizes[a], observedShare);
            Arrays.setAll(sizes[a], bin -> Math.exp(size[bin] / 2));
            smooth[a] = new double[a + 1][];
            for (int b = 0; b <= a; b++) {
                double[] first = sizes[a], second = sizes[b], pair = power[a][b], ratio = new double[pair.length];
                double least = a == b ? floor : Double.NEGATIVE_INFINITY;
                Arrays.setAll(ratio, bin -> Math.max(pair[bin], least) / (first[bin] * second[bin]));
                double[] mean = bins.smooth(ratio, observedShare);
                Arrays.setAll(mean, bin -> mean[bin] * first[bin] * second[bin]);
                smooth[a][b] = mean;
            }
        }
        return smooth;
    }

    /** The mean of a value of the bins, over the observed modes of one shell and the fields of one band. */
    private double inShell(int field, double upper, Matrices.Element ofFieldAndBin) {
        int to = bins.upTo(upper);
        int from = Math.min(bins.upTo(upper - SHELL * maps.basis().lmax(field)), to - bins.regions());
        double sum = 0, modes = 0;
        for (int f = field - field % maps.fieldsPerBand(); f < maps.size() && maps.band(f) == maps.band(field); f++) {
            for (int bin = from; bin < to; bin++) {
                double weight = bins.size(bin) * window.share()[f][bin % bins.regions()];
                sum += weight * ofFieldAndBin.at(f, bin);
                modes += weight;
            }
        }
        return sum / modes;
    }

    private NoiseScale measureNoise(int field) {
        int lmax = maps.basis().lmax(field);
        double level = inShell(field, lmax, this::total) * sharers(field);
        double stated = inShell(field, lmax, (f, bin) -> window.statedVariance()[f][bin % bins.regions()]);
        level = maps.usablePixels() < FEWEST_PIXELS * maps.size() ? Math.max(level, stated) : level;
        return new NoiseScale(Math.min(1, level / stated), Math.max(0, level - stated), level);
    }

    /**
     * How many bands hold what is left of this one at its lmax; 1 when that is noise. In smoothed maps it is sky, and to take
     * it for independent noise in each band would give the smallest scales that many times their weight.
     */
    public double sharers(int field) {
        int lmax = maps.basis().lmax(field);
        double chance = 3 / Math.sqrt(bins.averaged(maps.bins(field) - 1, observedShare));
        double sharers = 1;
        for (int other = field % maps.fieldsPerBand(); other < maps.size(); other += maps.fieldsPerBand()) {
            if (other != field && maps.basis().lmax(other) >= lmax) {
                int step = other - field;
                double correlation = Math.abs(inShell(
                        field,
                        lmax,
                        (f, bin) -> cross(f, f + step, bin) / Math.sqrt(total(f, bin) * total(f + step, bin))));
                // A band that reaches further knows most of that for sky.
                double asNoise =
                        inShell(other, maps.basis().lmax(other), this::total) / inShell(other, lmax, this::total);
                sharers += correlation > chance ? Math.min(correlation, 1) * Math.min(asNoise, 1) : 0;
            }
        }
        return sharers;
    }

    private int measureReach(int field) {
        double lmax = maps.basis().lmax(field), upper = lmax, faint = (1 + FAINT_SKY) / sharers(field);
        while (upper > lmax / 8 && inShell(field, upper, (f, bin) -> total(f, bin) / white(f, bin)) < faint) {
            upper -= SHELL * lmax;
        }
        return Math.max(maps.transfer().reach(field), bins.upTo(Math.min(lmax, Math.max(upper + SHELL * lmax, 16))));
    }

    private double cross(int a, int b, int bin) {
        return total[Math.max(a, b)][Math.min(a, b)][bin];
    }

    /** The noise's part of the measured power. */
    public double white(int field, int bin) {
        return noise[field].stated * window.statedVariance()[field][bin % bins.regions()] + noise[field].unstated;
    }

    private double[][] aboveNoise(int bin) {
        int count = reach.length;
        if (bins.multipole(bin) < 2) {
            int low = bins.upTo(2) + bin % bins.regions();
            return Matrices.of(count, (a, b) -> a == b ? Math.max(total(a, bin), FREE * total(a, low)) : 0);
        }
        // Few modes give correlations that are too strong.
        double trusted = 1 / (1 + Math.pow(count / bins.averaged(bin, observedShare), 2));
        double[] units = new double[count];
        Arrays.setAll(units, f -> bin < reach[f] ? Math.sqrt(white(f, bin)) : 0);
        double[][] positive = Matrices.withEigenvalues(
                Matrices.of(count, (a, b) -> {
                    double power = units[a] * units[b] == 0 ? 0 : cross(a, b, bin) / (units[a] * units[b]);
                    return a == b ? power - 1 : power * trusted;
                }),
                value -> Math.max(value, FAINTEST_SKY));
        return Matrices.of(count, (a, b) -> positive[a][b] * units[a] * units[b]);
    }
}
