package spsr.core.internal.estimation.local;

import org.hipparchus.util.MathArrays;
import spsr.core.internal.model.beam.Profile;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * A function of the distance between two points, tabulated from its multipoles: Σ (2ℓ + 1) c_ℓ P_ℓ(cos θ) / Npix. With
 * that norm, the multipoles of a spectrum in units of a pixel's variance give the covariance of two pixels.
 */
public final class Radial {
    private final double[] values;
    private final double step;

    /** Tabulates up to the chord {@code reach}, at chords that lie {@code step} apart. */
    public Radial(Pixels grid, double[] byEll, double reach, double step) {
        this.step = step;
        values = Profile.byChord(
                MathArrays.scale(grid.pixelAreaSr(), byEll), step, (int) (Math.min(reach, 2) / step) + 2);
    }

    /** The value at a squared chord. It is interpolated in that square, so it is smooth at 0; past the table it is flat. */
    public double at(double chord2) {
        double place2 = chord2 / (step * step);
        int i = (int) Math.sqrt(place2);
        if (i >= values.length - 1) {
            return values[values.length - 1];
        }
        return values[i] + (place2 - (double) i * i) / (2 * i + 1) * (values[i + 1] - values[i]);
    }
}
