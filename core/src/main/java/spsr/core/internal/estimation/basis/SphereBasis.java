package spsr.core.internal.estimation.basis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.RealMatrix;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.harmonics.SpinAlm;
import spsr.core.internal.sphere.harmonics.SpinHarmonics;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Holes;

/** The spherical harmonics on HEALPix grids: of spin 0 for each map, or of spin 2 for Q and U, whose fields are E and B. */
public final class SphereBasis implements SkyBasis {
    /** The multipoles that are reordered together, so that their coefficients stay in the cache. */
    private static final int BLOCK = 32;

    private static final double ROOT_TWO = Math.sqrt(2);

    private final List<Grid> grids;
    private final int[] lmax;
    private final boolean polarised;
    private final List<BitSet> rings;
    private final Transforms transforms;
    private final Bins bins;

    /** The tables and buffers, which the fields of one grid share. */
    private static final class Transforms {
        private final Map<Grid, Harmonics> scalar = new HashMap<>();
        private final Map<Grid, SpinHarmonics> spin = new HashMap<>();
        private final Alm[] buffers = {new Alm(0), new Alm(0)};
        private final boolean single;

        Transforms(boolean single) {
            this.single = single;
        }

        Alm buffer(int which, int lmax) {
            buffers[which] = buffers[which].resized(lmax);
            return buffers[which];
        }
    }

    /** There is a grid and a highest multipole for each field. */
    public SphereBasis(List<Grid> grids, int[] lmax, boolean polarised) {
        this(
                grids,
                lmax,
                polarised,
                IntStream.range(0, lmax.length).anyMatch(f -> Harmonics.isSingle(grids.get(f), lmax[f])));
    }

    private SphereBasis(List<Grid> grids, int[] lmax, boolean polarised, boolean single) {
        this(grids, lmax, polarised, grids.stream().map(SphereBasis::allRings).toList(), new Transforms(single));
    }

    private SphereBasis(List<Grid> grids, int[] lmax, boolean polarised, List<BitSet> rings, Transforms transforms) {
        this.grids = grids;
        this.lmax = lmax;
        this.polarised = polarised;
        this.rings = rings;
        this.transforms = transforms;
        bins = new MultipoleBins(Arrays.stream(lmax).min().orElseThrow());
    }

    private static BitSet allRings(Grid grid) {
        BitSet all = new BitSet();
        all.set(0, grid.rings());
        return all;
    }

    @Override
    public Bins bins() {
        return bins;
    }

    @Override
    public Grid pixels(int field) {
        return grids.get(field);
    }

    @Override
    public int lmax(int field) {
        return lmax[field];
    }

    @Override
    public void synthesise(float[][] coefficients, float[][] maps) {
        for (int field = 0; field < grids.size(); field += polarised ? 2 : 1) {
            if (coefficients[field].length == 0) {
                continue;
            }
            Alm first = reorder(coefficients[field], buffer(0, field, coefficients), field, true);
            if (polarised) {
                Alm second = reorder(coefficients[field + 1], buffer(1, field, coefficients), field, true);
                spin(field).synthesis(new SpinAlm(first, second), maps[field], maps[field + 1]);
            } else {
                scalar(field).synthesis(first, rings.get(field), maps[field]);
            }
        }
    }

    @Override
    public void adjoint(float[][] maps, float[][] coefficients) {
        for (int field = 0; field < grids.size(); field += polarised ? 2 : 1) {
            if (coefficients[field].length == 0) {
                continue;
            }
            Alm first = buffer(0, field, coefficients);
            if (polarised) {
                Alm second = buffer(1, field, coefficients);
                spin(field).adjoint(maps[field], maps[field + 1], new SpinAlm(first, second));
                reorder(coefficients[field + 1], second, field, false);
            } else {
                scalar(field).adjoint(maps[field], rings.get(field), first);
            }
            reorder(coefficients[field], first, field, false);
        }
    }

    @Override
    public void analyseFilled(float[][] maps, float[][] coefficients) {
        for (int field = 0; field < maps.length; field++) {
            Holes.fillInPlace(grids.get(field), maps[field]);
        }
        adjoint(maps, coefficients);
    }

    @Override
    public double[] meanByRegion(int field, float[] map) {
        double sum = Parallel.sum(map.length, (from, to) -> {
            double part = 0;
            for (int p = from; p < to; p++) {
                part += map[p];
            }
            return part;
        });
        return new double[] {sum / map.length};
    }

    @Override
    public double[] directions() {
        return IntStream.range(0, polarised ? 4 : 1)
                .mapToDouble(i -> Math.PI * (i + 0.5) / 8)
                .toArray();
    }

