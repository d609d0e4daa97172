package spsr.core.internal.sphere.harmonics;

import static jdk.incubator.vector.FloatVector.broadcast;
import static jdk.incubator.vector.FloatVector.fromArray;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** {@link VectorKernels}, line for line: the Vector API has no fast code for both types. */
abstract class VectorKernelsInSingle implements Kernels<float[]> {
    static final VectorSpecies<Float> S = FloatVector.SPECIES_PREFERRED.vectorBitSize() > 512
            ? FloatVector.SPECIES_512
            : FloatVector.SPECIES_PREFERRED;
    static final int L = S.length();
    static final int ROW = 2 * L;

    @Override
    public void legendreSynthesis(Run<float[]> run, float[] terms, float[] sums, int sumsAt) {
        for (int ring = 0; ring < BLOCK; ring += run.edge() ? L : 2 * L) {
            if (run.edge()) {
                synthesiseEdge(run, ring, terms, sums, sumsAt + 4 * ring);
            } else {
                synthesiseTwoGroups(run, ring, terms, sums, sumsAt + 4 * ring);
            }
        }
    }

    private static void synthesiseEdge(Run<float[]> run, int ring, float[] terms, float[] sums, int at) {
        float[] steps = run.steps();
        FloatVector x = fromArray(S, run.x(), run.xAt() + ring);
        FloatVector rise = fromArray(S, run.seeds(), run.seedsAt() + ring);
        FloatVector p = fromArray(S, run.seeds(), run.seedsAt() + ring + BLOCK);
        FloatVector a = FloatVector.zero(S), b = a, c = a, d = a;
        for (int k = 4 * run.from(), end = 4 * run.to(); k < end; k += 4) {
            a = p.fma(broadcast(S, terms[k]), a);
            b = p.fma(broadcast(S, terms[k + 1]), b);
            c = p.fma(broadcast(S, terms[k + 2]), c);
            d = p.fma(broadcast(S, terms[k + 3]), d);
            FloatVector root = broadcast(S, steps[k + 3]);
            rise = x.fma(broadcast(S, steps[k]), broadcast(S, steps[k + 2])).fma(p, rise.mul(root));
            p = p.fma(root, rise);
        }
        a.intoArray(sums, at);
        b.intoArray(sums, at + L);
        c.intoArray(sums, at + 2 * L);
        d.intoArray(sums, at + 3 * L);
    }

    private static void synthesiseTwoGroups(Run<float[]> run, int ring, float[] terms, float[] sums, int at) {
        float[] steps = run.steps(), x = run.x(), seeds = run.seeds();
        int xAt = run.xAt() + ring, seedsAt = run.seedsAt() + ring;
        FloatVector q0 = fromArray(S, seeds, seedsAt), q1 = fromArray(S, seeds, seedsAt + L);
        FloatVector p0 = fromArray(S, seeds, seedsAt + BLOCK), p1 = fromArray(S, seeds, seedsAt + BLOCK + L);
        FloatVector a0 = FloatVector.zero(S), b0 = a0, c0 = a0, d0 = a0, a1 = a0, b1 = a0, c1 = a0, d1 = a0;
        for (int k = run.from(), end = run.to(); k < end; k += 2) {
            FloatVector t = broadcast(S, steps[4 * k]), u = broadcast(S, steps[4 * k + 1]);
            q0 = t.fma(fromArray(S, x, xAt + (k >> 30)), u).fma(p0, q0);
            q1 = t.fma(fromArray(S, x, xAt + (k >> 30) + L), u).fma(p1, q1);
            t = broadcast(S, terms[4 * k]);
            a0 = p0.fma(t, a0);
            a1 = p1.fma(t, a1);
            t = broadcast(S, terms[4 * k + 1]);
            b0 = p0.fma(t, b0);
            b1 = p1.fma(t, b1);
            t = broadcast(S, terms[4 * k + 2]);
            c0 = p0.fma(t, c0);
            c1 = p1.fma(t, c1);
            t = broadcast(S, terms[4 * k + 3]);
            d0 = p0.fma(t, d0);
            d1 = p1.fma(t, d1);
            t = broadcast(S, steps[4 * k + 4]);
            u = broadcast(S, steps[4 * k + 5]);
            p0 = t.fma(fromArray(S, x, xAt + (k >> 29)), u).fma(q0, p0);
            p1 = t.fma(fromArray(S, x, xAt + (k >> 29) + L), u).fma(q1, p1);
            t = broadcast(S, terms[4 * k + 4]);
            a0 = q0.fma(t, a0);
            a1 = q1.fma(t, a1);
            t = broadcast(S, terms[4 * k + 5]);
            b0 = q0.fma(t, b0);
            b1 = q1.fma(t, b1);
            t = broadcast(S, terms[4 * k + 6]);
            c0 = q0.fma(t, c0);
            c1 = q1.fma(t, c1);
            t = broadcast(S, terms[4 * k + 7]);
            d0 = q0.fma(t, d0);
            d1 = q1.fma(t, d1);
        }
        a0.intoArray(sums, at);
        b0.intoArray(sums, at + L);
        c0.intoArray(sums, at + 2 * L);
        d0.intoArray(sums, at + 3 * L);
        a1.intoArray(sums, at + 4 * L);
        b1.intoArray(sums, at + 5 * L);
        c1.intoArray(sums, at + 6 * L);
        d1.intoArray(sums, at + 7 * L);
    }

