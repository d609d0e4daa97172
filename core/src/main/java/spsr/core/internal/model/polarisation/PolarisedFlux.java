package spsr.core.internal.model.polarisation;

import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * One source's Q and U, in axes and a convention that are the holder's to know.
 *
 * @param covariance in Jy²; NaN for a flux that was not measured but given
 */
public record PolarisedFlux(double qJy, double uJy, Matrix2 covariance) {
    public static final PolarisedFlux UNKNOWN = exact(Double.NaN, Double.NaN);

    /** The χ² of two degrees of freedom that one unpolarised source in a hundred exceeds. */
    private static final double SIGNIFICANT_CHI2 = -2 * Math.log(0.01);
    /** The 99th percentile of a normal distribution. */
    private static final double LIMIT_IN_SIGMA = 2.3263;
    /** The scatter of an angle that is spread evenly over half a turn. */
    private static final double UNKNOWN_ANGLE_DEG = 90 / Math.sqrt(3);

    public static PolarisedFlux exact(double qJy, double uJy) {
        return new PolarisedFlux(qJy, uJy, Matrix2.IDENTITY.times(Double.NaN));
    }

    public PolarisedFlux times(double factor) {
        return through(Matrix2.IDENTITY.times(factor));
    }

    /** Adds an error that scales Q and U together, as a share of them. */
    public PolarisedFlux withScaleError(double share) {
        Matrix2 along = Matrix2.symmetric(qJy * qJy, qJy * uJy, uJy * uJy);
        return new PolarisedFlux(qJy, uJy, covariance.plus(along.times(share * share)));
    }

    /** Changes from COSMO's convention to the IAU's, or back. */
    public PolarisedFlux mirrored() {
        return through(Matrix2.symmetric(1, 0, -1));
    }

    /** Takes a flux in the IAU's convention to another frame's axes. The position is in the frame that it leaves. */
    public PolarisedFlux turned(Frame from, Frame to, Direction position) {
        Direction there = from.to(to, position);
        Direction oldNorth = from.to(to, position.north());
        double cos = oldNorth.dot(there.north()), sin = oldNorth.dot(there.east());
        return from == to ? this : through(Matrix2.ofComplex(cos * cos - sin * sin, 2 * cos * sin));
    }

    private PolarisedFlux through(Matrix2 matrix) {
        double[] qu = new double[2];
        matrix.addProduct(qJy, uJy, qu, 0);
        return new PolarisedFlux(qu[0], qu[1], matrix.propagate(covariance));
    }

    public double qErrorJy() {
        return Math.sqrt(covariance.qq());
    }

    public double uErrorJy() {
        return Math.sqrt(covariance.uu());
    }

    /** P less the bias that noise gives it, by the estimator of Plaszczynski et al. (arXiv:1312.0437). */
    public double debiasedJy() {
        double p = Math.hypot(qJy, uJy);
        double across = varianceAt(Math.PI / 2);
        return p > 0 && across > 0 ? p + across * Math.expm1(-p * p / across) / (2 * p) : p;
    }

    /** The error of P, along (Q, U). Where P is not significant, that direction is not known, and the noisiest is taken. */
    public double errorJy() {
        return Math.sqrt(isSignificant() ? varianceAt(0) : covariance.mean() + covariance.spread());
    }

    private boolean isSignificant() {
        return covariance.inverse().form(qJy, uJy) >= SIGNIFICANT_CHI2;
    }

    /**
     * NaN where P is significant. The measured length is at least its projection on the true direction, which is normal
     * about the true P, so the limit holds 99 times in 100 or more.
     */
    public double upperLimitJy() {
        return isSignificant() ? Double.NaN : Math.hypot(qJy, uJy) + LIMIT_IN_SIGMA * errorJy();
    }

    /** From −90 to 90; NaN when there is no polarisation at all. */
    public double angleDeg() {
        return qJy == 0 && uJy == 0 ? Double.NaN : Math.toDegrees(Math.atan2(uJy, qJy) / 2);
    }

    public double angleErrorDeg() {
        return Math.min(Math.toDegrees(Math.sqrt(varianceAt(Math.PI / 2)) / (2 * debiasedJy())), UNKNOWN_ANGLE_DEG);
    }

    /** The variance along the direction that lies at an angle (radians) to (Q, U). */
    private double varianceAt(double angle) {
        double direction = Math.atan2(uJy, qJy) + angle;
        return covariance.form(Math.cos(direction), Math.sin(direction));
    }
}
