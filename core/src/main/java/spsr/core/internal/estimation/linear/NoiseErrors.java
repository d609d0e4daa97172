package spsr.core.internal.estimation.linear;

import java.util.function.IntToDoubleFunction;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.Posterior;
import spsr.core.internal.estimation.fit.Templates;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.LocalWeights;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Parallel;

/**
 * The part of each flux's error that differs between maps of one sky. The fluxes are ΣB†C⁻¹y, so the noise gives them the covariance
 * ΣB†C⁻¹NC⁻¹BΣ, which is the derivative of Σ by the log of the noise's variance.
 */
final class NoiseErrors {
    private final GaussianSky sky;
    private final Templates templates;
    private final double[] variances;

    /** @param kept by source, the share of its information that holes leave */
    NoiseErrors(
            GaussianSky sky, Templates templates, Posterior posterior, double[] precision, IntToDoubleFunction kept) {
        this.sky = sky;
        this.templates = templates;
        Posterior noisier = new Posterior(new Hessian(sky, templates, LocalWeights.NOISE_RATIO), precision);
        variances = new double[templates.sources().size()];
        Parallel.forEach(variances.length, i -> {
            double rise = noisier.covariance(i)[0][0] - posterior.covariance(i)[0][0];
            variances[i] = rise / (LocalWeights.NOISE_RATIO - 1) / kept.applyAsDouble(i);
        });
    }

    /** Under the model's noise, in Jy². */
    double[] variances() {
        return variances;
    }

    /** Under another, whose σ is in the map's unit. The pixels keep the model's weights. */
    double[] variances(IntToDoubleFunction sigma) {
        float[] weights = sky.noise().weights(0);
        double[] scaled = new double[variances.length];
        Parallel.forEach(scaled.length, i -> {
            Column image = LinearFit.image(templates, i);
            double model = 0, given = 0;
            for (int at = 0; at < image.pixels().length; at++) {
                int p = image.pixels()[at];
                double weighted = (double) image.values()[at] * weights[p];
                model += weighted * image.values()[at];
                given += weighted == 0
                        ? 0
                        : Math.pow(
                                weighted * sigma.applyAsDouble(p) / sky.maps().unit(0, p), 2);
            }
            scaled[i] = variances[i] * given / model;
        });
        return scaled;
    }
}