    @Override
    public void legendreAdjoint(Run<float[]> run, float[] sums, int sumsAt, float[] weights, float[] totals) {
        for (int ring = 0; ring < BLOCK; ring += run.edge() ? L : 2 * L) {
            if (run.edge()) {
                projectEdge(run, ring, sums, sumsAt + 4 * ring, weights, totals);
            } else {
                projectTwoGroups(run, ring, sums, sumsAt + 4 * ring, weights, totals);
            }
        }
    }

    private static void projectEdge(Run<float[]> run, int ring, float[] sums, int at, float[] weights, float[] totals) {
        float[] steps = run.steps();
        FloatVector x = fromArray(S, run.x(), run.xAt() + ring), w = fromArray(S, weights, run.xAt() + ring);
        FloatVector rise = fromArray(S, run.seeds(), run.seedsAt() + ring);
        FloatVector p = fromArray(S, run.seeds(), run.seedsAt() + ring + BLOCK);
        FloatVector a = w.mul(fromArray(S, sums, at)), b = w.mul(fromArray(S, sums, at + L));
        FloatVector c = w.mul(fromArray(S, sums, at + 2 * L)), d = w.mul(fromArray(S, sums, at + 3 * L));
        for (int k = 4 * run.from(), end = 4 * run.to(); k < end; k += 4) {
            p.fma(a, fromArray(S, totals, L * k)).intoArray(totals, L * k);
            p.fma(b, fromArray(S, totals, L * k + L)).intoArray(totals, L * k + L);
            p.fma(c, fromArray(S, totals, L * k + 2 * L)).intoArray(totals, L * k + 2 * L);
            p.fma(d, fromArray(S, totals, L * k + 3 * L)).intoArray(totals, L * k + 3 * L);
            FloatVector root = broadcast(S, steps[k + 3]);
            rise = x.fma(broadcast(S, steps[k]), broadcast(S, steps[k + 2])).fma(p, rise.mul(root));
            p = p.fma(root, rise);
        }
    }

