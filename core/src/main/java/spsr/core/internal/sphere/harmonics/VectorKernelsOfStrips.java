package spsr.core.internal.sphere.harmonics;

import static jdk.incubator.vector.FloatVector.fromArray;
import static spsr.core.internal.sphere.harmonics.VectorKernelsInSingle.L;
import static spsr.core.internal.sphere.harmonics.VectorKernelsInSingle.ROW;
import static spsr.core.internal.sphere.harmonics.VectorKernelsInSingle.S;

import jdk.incubator.vector.FloatVector;

/** Walks down some columns of an image. Each row misses the cache, so the loops are short enough for many to be on their way at once. */
final class VectorKernelsOfStrips {
    private VectorKernelsOfStrips() {}

    /** Takes the rows from first to end, times their factors, to a strip; or else adds the strip's to them. */
    static void copy(
            float[] image,
            int corner,
            int stride,
            float[] factors,
            int first,
            int end,
            float[] strip,
            boolean toStrip) {
        for (int y = first, at = corner + first * stride; y < end; y++, at += stride) {
            FloatVector factor = FloatVector.broadcast(S, factors[y]);
            FloatVector re = fromArray(S, image, at), im = fromArray(S, image, at + L);
            if (toStrip) {
                re.mul(factor).intoArray(strip, y * ROW);
                im.mul(factor).intoArray(strip, y * ROW + L);
            } else {
                fromArray(S, strip, y * ROW).fma(factor, re).intoArray(image, at);
                fromArray(S, strip, y * ROW + L).fma(factor, im).intoArray(image, at + L);
            }
        }
    }
}