    /** E and B are Q and U in the axes of the wave. */
    @Override
    public double[][] betweenMaps(double[][] matrix, double angle) {
        if (!polarised) {
            return matrix;
        }
        double cos = Math.cos(2 * angle), sin = Math.sin(2 * angle);
        RealMatrix turn = new Array2DRowRealMatrix(
                Matrices.of(matrix.length, (a, b) -> a == b ? cos : a / 2 == b / 2 ? (a - b) * sin : 0), false);
        return turn.multiply(new Array2DRowRealMatrix(matrix, false))
                .multiplyTransposed(turn)
                .getData();
    }

    @Override
    public double capacity(int field) {
        return grids.get(field).pixels();
    }

    @Override
    public SkyBasis scalar() {
        return new SphereBasis(grids, lmax, false, rings, transforms);
    }

    /** A grid holds a smooth field whose multipoles end at three times its nside. */
    @Override
    public SkyBasis coarse(int[] upTo) {
        List<Grid> coarse = IntStream.range(0, upTo.length)
                .mapToObj(field -> new Grid(
                        Math.min(grids.get(field).nside(), Integer.highestOneBit(Math.max(2 * upTo[field] / 3, 1)))))
                .toList();
        return new SphereBasis(coarse, upTo, false, transforms.single);
    }

    @Override
    public SkyBasis within(List<BitSet> pixels) {
        List<BitSet> touched = new ArrayList<>();
        for (BitSet wanted : pixels) {
            Grid grid = grids.get(touched.size());
            BitSet own = new BitSet();
            for (int p = wanted.nextSetBit(0); p >= 0; p = wanted.nextSetBit(grid.ringStart(grid.ringOf(p) + 1))) {
                own.set(grid.ringOf(p));
            }
            touched.add(own);
        }
        return new SphereBasis(grids, lmax, polarised, touched, transforms);
    }

    private Harmonics scalar(int field) {
        return transforms.scalar.computeIfAbsent(
                grids.get(field), grid -> Harmonics.of(grid, highest(grid), transforms.single));
    }

    private SpinHarmonics spin(int field) {
        return transforms.spin.computeIfAbsent(grids.get(field), grid -> new SpinHarmonics(grid, highest(grid)));
    }

    private int highest(Grid grid) {
        return IntStream.range(0, lmax.length)
                .filter(field -> grids.get(field).equals(grid))
                .map(field -> lmax[field])
                .reduce(2, Math::max);
    }

    /** A transform of spin 2 takes only its own lmax. */
    private Alm buffer(int which, int field, float[][] coefficients) {
        return transforms.buffer(
                which, polarised ? highest(grids.get(field)) : (int) Math.sqrt(coefficients[field].length) - 1);
    }

    /** Copies between the real, orthonormal coefficients by ℓ and the complex ones by m. */
    private Alm reorder(float[] modes, Alm alm, int field, boolean toAlm) {
        double[] values = alm.values();
        int bins = (int) Math.sqrt(modes.length);
        if (toAlm && bins <= alm.lmax()) {
            Arrays.fill(values, 0, alm.length(), 0);
        }
        double norm = grids.get(field).pixelSide();
        int blocks = Math.ceilDiv(bins, BLOCK);
        Parallel.forEach(blocks, task -> {
            int from = (blocks - 1 - task) * BLOCK, to = Math.min(bins, from + BLOCK);
            for (int l = from; l < to; l++) {
                if (toAlm) {
                    values[2 * l] = norm * modes[l * l];
                    values[2 * l + 1] = 0;
                } else {
                    modes[l * l] = (float) (norm * values[2 * l]);
                }
            }
            for (int m = 1; m < to; m++) {
                if (toAlm) {
                    spread(modes, m, Math.max(from, m), to, norm / ROOT_TWO, values, alm.index(0, m));
                } else {
                    gather(modes, m, Math.max(from, m), to, norm * ROOT_TWO, values, alm.index(0, m));
                }
            }
        });
        return alm;
    }

    private static void spread(float[] modes, int m, int from, int to, double factor, double[] values, int row) {
        for (int l = from; l < to; l++) {
            values[row + 2 * l] = factor * modes[l * l + 2 * m - 1];
            values[row + 2 * l + 1] = factor * modes[l * l + 2 * m];
        }
    }

    private static void gather(float[] modes, int m, int from, int to, double factor, double[] values, int row) {
        for (int l = from; l < to; l++) {
            modes[l * l + 2 * m - 1] = (float) (factor * values[row + 2 * l]);
            modes[l * l + 2 * m] = (float) (factor * values[row + 2 * l + 1]);
        }
    }
}