    private static void projectTwoGroups(
            Run<float[]> run, int ring, float[] sums, int at, float[] weights, float[] totals) {
        float[] steps = run.steps(), seeds = run.seeds();
        int xAt = run.xAt() + ring, seedsAt = run.seedsAt() + ring;
        FloatVector x0 = fromArray(S, run.x(), xAt), x1 = fromArray(S, run.x(), xAt + L);
        FloatVector q0 = fromArray(S, seeds, seedsAt), q1 = fromArray(S, seeds, seedsAt + L);
        FloatVector p0 = fromArray(S, seeds, seedsAt + BLOCK), p1 = fromArray(S, seeds, seedsAt + BLOCK + L);
        FloatVector w0 = fromArray(S, weights, xAt), w1 = fromArray(S, weights, xAt + L);
        FloatVector a0 = w0.mul(fromArray(S, sums, at)), b0 = w0.mul(fromArray(S, sums, at + L));
        FloatVector c0 = w0.mul(fromArray(S, sums, at + 2 * L)), d0 = w0.mul(fromArray(S, sums, at + 3 * L));
        FloatVector a1 = w1.mul(fromArray(S, sums, at + 4 * L)), b1 = w1.mul(fromArray(S, sums, at + 5 * L));
        FloatVector c1 = w1.mul(fromArray(S, sums, at + 6 * L)), d1 = w1.mul(fromArray(S, sums, at + 7 * L));
        for (int k = run.from(), end = run.to(); k < end; k += 2) {
            int to = 4 * L * k;
            p1.fma(a1, p0.fma(a0, fromArray(S, totals, to))).intoArray(totals, to);
            p1.fma(b1, p0.fma(b0, fromArray(S, totals, to + L))).intoArray(totals, to + L);
            p1.fma(c1, p0.fma(c0, fromArray(S, totals, to + 2 * L))).intoArray(totals, to + 2 * L);
            p1.fma(d1, p0.fma(d0, fromArray(S, totals, to + 3 * L))).intoArray(totals, to + 3 * L);
            FloatVector t = broadcast(S, steps[4 * k]), u = broadcast(S, steps[4 * k + 1]);
            q0 = x0.fma(t, u).fma(p0, q0);
            q1 = x1.fma(t, u).fma(p1, q1);
            q1.fma(a1, q0.fma(a0, fromArray(S, totals, to + 4 * L))).intoArray(totals, to + 4 * L);
            q1.fma(b1, q0.fma(b0, fromArray(S, totals, to + 5 * L))).intoArray(totals, to + 5 * L);
            q1.fma(c1, q0.fma(c0, fromArray(S, totals, to + 6 * L))).intoArray(totals, to + 6 * L);
            q1.fma(d1, q0.fma(d0, fromArray(S, totals, to + 7 * L))).intoArray(totals, to + 7 * L);
            t = broadcast(S, steps[4 * k + 4]);
            u = broadcast(S, steps[4 * k + 5]);
            p0 = x0.fma(t, u).fma(q0, p0);
            p1 = x1.fma(t, u).fma(q1, p1);
        }
    }

    @Override
    public void spread(Orders<float[]> orders, float[] rows) {
        float[] sums = orders.sums(), factors = orders.factors();
        int[] rowOf = orders.rowOf();
        int middle = rowOf.length / 2;
        FloatVector z = fromArray(S, orders.z(), orders.zAt());
        for (int m = 0, at = orders.at(); m <= orders.mmax(); m++, at += orders.stride()) {
            FloatVector evenRe = fromArray(S, sums, at), evenIm = fromArray(S, sums, at + L);
            FloatVector oddRe = fromArray(S, sums, at + 2 * L).mul(z);
            FloatVector oddIm = fromArray(S, sums, at + 3 * L).mul(z);
            FloatVector northRe = evenRe.add(oddRe), northIm = evenIm.add(oddIm);
            FloatVector southRe = evenRe.sub(oddRe), southIm = evenIm.sub(oddIm);
            FloatVector re = northRe.sub(southIm), im = southRe.add(northIm);
            int to = rowOf[middle + m] * ROW, by = ((middle + m) >> 2) * ROW;
            FloatVector cos = fromArray(S, factors, by), sin = fromArray(S, factors, by + L);
            re.fma(cos, fromArray(S, rows, to)).sub(im.mul(sin)).intoArray(rows, to);
            re.fma(sin, im.fma(cos, fromArray(S, rows, to + L))).intoArray(rows, to + L);
            re = northRe.add(southIm);
            im = southRe.sub(northIm);
            to = rowOf[middle - m] * ROW;
            by = ((middle - m) >> 2) * ROW;
            cos = fromArray(S, factors, by);
            sin = fromArray(S, factors, by + L);
            re.fma(cos, fromArray(S, rows, to)).sub(im.mul(sin)).intoArray(rows, to);
            re.fma(sin, im.fma(cos, fromArray(S, rows, to + L))).intoArray(rows, to + L);
        }
    }

