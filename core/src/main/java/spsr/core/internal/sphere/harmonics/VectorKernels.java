package spsr.core.internal.sphere.harmonics;

import static jdk.incubator.vector.DoubleVector.broadcast;
import static jdk.incubator.vector.DoubleVector.fromArray;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The kernels on the Vector API. They are written out in full, because a vector that crosses a call which is not
 * inlined is allocated on the heap. The launcher has this class compiled early, so the plain loops are in its subclass.
 */
abstract class VectorKernels implements Kernels<double[]> {
    private static final VectorSpecies<Double> S = DoubleVector.SPECIES_PREFERRED.vectorBitSize() > 512
            ? DoubleVector.SPECIES_512
            : DoubleVector.SPECIES_PREFERRED;
    static final int L = S.length();
    static final int ROW = 2 * L;

    @Override
    public void legendreSynthesis(Run<double[]> run, double[] terms, double[] sums, int sumsAt) {
        for (int ring = 0; ring < BLOCK; ring += run.edge() ? L : 2 * L) {
            if (run.edge()) {
                synthesiseEdge(run, ring, terms, sums, sumsAt + 4 * ring);
            } else {
                synthesiseTwoGroups(run, ring, terms, sums, sumsAt + 4 * ring);
            }
        }
    }

    private static void synthesiseEdge(Run<double[]> run, int ring, double[] terms, double[] sums, int at) {
        double[] steps = run.steps();
        DoubleVector x = fromArray(S, run.x(), run.xAt() + ring);
        DoubleVector rise = fromArray(S, run.seeds(), run.seedsAt() + ring);
        DoubleVector p = fromArray(S, run.seeds(), run.seedsAt() + ring + BLOCK);
        DoubleVector a = DoubleVector.zero(S), b = a, c = a, d = a;
        for (int k = 4 * run.from(), end = 4 * run.to(); k < end; k += 4) {
            a = p.fma(broadcast(S, terms[k]), a);
            b = p.fma(broadcast(S, terms[k + 1]), b);
            c = p.fma(broadcast(S, terms[k + 2]), c);
            d = p.fma(broadcast(S, terms[k + 3]), d);
            DoubleVector root = broadcast(S, steps[k + 3]);
            rise = x.fma(broadcast(S, steps[k]), broadcast(S, steps[k + 2])).fma(p, rise.mul(root));
            p = p.fma(root, rise);
        }
        a.intoArray(sums, at);
        b.intoArray(sums, at + L);
        c.intoArray(sums, at + 2 * L);
        d.intoArray(sums, at + 3 * L);
    }

