package spsr.core.internal.sphere.harmonics;

import java.util.Arrays;

/** The specification of the kernels, with one ring to a group. */
final class ScalarKernels implements Kernels<double[]> {
    @Override
    public int lanes() {
        return 1;
    }

    @Override
    public double negligible() {
        return 1e-14;
    }

    @Override
    public double[] allocate(int length) {
        return new double[length];
    }

    @Override
    public void clear(double[] values, int from, int to) {
        Arrays.fill(values, from, to, 0);
    }

    @Override
    public void round(double[] values, int count, double factor, double[] result) {
        for (int i = 0; i < count; i++) {
            result[i] = factor * values[i];
        }
    }

    @Override
    public void addLanes(double[] totals, int count, double[] terms) {
        System.arraycopy(totals, 0, terms, 0, count);
    }

    @Override
    public void toRing(double[] rows, int at, double factor, double offset, double[] ring, int from, int to) {
        for (int i = 0; i < to - from; i++) {
            ring[from + i] = offset + factor * rows[at + 2 * i];
        }
    }

    @Override
    public void fromRing(double[] ring, int from, int to, double factor, double[] rows, int at) {
        for (int i = 0; i < to - from; i++) {
            rows[at + 2 * i] = factor * ring[from + i];
        }
    }

    @Override
    public void legendreSynthesis(Run<double[]> run, double[] terms, double[] sums, int sumsAt) {
        clear(sums, sumsAt, sumsAt + SUMS);
        walk(run, (ring, k, p) -> {
            for (int part = 0; part < 4; part++) {
                sums[sumsAt + 4 * ring + part] += p * terms[4 * k + part];
            }
        });
    }

    @Override
    public void legendreAdjoint(Run<double[]> run, double[] sums, int sumsAt, double[] weights, double[] totals) {
        walk(run, (ring, k, p) -> {
            for (int part = 0; part < 4; part++) {
                totals[4 * k + part] += p * (weights[run.xAt() + ring] * sums[sumsAt + 4 * ring + part]);
            }
        });
    }

    @FunctionalInterface
    private interface Visitor {
        void accept(int ring, int k, double p);
    }

    private static void walk(Run<double[]> run, Visitor visitor) {
        double[] steps = run.steps();
        for (int ring = 0; ring < BLOCK; ring++) {
            double x = run.x()[run.xAt() + ring];
            double before = run.seeds()[run.seedsAt() + ring];
            double p = run.seeds()[run.seedsAt() + BLOCK + ring];
            for (int k = run.from(); k < run.to(); k++) {
                visitor.accept(ring, k, p);
                double ax = steps[4 * k] * x;
                if (run.edge()) {
                    before = (ax + steps[4 * k + 2]) * p + steps[4 * k + 3] * before;
                    p = steps[4 * k + 3] * p + before;
                } else {
                    double next = (ax + steps[4 * k + 1]) * p + before;
                    before = p;
                    p = next;
                }
            }
        }
    }

    @Override
    public void spread(Orders<double[]> orders, double[] rows) {
        double z = orders.z()[orders.zAt()];
        for (int m = 0, at = orders.at(); m <= orders.mmax(); m++, at += orders.stride()) {
            Complex even = Complex.load(orders.sums(), at);
            Complex odd = Complex.load(orders.sums(), at + 2).times(z, 0);
            Complex north = even.plus(odd);
            Complex south = even.minus(odd);
            add(north.plus(south.timesI()), orders, m, rows);
            add(north.conjugate().plus(south.conjugate().timesI()), orders, -m, rows);
        }
    }

    private static void add(Complex value, Orders<double[]> orders, int m, double[] rows) {
        int place = orders.rowOf().length / 2 + m;
        Complex factor = Complex.load(orders.factors(), 2 * (place / 4));
        int at = 2 * orders.rowOf()[place];
        Complex.load(rows, at).plus(value.times(factor.re, factor.im)).store(rows, at);
    }

