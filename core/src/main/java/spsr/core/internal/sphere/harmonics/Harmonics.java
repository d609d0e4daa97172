package spsr.core.internal.sphere.harmonics;

import java.util.BitSet;
import org.hipparchus.util.MathArrays;

/**
 * Spherical harmonic synthesis, Σ a_ℓm Y_ℓm, and its plain adjoint, on maps without NaN. An instance holds tables
 * and buffers: keep it, and make one call at a time. Coefficients of a lower lmax are accepted, and cost less.
 */
public final class Harmonics {
    /** Below this lmax and nside, a transform is too small to gain from single precision. */
    private static final int LEAST_SINGLE = 512;

    private final RingTable grid;
    private final int lmax;
    private final Transform<?> transform;
    private final BitSet allRings = new BitSet();

    /** Takes one ring's pixels, from the start of a scratch array. Several threads call it, each ring once. */
    @FunctionalInterface
    public interface RingSink {
        void accept(int ring, double[] values);
    }

    /** Writes one ring's pixels to the start of a scratch array. Several threads call it, each ring once. */
    @FunctionalInterface
    public interface RingSource {
        void fill(int ring, double[] values);
    }

    public Harmonics(RingTable grid, int lmax) {
        this(grid, lmax, 0, KernelChoice.inDouble());
    }

    /** A transform in single precision, for an estimator. It synthesises a monopole exactly, but analyses one roughly. */
    public static Harmonics fast(RingTable grid, int lmax) {
        return of(grid, lmax, isSingle(grid, lmax));
    }

    /** In either precision. Small transforms take that of a large one beside them, so that one set of kernels is compiled. */
    public static Harmonics of(RingTable grid, int lmax, boolean single) {
        return new Harmonics(grid, lmax, 0, single ? KernelChoice.fastest() : KernelChoice.inDouble());
    }

    /** With a spin, the coefficients are the series of {@link SpinConnection}. */
    Harmonics(RingTable grid, int lmax, int spin, Kernels<?> kernels) {
        this.grid = grid;
        this.lmax = lmax;
        transform = new Transform<>(kernels, grid, lmax, spin);
        allRings.set(0, grid.rings());
    }

    public static boolean isSingle(RingTable grid, int lmax) {
        return Math.max(lmax, grid.northernRings() / 2) >= LEAST_SINGLE
                ? !Boolean.getBoolean("spsr.doublePrecision")
                : Boolean.getBoolean("spsr.singlePrecision");
    }

    /** Has the kernels of {@link #fast} compiled in the background, while the caller reads its maps. */
    public static void prepare(RingTable grid) {
        if (isSingle(grid, grid.northernRings())) {
            WarmUp.ofSphere();
        }
    }

    public static long memoryBytes(RingTable grid, int lmax) {
        return Transform.memoryBytes(grid, lmax, Double.BYTES);
    }

    /** The same, for {@link #fast}. */
    public static long fastMemoryBytes(RingTable grid, int lmax) {
        return Transform.memoryBytes(grid, lmax, isSingle(grid, lmax) ? Float.BYTES : Double.BYTES);
    }

    public int lmax() {
        return lmax;
    }

    /** healpy's {@code alm2map}. */
    public void synthesis(Alm alm, double[] map) {
        synthesis(alm, sink(map));
    }

    public void synthesis(Alm alm, float[] map) {
        synthesis(alm, sink(map));
    }

    public void synthesis(Alm alm, BitSet rings, float[] map) {
        synthesis(alm, rings, sink(map));
    }

    public void synthesis(Alm alm, RingSink sink) {
        synthesis(alm, allRings, sink);
    }

    /** Computes only some rings. The sink may be given their neighbours and mirrors too. */
    public void synthesis(Alm alm, BitSet rings, RingSink sink) {
        transform.synthesis(alm, rings, sink);
    }

    /** Σ over pixels of the map times Y*_ℓm, with no weights. It overwrites {@code alm}. */
    public void adjoint(float[] map, Alm alm) {
        adjoint(source(map), alm);
    }

    public void adjoint(float[] map, BitSet rings, Alm alm) {
        adjoint(source(map), rings, alm);
    }

    public void adjoint(RingSource source, Alm alm) {
        adjoint(source, allRings, alm);
    }

    /** For a map that is 0 outside some rings. The source may be asked for their neighbours and mirrors too. */
    public void adjoint(RingSource source, BitSet rings, Alm alm) {
        transform.adjoint(source, rings, alm);
    }

    /** healpy's {@code map2alm}, with {@code refinements} as its {@code iter}. */
    public Alm analyse(double[] map, int upTo, int refinements) {
        Alm alm = analyse(source(map), upTo);
        double[] left = new double[refinements > 0 ? map.length : 0];
        for (int i = 0; i < refinements; i++) {
            synthesis(alm, remainder(map, left));
            alm.add(1, analyse(source(left), upTo));
        }
        return alm;
    }

    /** The same with no refinement. */
    public Alm analyse(RingSource source, int upTo) {
        Alm alm = new Alm(upTo);
        adjoint(source, alm);
        MathArrays.scaleInPlace(grid.pixelAreaSr(), alm.values());
        return alm;
    }

    /** Writes what a synthesis leaves of a map. */
    RingSink remainder(double[] map, double[] left) {
        return (ring, values) -> {
            for (int i = 0, start = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++) {
                left[start + i] = map[start + i] - values[i];
            }
        };
    }

    RingSource source(double[] map) {
        return (ring, values) -> System.arraycopy(map, grid.ringStart(ring), values, 0, grid.ringLength(ring));
    }

    RingSource source(float[] map) {
        return (ring, values) -> {
            for (int i = 0, start = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++) {
                values[i] = map[start + i];
            }
        };
    }

    RingSink sink(double[] map) {
        return (ring, values) -> System.arraycopy(values, 0, map, grid.ringStart(ring), grid.ringLength(ring));
    }

    RingSink sink(float[] map) {
        return (ring, values) -> {
            for (int i = 0, start = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++) {
                map[start + i] = (float) values[i];
            }
        };
    }
}
