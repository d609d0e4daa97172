package spsr.core.internal.estimation.fit;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.model.beam.ShapeModes;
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

    /** The templates whose sum is one of its own, and whose modes are those of the plane in which the images are round. */
    List<Template> parts(int template) {
        Template whole = templates.get(template);
        if (whole.mode == 0) {
            return List.of(whole);
        }
        List<Template> parts = new ArrayList<>();
        for (int mode = 1; mode < ShapeModes.COUNT; mode++) {
            double[] jy = new double[images.length];
            boolean present = false;
            for (int band = 0; band < jy.length; band++) {
                Image image = images[band];
                ShapeModes modes = image == null ? null : image.modes();
                jy[band] = modes == null ? 0 : whole.jy[band] * modes.mixtures()[whole.mode][mode];
                present |= jy[band] != 0;
            }
            if (present) {
                parts.add(new Template(mode, jy));
            }
        }
        return parts;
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