    @Override
    public void collect(double[] rows, Orders<double[]> orders) {
        double z = orders.z()[orders.zAt()];
        for (int m = 0, at = orders.at(); m <= orders.mmax(); m++, at += orders.stride()) {
            Complex up = take(rows, orders, m);
            Complex down = take(rows, orders, -m).conjugate();
            Complex north = up.plus(down);
            Complex south = down.minus(up).timesI();
            north.plus(south).store(orders.sums(), at);
            north.minus(south).times(z, 0).store(orders.sums(), at + 2);
        }
    }

    private static Complex take(double[] rows, Orders<double[]> orders, int m) {
        int place = orders.rowOf().length / 2 + m;
        Complex factor = Complex.load(orders.factors(), 2 * (place / 4));
        return Complex.load(rows, 2 * orders.rowOf()[place]).times(factor.re, -factor.im);
    }

    @Override
    public void multiply(double[] rows, int first, int count, double[] table, int sign) {
        for (int row = 0; row < count; row++) {
            int at = 2 * (first + row);
            Complex.load(rows, at)
                    .times(table[2 * row], sign * table[2 * row + 1])
                    .store(rows, at);
        }
    }

    @Override
    public void split(double[] rows, int first, int count, int quarter, double[] w) {
        int gap = 2 * quarter;
        for (int n = 0; n < count; n++) {
            int j = n % quarter;
            int at = 2 * (first + 4 * n - 3 * j);
            Complex a = Complex.load(rows, at);
            Complex b = Complex.load(rows, at + gap);
            Complex c = Complex.load(rows, at + 2 * gap);
            Complex d = Complex.load(rows, at + 3 * gap);
            Complex turned = b.minus(d).timesI();
            a.plus(c).plus(b.plus(d)).store(rows, at);
            a.plus(c).minus(b.plus(d)).times(w[6 * j + 2], w[6 * j + 3]).store(rows, at + gap);
            a.minus(c).minus(turned).times(w[6 * j], w[6 * j + 1]).store(rows, at + 2 * gap);
            a.minus(c).plus(turned).times(w[6 * j + 4], w[6 * j + 5]).store(rows, at + 3 * gap);
        }
    }

    @Override
    public void merge(double[] rows, int first, int count, int quarter, double[] w) {
        int gap = 2 * quarter;
        for (int n = 0; n < count; n++) {
            int j = n % quarter;
            int at = 2 * (first + 4 * n - 3 * j);
            Complex a = Complex.load(rows, at);
            Complex b = Complex.load(rows, at + gap).times(w[6 * j + 2], -w[6 * j + 3]);
            Complex c = Complex.load(rows, at + 2 * gap).times(w[6 * j], -w[6 * j + 1]);
            Complex d = Complex.load(rows, at + 3 * gap).times(w[6 * j + 4], -w[6 * j + 5]);
            Complex turned = c.minus(d).timesI();
            a.plus(b).plus(c.plus(d)).store(rows, at);
            a.minus(b).plus(turned).store(rows, at + gap);
            a.plus(b).minus(c.plus(d)).store(rows, at + 2 * gap);
            a.minus(b).minus(turned).store(rows, at + 3 * gap);
        }
    }

    @Override
    public void pairs(double[] rows, int from, int to) {
        for (int at = 2 * from; at < 2 * to; at += 4) {
            Complex first = Complex.load(rows, at);
            Complex second = Complex.load(rows, at + 2);
            first.plus(second).store(rows, at);
            first.minus(second).store(rows, at + 2);
        }
    }

    private record Complex(double re, double im) {
        static Complex load(double[] rows, int at) {
            return new Complex(rows[at], rows[at + 1]);
        }

        void store(double[] rows, int at) {
            rows[at] = re;
            rows[at + 1] = im;
        }

        Complex plus(Complex other) {
            return new Complex(re + other.re, im + other.im);
        }

        Complex minus(Complex other) {
            return new Complex(re - other.re, im - other.im);
        }

        Complex times(double otherRe, double otherIm) {
            return new Complex(re * otherRe - im * otherIm, re * otherIm + im * otherRe);
        }

        Complex timesI() {
            return new Complex(-im, re);
        }

        Complex conjugate() {
            return new Complex(re, -im);
        }
    }
}