    /**
     * Two vectors hide the latency of the recurrence. Their x does not fit in sixteen registers too, so it is loaded in
     * every step, from an index that the compiler cannot see to be constant.
     */
    private static void synthesiseTwoGroups(Run<double[]> run, int ring, double[] terms, double[] sums, int at) {
        double[] steps = run.steps(), x = run.x(), seeds = run.seeds();
        int xAt = run.xAt() + ring, seedsAt = run.seedsAt() + ring;
        DoubleVector q0 = fromArray(S, seeds, seedsAt), q1 = fromArray(S, seeds, seedsAt + L);
        DoubleVector p0 = fromArray(S, seeds, seedsAt + BLOCK), p1 = fromArray(S, seeds, seedsAt + BLOCK + L);
        DoubleVector a0 = DoubleVector.zero(S), b0 = a0, c0 = a0, d0 = a0, a1 = a0, b1 = a0, c1 = a0, d1 = a0;
        for (int k = run.from(), end = run.to(); k < end; k += 2) {
            DoubleVector t = broadcast(S, steps[4 * k]), u = broadcast(S, steps[4 * k + 1]);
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
    public void legendreAdjoint(Run<double[]> run, double[] sums, int sumsAt, double[] weights, double[] totals) {
        for (int ring = 0; ring < BLOCK; ring += run.edge() ? L : 2 * L) {
            if (run.edge()) {
                projectEdge(run, ring, sums, sumsAt + 4 * ring, weights, totals);
            } else {
                projectTwoGroups(run, ring, sums, sumsAt + 4 * ring, weights, totals);
            }
        }
    }

    private static void projectEdge(
            Run<double[]> run, int ring, double[] sums, int at, double[] weights, double[] totals) {
        double[] steps = run.steps();
        DoubleVector x = fromArray(S, run.x(), run.xAt() + ring), w = fromArray(S, weights, run.xAt() + ring);
        DoubleVector rise = fromArray(S, run.seeds(), run.seedsAt() + ring);
        DoubleVector p = fromArray(S, run.seeds(), run.seedsAt() + ring + BLOCK);
        DoubleVector a = w.mul(fromArray(S, sums, at)), b = w.mul(fromArray(S, sums, at + L));
        DoubleVector c = w.mul(fromArray(S, sums, at + 2 * L)), d = w.mul(fromArray(S, sums, at + 3 * L));
        for (int k = 4 * run.from(), end = 4 * run.to(); k < end; k += 4) {
            p.fma(a, fromArray(S, totals, L * k)).intoArray(totals, L * k);
            p.fma(b, fromArray(S, totals, L * k + L)).intoArray(totals, L * k + L);
            p.fma(c, fromArray(S, totals, L * k + 2 * L)).intoArray(totals, L * k + 2 * L);
            p.fma(d, fromArray(S, totals, L * k + 3 * L)).intoArray(totals, L * k + 3 * L);
            DoubleVector root = broadcast(S, steps[k + 3]);
            rise = x.fma(broadcast(S, steps[k]), broadcast(S, steps[k + 2])).fma(p, rise.mul(root));
            p = p.fma(root, rise);
        }
    }

    private static void projectTwoGroups(
            Run<double[]> run, int ring, double[] sums, int at, double[] weights, double[] totals) {
        double[] steps = run.steps(), seeds = run.seeds();
        int xAt = run.xAt() + ring, seedsAt = run.seedsAt() + ring;
        DoubleVector x0 = fromArray(S, run.x(), xAt), x1 = fromArray(S, run.x(), xAt + L);
        DoubleVector q0 = fromArray(S, seeds, seedsAt), q1 = fromArray(S, seeds, seedsAt + L);
        DoubleVector p0 = fromArray(S, seeds, seedsAt + BLOCK), p1 = fromArray(S, seeds, seedsAt + BLOCK + L);
        DoubleVector w0 = fromArray(S, weights, xAt), w1 = fromArray(S, weights, xAt + L);
        DoubleVector a0 = w0.mul(fromArray(S, sums, at)), b0 = w0.mul(fromArray(S, sums, at + L));
        DoubleVector c0 = w0.mul(fromArray(S, sums, at + 2 * L)), d0 = w0.mul(fromArray(S, sums, at + 3 * L));
        DoubleVector a1 = w1.mul(fromArray(S, sums, at + 4 * L)), b1 = w1.mul(fromArray(S, sums, at + 5 * L));
        DoubleVector c1 = w1.mul(fromArray(S, sums, at + 6 * L)), d1 = w1.mul(fromArray(S, sums, at + 7 * L));
        for (int k = run.from(), end = run.to(); k < end; k += 2) {
            int to = 4 * L * k;
            p1.fma(a1, p0.fma(a0, fromArray(S, totals, to))).intoArray(totals, to);
            p1.fma(b1, p0.fma(b0, fromArray(S, totals, to + L))).intoArray(totals, to + L);
            p1.fma(c1, p0.fma(c0, fromArray(S, totals, to + 2 * L))).intoArray(totals, to + 2 * L);
            p1.fma(d1, p0.fma(d0, fromArray(S, totals, to + 3 * L))).intoArray(totals, to + 3 * L);
            DoubleVector t = broadcast(S, steps[4 * k]), u = broadcast(S, steps[4 * k + 1]);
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
    public void spread(Orders<double[]> orders, double[] rows) {
        double[] sums = orders.sums(), factors = orders.factors();
        int[] rowOf = orders.rowOf();
        int middle = rowOf.length / 2;
        DoubleVector z = fromArray(S, orders.z(), orders.zAt());
        for (int m = 0, at = orders.at(); m <= orders.mmax(); m++, at += orders.stride()) {
            DoubleVector evenRe = fromArray(S, sums, at), evenIm = fromArray(S, sums, at + L);
            DoubleVector oddRe = fromArray(S, sums, at + 2 * L).mul(z);
            DoubleVector oddIm = fromArray(S, sums, at + 3 * L).mul(z);
            DoubleVector northRe = evenRe.add(oddRe), northIm = evenIm.add(oddIm);
            DoubleVector southRe = evenRe.sub(oddRe), southIm = evenIm.sub(oddIm);
            DoubleVector re = northRe.sub(southIm), im = southRe.add(northIm);
            int to = rowOf[middle + m] * ROW, by = ((middle + m) >> 2) * ROW;
            DoubleVector cos = fromArray(S, factors, by), sin = fromArray(S, factors, by + L);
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
    public void collect(double[] rows, Orders<double[]> orders) {
        double[] sums = orders.sums(), factors = orders.factors();
        int[] rowOf = orders.rowOf();
        int middle = rowOf.length / 2;
        DoubleVector z = fromArray(S, orders.z(), orders.zAt());
        for (int m = 0, at = orders.at(); m <= orders.mmax(); m++, at += orders.stride()) {
            int from = rowOf[middle + m] * ROW, by = ((middle + m) >> 2) * ROW;
            DoubleVector re = fromArray(S, rows, from), im = fromArray(S, rows, from + L);
            DoubleVector cos = fromArray(S, factors, by), sin = fromArray(S, factors, by + L);
            DoubleVector upRe = re.fma(cos, im.mul(sin)), upIm = im.mul(cos).sub(re.mul(sin));
            from = rowOf[middle - m] * ROW;
            by = ((middle - m) >> 2) * ROW;
            re = fromArray(S, rows, from);
            im = fromArray(S, rows, from + L);
            cos = fromArray(S, factors, by);
            sin = fromArray(S, factors, by + L);
            DoubleVector downRe = re.fma(cos, im.mul(sin)), downIm = im.mul(cos).sub(re.mul(sin));
            DoubleVector northRe = upRe.add(downRe), northIm = upIm.sub(downIm);
            DoubleVector southRe = upIm.add(downIm), southIm = downRe.sub(upRe);
            northRe.add(southRe).intoArray(sums, at);
            northIm.add(southIm).intoArray(sums, at + L);
            northRe.sub(southRe).mul(z).intoArray(sums, at + 2 * L);
            northIm.sub(southIm).mul(z).intoArray(sums, at + 3 * L);
        }
    }

    @Override
    public void multiply(double[] rows, int first, int count, double[] table, int sign) {
        int at = first * ROW, length = count * ROW;
        DoubleVector signs = broadcast(S, sign);
        for (int i = 0; i < length; i += ROW) {
            DoubleVector re = fromArray(S, rows, at + i), im = fromArray(S, rows, at + i + L);
            DoubleVector cos = fromArray(S, table, i);
            DoubleVector sin = fromArray(S, table, i + L).mul(signs);
            re.mul(cos).sub(im.mul(sin)).intoArray(rows, at + i);
            re.fma(sin, im.mul(cos)).intoArray(rows, at + i + L);
        }
    }

    @Override
    public void split(double[] rows, int first, int count, int quarter, double[] w) {
        int gap = quarter * ROW;
        for (int n = 0; n < count; n++) {
            int j = n & (quarter - 1);
            int a = (first + 4 * n - 3 * j) * ROW, b = a + gap, c = b + gap, d = c + gap;
            DoubleVector aRe = fromArray(S, rows, a), aIm = fromArray(S, rows, a + L);
            DoubleVector bRe = fromArray(S, rows, b), bIm = fromArray(S, rows, b + L);
            DoubleVector cRe = fromArray(S, rows, c), cIm = fromArray(S, rows, c + L);
            DoubleVector dRe = fromArray(S, rows, d), dIm = fromArray(S, rows, d + L);
            DoubleVector sRe = aRe.add(cRe), sIm = aIm.add(cIm), tRe = aRe.sub(cRe), tIm = aIm.sub(cIm);
            DoubleVector uRe = bRe.add(dRe), uIm = bIm.add(dIm), vRe = bRe.sub(dRe), vIm = bIm.sub(dIm);
            sRe.add(uRe).intoArray(rows, a);
            sIm.add(uIm).intoArray(rows, a + L);
            DoubleVector re = sRe.sub(uRe), im = sIm.sub(uIm);
            DoubleVector cos = broadcast(S, w[6 * j + 2]), sin = broadcast(S, w[6 * j + 3]);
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
    public void merge(double[] rows, int first, int count, int quarter, double[] w) {
        int gap = quarter * ROW;
        for (int n = 0; n < count; n++) {
            int j = n & (quarter - 1);
            int a = (first + 4 * n - 3 * j) * ROW, b = a + gap, c = b + gap, d = c + gap;
            DoubleVector aRe = fromArray(S, rows, a), aIm = fromArray(S, rows, a + L);
            DoubleVector re = fromArray(S, rows, b), im = fromArray(S, rows, b + L);
            DoubleVector cos = broadcast(S, w[6 * j + 2]), sin = broadcast(S, w[6 * j + 3]);
            DoubleVector bRe = re.fma(cos, im.mul(sin)), bIm = im.mul(cos).sub(re.mul(sin));
            re = fromArray(S, rows, c);
            im = fromArray(S, rows, c + L);
            cos = broadcast(S, w[6 * j]);
            sin = broadcast(S, w[6 * j + 1]);
            DoubleVector cRe = re.fma(cos, im.mul(sin)), cIm = im.mul(cos).sub(re.mul(sin));
            re = fromArray(S, rows, d);
            im = fromArray(S, rows, d + L);
            cos = broadcast(S, w[6 * j + 4]);
            sin = broadcast(S, w[6 * j + 5]);
            DoubleVector dRe = re.fma(cos, im.mul(sin)), dIm = im.mul(cos).sub(re.mul(sin));
            DoubleVector sRe = aRe.add(bRe), sIm = aIm.add(bIm), tRe = aRe.sub(bRe), tIm = aIm.sub(bIm);
            DoubleVector uRe = cRe.add(dRe), uIm = cIm.add(dIm), vRe = cRe.sub(dRe), vIm = cIm.sub(dIm);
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
    public void pairs(double[] rows, int from, int to) {
        for (int at = from * ROW; at < to * ROW; at += 2 * ROW) {
            DoubleVector aRe = fromArray(S, rows, at), aIm = fromArray(S, rows, at + L);
            DoubleVector bRe = fromArray(S, rows, at + 2 * L), bIm = fromArray(S, rows, at + 3 * L);
            aRe.add(bRe).intoArray(rows, at);
            aIm.add(bIm).intoArray(rows, at + L);
            aRe.sub(bRe).intoArray(rows, at + 2 * L);
            aIm.sub(bIm).intoArray(rows, at + 3 * L);
        }
    }
}