    @Override
    public void collect(float[] rows, Orders<float[]> orders) {
        float[] sums = orders.sums(), factors = orders.factors();
        int[] rowOf = orders.rowOf();
        int middle = rowOf.length / 2;
        FloatVector z = fromArray(S, orders.z(), orders.zAt());
        for (int m = 0, at = orders.at(); m <= orders.mmax(); m++, at += orders.stride()) {
            int from = rowOf[middle + m] * ROW, by = ((middle + m) >> 2) * ROW;
            FloatVector re = fromArray(S, rows, from), im = fromArray(S, rows, from + L);
            FloatVector cos = fromArray(S, factors, by), sin = fromArray(S, factors, by + L);
            FloatVector upRe = re.fma(cos, im.mul(sin)), upIm = im.mul(cos).sub(re.mul(sin));
            from = rowOf[middle - m] * ROW;
            by = ((middle - m) >> 2) * ROW;
            re = fromArray(S, rows, from);
            im = fromArray(S, rows, from + L);
            cos = fromArray(S, factors, by);
            sin = fromArray(S, factors, by + L);
            FloatVector downRe = re.fma(cos, im.mul(sin)), downIm = im.mul(cos).sub(re.mul(sin));
            FloatVector northRe = upRe.add(downRe), northIm = upIm.sub(downIm);
            FloatVector southRe = upIm.add(downIm), southIm = downRe.sub(upRe);
            northRe.add(southRe).intoArray(sums, at);
            northIm.add(southIm).intoArray(sums, at + L);
            northRe.sub(southRe).mul(z).intoArray(sums, at + 2 * L);
            northIm.sub(southIm).mul(z).intoArray(sums, at + 3 * L);
        }
    }

    @Override
    public void multiply(float[] rows, int first, int count, float[] table, int sign) {
        int at = first * ROW, length = count * ROW;
        FloatVector signs = broadcast(S, sign);
        for (int i = 0; i < length; i += ROW) {
            FloatVector re = fromArray(S, rows, at + i), im = fromArray(S, rows, at + i + L);
            FloatVector cos = fromArray(S, table, i);
            FloatVector sin = fromArray(S, table, i + L).mul(signs);
            re.mul(cos).sub(im.mul(sin)).intoArray(rows, at + i);
            re.fma(sin, im.mul(cos)).intoArray(rows, at + i + L);
        }
    }

    @Override
    public void split(float[] rows, int first, int count, int quarter, float[] w) {
        int gap = quarter * ROW;
        for (int n = 0; n < count; n++) {
            int j = n & (quarter - 1);
            int a = (first + 4 * n - 3 * j) * ROW, b = a + gap, c = b + gap, d = c + gap;
            FloatVector aRe = fromArray(S, rows, a), aIm = fromArray(S, rows, a + L);
            FloatVector bRe = fromArray(S, rows, b), bIm = fromArray(S, rows, b + L);
            FloatVector cRe = fromArray(S, rows, c), cIm = fromArray(S, rows, c + L);
            FloatVector dRe = fromArray(S, rows, d), dIm = fromArray(S, rows, d + L);
            FloatVector sRe = aRe.add(cRe), sIm = aIm.add(cIm), tRe = aRe.sub(cRe), tIm = aIm.sub(cIm);
            FloatVector uRe = bRe.add(dRe), uIm = bIm.add(dIm), vRe = bRe.sub(dRe), vIm = bIm.sub(dIm);
            sRe.add(uRe).intoArray(rows, a);
            sIm.add(uIm).intoArray(rows, a + L);
            FloatVector re = sRe.sub(uRe), im = sIm.sub(uIm);
            FloatVector cos = broadcast(S, w[6 * j + 2]), sin = broadcast(S, w[6 * j + 3]);
            re.mul(cos).sub(im.mul(sin)).intoArray(rows, b);
            re.fma(sin, im.mul(cos)).intoArray(rows, b + L);
            re = tRe.add(vIm);
            im = tIm.sub(vRe);
            cos = broadcast(S, w[6 * j]);
            sin = broadcast(S, w[6 * j + 1]);
            re.mul(cos).sub(im.mul(sin)).intoArray(rows, c);
            re.fma(sin, im.mul(cos)).intoArray(rows, c + L);
            re = tRe.sub(vIm);
            im = tIm.add(vRe);
            cos = broadcast(S, w[6 * j + 4]);
            sin = broadcast(S, w[6 * j + 5]);
            re.mul(cos).sub(im.mul(sin)).intoArray(rows, d);
            re.fma(sin, im.mul(cos)).intoArray(rows, d + L);
        }
    }

