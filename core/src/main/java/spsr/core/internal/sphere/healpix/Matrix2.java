package spsr.core.internal.sphere.healpix;

/** A 2 × 2 matrix by rows, which acts on (Q, U) or on a step east and north. */
public record Matrix2(double qq, double qu, double uq, double uu) {
    public static final Matrix2 ZERO = ofComplex(0, 0);
    public static final Matrix2 IDENTITY = ofComplex(1, 0);

    /** Multiplies Q + iU by a complex number. */
    public static Matrix2 ofComplex(double re, double im) {
        return new Matrix2(re, -im, im, re);
    }

    public static Matrix2 symmetric(double qq, double qu, double uu) {
        return new Matrix2(qq, qu, qu, uu);
    }

    /** One of a single element is a multiple of the identity. */
    public static Matrix2 of(double[][] matrix) {
        return matrix.length == 1 ? ofComplex(matrix[0][0], 0) : block(matrix, 0, 0);
    }

    public double at(int row, int column) {
        return row == 0 ? (column == 0 ? qq : qu) : (column == 0 ? uq : uu);
    }

    /** A block of a larger matrix, by its place among the blocks. */
    public static Matrix2 block(double[][] matrix, int row, int column) {
        double[] q = matrix[2 * row], u = matrix[2 * row + 1];
        return new Matrix2(q[2 * column], q[2 * column + 1], u[2 * column], u[2 * column + 1]);
    }

    public void addToBlock(double[][] matrix, int row, int column) {
        matrix[2 * row][2 * column] += qq;
        matrix[2 * row][2 * column + 1] += qu;
        matrix[2 * row + 1][2 * column] += uq;
        matrix[2 * row + 1][2 * column + 1] += uu;
    }

    /** Adds this matrix times (q, u) to one pair of an array of pairs. */
    public void addProduct(double q, double u, double[] pairs, int pair) {
        pairs[2 * pair] += qq * q + qu * u;
        pairs[2 * pair + 1] += uq * q + uu * u;
    }

    public Matrix2 plus(Matrix2 other) {
        return new Matrix2(qq + other.qq, qu + other.qu, uq + other.uq, uu + other.uu);
    }

    public Matrix2 times(double factor) {
        return new Matrix2(qq * factor, qu * factor, uq * factor, uu * factor);
    }

    public Matrix2 times(Matrix2 right) {
        return new Matrix2(
                qq * right.qq + qu * right.uq,
                qq * right.qu + qu * right.uu,
                uq * right.qq + uu * right.uq,
                uq * right.qu + uu * right.uu);
    }

    public Matrix2 transposed() {
        return new Matrix2(qq, uq, qu, uu);
    }

    /** The covariance of this matrix times a vector of the given covariance. */
    public Matrix2 propagate(Matrix2 covariance) {
        return times(covariance).times(transposed());
    }

    public Matrix2 inverse() {
        return new Matrix2(uu, -qu, -uq, qq).times(1 / determinant());
    }

    public double determinant() {
        return qq * uu - qu * uq;
    }

    /** The quadratic form at (q, u). */
    public double form(double q, double u) {
        return qq * q * q + (qu + uq) * q * u + uu * u * u;
    }

    /** The mean of the eigenvalues. */
    public double mean() {
        return (qq + uu) / 2;
    }

    /** How far the eigenvalues of a symmetric matrix lie from their mean. */
    public double spread() {
        return Math.sqrt((qq - uu) * (qq - uu) / 4 + qu * qu);
    }

    /** A power of a symmetric, positive matrix. */
    public Matrix2 power(double exponent) {
        double high = Math.pow(mean() + spread(), exponent), low = Math.pow(mean() - spread(), exponent);
        return reshaped((high + low) / 2, (high - low) / 2);
    }

    /** This matrix times (q, u). */
    public double[] times(double q, double u) {
        return new double[] {qq * q + qu * u, uq * q + uu * u};
    }

    /** The symmetric matrix with this one's axes, and the eigenvalues mean ± spread. */
    public Matrix2 reshaped(double mean, double spread) {
        double own = spread();
        double share = own > 0 ? spread / own : 0;
        return symmetric(mean + share * (qq - uu) / 2, share * qu, mean - share * (qq - uu) / 2);
    }
}
