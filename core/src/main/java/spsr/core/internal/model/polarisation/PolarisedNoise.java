package spsr.core.internal.model.polarisation;

import spsr.core.internal.sphere.healpix.Matrix2;

/** The noise of Q and U in each pixel. Every σ is positive and finite, and every correlation lies between −1 and 1. */
public record PolarisedNoise(float[] sigmaQ, float[] sigmaU, float[] correlation) {
    public PolarisedNoise(int pixels) {
        this(new float[pixels], new float[pixels], new float[pixels]);
    }

    public Matrix2 covariance(int pixel) {
        double q = sigmaQ[pixel], u = sigmaU[pixel];
        return Matrix2.symmetric(q * q, q * u * correlation[pixel], u * u);
    }

    public void set(int pixel, Matrix2 covariance) {
        sigmaQ[pixel] = (float) Math.sqrt(covariance.qq());
        sigmaU[pixel] = (float) Math.sqrt(covariance.uu());
        correlation[pixel] = (float) (covariance.qu() / Math.sqrt(covariance.qq() * covariance.uu()));
    }
}