    @Override
    public void merge(float[] rows, int first, int count, int quarter, float[] w) {
        int gap = quarter * ROW;
        for (int n = 0; n < count; n++) {
            int j = n & (quarter - 1);
            int a = (first + 4 * n - 3 * j) * ROW, b = a + gap, c = b + gap, d = c + gap;
            FloatVector aRe = fromArray(S, rows, a), aIm = fromArray(S, rows, a + L);
            FloatVector re = fromArray(S, rows, b), im = fromArray(S, rows, b + L);
            FloatVector cos = broadcast(S, w[6 * j + 2]), sin = broadcast(S, w[6 * j + 3]);
            FloatVector bRe = re.fma(cos, im.mul(sin)), bIm = im.mul(cos).sub(re.mul(sin));
            re = fromArray(S, rows, c);
            im = fromArray(S, rows, c + L);
            cos = broadcast(S, w[6 * j]);
            sin = broadcast(S, w[6 * j + 1]);
            FloatVector cRe = re.fma(cos, im.mul(sin)), cIm = im.mul(cos).sub(re.mul(sin));
            re = fromArray(S, rows, d);
            im = fromArray(S, rows, d + L);
            cos = broadcast(S, w[6 * j + 4]);
            sin = broadcast(S, w[6 * j + 5]);
            FloatVector dRe = re.fma(cos, im.mul(sin)), dIm = im.mul(cos).sub(re.mul(sin));
            FloatVector sRe = aRe.add(bRe), sIm = aIm.add(bIm), tRe = aRe.sub(bRe), tIm = aIm.sub(bIm);
            FloatVector uRe = cRe.add(dRe), uIm = cIm.add(dIm), vRe = cRe.sub(dRe), vIm = cIm.sub(dIm);
            sRe.add(uRe).intoArray(rows, a);
            sIm.add(uIm).intoArray(rows, a + L);
            tRe.sub(vIm).intoArray(rows, b);
            tIm.add(vRe).intoArray(rows, b + L);
            sRe.sub(uRe).intoArray(rows, c);
            sIm.sub(uIm).intoArray(rows, c + L);
            tRe.add(vIm).intoArray(rows, d);
            tIm.sub(vRe).intoArray(rows, d + L);
        }
    }

    @Override
    public void pairs(float[] rows, int from, int to) {
        for (int at = from * ROW; at < to * ROW; at += 2 * ROW) {
            FloatVector aRe = fromArray(S, rows, at), aIm = fromArray(S, rows, at + L);
            FloatVector bRe = fromArray(S, rows, at + 2 * L), bIm = fromArray(S, rows, at + 3 * L);
            aRe.add(bRe).intoArray(rows, at);
            aIm.add(bIm).intoArray(rows, at + L);
            aRe.sub(bRe).intoArray(rows, at + 2 * L);
            aIm.sub(bIm).intoArray(rows, at + 3 * L);
        }
    }
}
