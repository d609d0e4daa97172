package spsr.core.internal.estimation.sky;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * C⁻¹ near one place, as if the sky were flat there and the noise even: T (K + N)⁻¹ T, averaged over the direction of a wave where the beam is round, at
 * some dozens of multipoles that stand for all. A sum over them gives the overlap of any two images under C⁻¹ with no
 * transform. Safe to ask from several threads.
 */
public final class LocalWeights {
    /** The steps between multipoles: as a share of ℓ, which follows the spectrum, and times the narrowest image's σ. */
    private static final double STEP_PER_ELL = 0.12;

    private static final double STEP_PER_SIGMA = 0.15;
    /** Times σ. The fourth derivative of a Gaussian has 10⁻⁷ of its power beyond. */
    private static final double LAST_MULTIPOLE = 5.5;
    /** Noise is rounded to this ratio, which moves an error by under 0.5%, so that places can share their weights. */
    public static final double NOISE_RATIO = 1.02;

    private static final double NOISE_STEP = Math.log(NOISE_RATIO);

    private static final int MOST_KEPT = 4096;
    /** Stands for the variance in a hole. */
    private static final double NO_DATA = 1e20;

    private final SkyMaps maps;
    private final SkyCovariance covariance;
    private final double[] multipoles;
    private final double[] steps;
    private final Map<List<Long>, double[][][]> kept = new ConcurrentHashMap<>();

    LocalWeights(SkyMaps maps, SkyCovariance covariance) {
        this.maps = maps;
        this.covariance = covariance;
        List<Observation> bands = IntStream.range(0, maps.bands())
                .mapToObj(b -> maps.ofBand(b).band())
                .toList();
        var widths = bands.stream()
                .mapToDouble(band -> Gaussian.SIGMA_PER_FWHM * band.beamWidth())
                .summaryStatistics();
        double last = Math.min(
                LAST_MULTIPOLE / widths.getMin(),
                bands.stream()
                        .mapToInt(band -> band.grid().lastMultipole())
                        .max()
                        .orElseThrow());
        double least = Math.max(1, 0.01 / widths.getMax());
        double[] edges = DoubleStream.concat(
                        DoubleStream.iterate(
                                0,
                                l -> l < last,
                                l -> l
                                        + Math.ceil(Math.max(
                                                least, Math.min(STEP_PER_ELL * l, STEP_PER_SIGMA / widths.getMin())))),
                        DoubleStream.of(last))
                .toArray();
        multipoles = new double[edges.length - 1];
        steps = new double[multipoles.length];
        Arrays.setAll(multipoles, node -> (edges[node] + edges[node + 1]) / 2);
        Arrays.setAll(steps, node -> edges[node + 1] - edges[node]);
    }

    /** As wave numbers, which on the sphere are ℓ + ½. */
    public double[] multipoles() {
        return multipoles;
    }

    /** The range of multipoles that each stands for. */
    public double[] steps() {
        return steps;
    }

    /**
     * By two fields and the multipole, times the modes in a steradian that it stands for.
     *
     * @param weights N⁻¹ at the place
     */
    public double[][][] at(int region, double[][] weights) {
        double[][] noise = Matrices.inverse(weights);
        int count = noise.length;
        List<Long> key = new ArrayList<>(List.of((long) region));
        for (int a = 0; a < count; a++) {
            key.add(Math.round(Math.log(noise[a][a] > 0 ? Math.min(noise[a][a], NO_DATA) : NO_DATA) / NOISE_STEP));
            int pair = a ^ 1;
            boolean paired = maps.isPolarised() && noise[a][a] > 0;
            key.add(paired ? Math.round(noise[a][pair] / Math.sqrt(noise[a][a] * noise[pair][pair]) * 100) : 0);
        }
        double[][][] known = kept.get(key);
        if (known == null) {
            known = of(
                    region,
                    Matrices.of(
                            count,
                            (a, b) -> Math.exp(NOISE_STEP * (key.get(1 + 2 * a) + key.get(1 + 2 * b)) / 2)
                                    * (a == b ? 1 : a == (b ^ 1) ? key.get(2 + 2 * Math.min(a, b)) / 100.0 : 0)));
            if (kept.size() < MOST_KEPT) {
                kept.put(key, known);
            }
        }
        return known;
    }

    /** Each field's own weight is that of the plane in which its beam is round. Their correlations are those of the first's plane. */
    private double[][][] of(int region, double[][] noise) {
        Map<Matrix2, double[][][]> byPlane = new HashMap<>();
        List<double[][][]> planes = IntStream.range(0, noise.length)
                .mapToObj(
                        f -> byPlane.computeIfAbsent(maps.rounding(f, region), rounding -> of(region, noise, rounding)))
                .toList();
        double[][][] weights = planes.getFirst();
        for (int node = 0; byPlane.size() > 1 && node < multipoles.length; node++) {
            for (int a = 1; a < noise.length; a++) {
                double scale = weights[a][a][node] > 0 ? Math.sqrt(planes.get(a)[a][a][node] / weights[a][a][node]) : 0;
                for (int b = 0; b < noise.length; b++) {
                    weights[a][b][node] *= scale;
                    weights[b][a][node] *= scale;
                }
            }
        }
        return weights;
    }

    private double[][][] of(int region, double[][] noise, Matrix2 rounding) {
        SkyBasis basis = maps.basis();
        int count = noise.length;
        double[] damping = new double[count];
        // The length and the direction on the sky of waves that stand for all where the beam is round.
        List<double[]> waves = Arrays.stream(basis.directions())
                .mapToObj(angle -> rounding.times(Math.cos(angle), Math.sin(angle)))
                .map(wave -> new double[] {Math.hypot(wave[0], wave[1]), Math.atan2(wave[1], wave[0])})
                .toList();
        double[][][] weights = new double[count][count][multipoles.length];
        for (int node = 0; node < multipoles.length; node++) {
            double modes = multipoles[node] * steps[node] / (2 * Math.PI * waves.size());
            for (double[] wave : waves) {
                double multipole = multipoles[node] * wave[0], angle = wave[1];
                double[][] own = basis.betweenMaps(covariance.sky(basis.bins().at(region, multipole, angle)), angle);
                double[][] inverse = Matrices.inverse(Matrices.of(count, (a, b) -> own[a][b] + noise[a][b]));
                for (int a = 0; a < count; a++) {
                    damping[a] = maps.transfer().at(a, region, multipole, angle);
                }
                for (int a = 0; a < count; a++) {
                    for (int b = 0; b < count; b++) {
                        weights[a][b][node] += modes * damping[a] * inverse[a][b] * damping[b];
                    }
                }
            }
        }
        return weights;
    }

    /** The overlap of two images with these transforms, by field and multipole. A field may be absent from either. */
    public static void overlap(double[][][] weights, double[][] first, double[][] second, double[] byMultipole) {
        Arrays.fill(byMultipole, 0);
        for (int a = 0; a < first.length; a++) {
            for (int b = 0; first[a].length > 0 && b < second.length; b++) {
                for (int node = 0; node < second[b].length; node++) {
                    byMultipole[node] += first[a][node] * weights[a][b][node] * second[b][node];
                }
            }
        }
    }
}
