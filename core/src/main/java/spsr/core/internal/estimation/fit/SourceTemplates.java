package spsr.core.internal.estimation.fit;

import java.util.List;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Gaussian;

/**
 * The templates of one source, each of which has one amplitude in the fit.
 *
 * @param centre in the frame whose north and east are the axes of the modes, or of Q and U
 * @param images by band; absent where the band does not see the source
 */
public record SourceTemplates(Direction centre, @Nullable Image[] images, List<Template> templates) {
    /**
     * One of the {@link ShapeModes}, or for mode 0 the image itself.
     *
     * @param jy in each field, the flux that multiplies it when its amplitude is 1
     */
    public record Template(int mode, double[] jy) {
        public static Template in(int field, int fields, int mode, double jy) {
            double[] weights = new double[fields];
            weights[field] = jy;
            return new Template(mode, weights);
        }
    }

    /** That of the widest image, in radians. */
    public double fwhm() {
        double sigma = 0;
        for (Image image : images) {
            sigma = image == null ? sigma : Math.max(sigma, image.imager().sigma(image.source()));
        }
        return sigma / Gaussian.SIGMA_PER_FWHM;
    }
}
