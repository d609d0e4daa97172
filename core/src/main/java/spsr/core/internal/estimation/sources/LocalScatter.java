package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.sky.LocalVariance;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Gaussian;

/** Finds how much rougher than the model the sky is around each source, behind the filter that gives each band's flux. */
final class LocalScatter {
    /** From this S/N, what a real beam leaves of a source rises above the sky. */
    private static final double SHAPE_SHOWS = 20;
    /** The least share of its predicted variance that blank sky shows, once the fitted sources have taken theirs. */
    private static final double STEADY = 0.9;

    /** In beams: a source's own FWHM from which the sky behind the beam's filter no longer stands for its error. */
    private static final double WIDE = 0.4;

    private LocalScatter() {}

    /**
     * Sets each source's excess, and gives the unlisted sources that the same filtered maps show.
     *
     * @param early whether the shapes are yet to be fitted, so that what lies near a bright source may be its own
     */
    static UnlistedSources measure(SourceFit fit, Hessian hessian, boolean early) {
        UnlistedSources unlisted = new UnlistedSources(fit, hessian);
        if (fit.sources.isEmpty()) {
            return unlisted;
        }
        fit.subtract(hessian.templates());
        MatchedFilter filter = new MatchedFilter(fit.background);
        double[] ones = new double[fit.maps.bands()];
        Arrays.fill(ones, 1);
        double[][] combinations = Matrices.inverse(filter.information(fit.pointSource(ones, 0)));
        for (int band = 0; band < ones.length; band++) {
            List<DoubleUnaryOperator> point = fit.pointSource(combinations[band], band);
            double width = fit.widthFactors[band] * fit.maps.ofBand(band).band().beamWidth();
            int[] all = IntStream.range(0, fit.sources.size()).toArray();
            MatchedFilter.Scores scores = filter.of(band, point);
            measure(fit, hessian, all, band, scores, width, early);
            if (!fit.maps.isPolarised()) {
                unlisted.search(band, scores, combinations[band][band]);
            }

            // A wide source's flux comes from larger scales, on which the Galaxy is rougher. Its free size doubles
            // them.
            int[] wide = Arrays.stream(all)
                    .filter(i -> fit.sources.get(i).spread() > FittedSource.variance(WIDE * width))
                    .toArray();
            if (!early && wide.length > 0) {
                double spread = Samples.median(
                        Arrays.stream(wide).mapToDouble(i -> fit.sources.get(i).spread()));
                double added = FittedSource.variance(width) + 2 * spread;
                List<DoubleUnaryOperator> widened = point.stream()
                        .<DoubleUnaryOperator>map(own -> l -> own.applyAsDouble(l) * Math.exp(-l * l * added / 2))
                        .toList();
                double wider = Math.hypot(width, Math.sqrt(added) / Gaussian.SIGMA_PER_FWHM);
                measure(fit, hessian, wide, band, filter.of(band, widened), wider, false);
            }
        }
        return unlisted;
    }

    private static void measure(
            SourceFit fit,
            Hessian hessian,
            int[] chosen,
            int band,
            MatchedFilter.Scores scores,
            double width,
            boolean early) {
        Observation sky = fit.maps.ofBand(band).band();
        LocalVariance variance = new LocalVariance(sky, scores.values(), width);
        // A spectrum that lies far above blank sky still holds sources, and the next round's will not.
        double falling = early ? Math.min(1, variance.typical() / STEADY) : 1;
        Parallel.forEach(chosen.length, n -> {
            int i = chosen[n];
            FittedSource source = fit.sources.get(i);
            Image image = source.images[band];
            if (image != null) {
                Direction place = image.column().centre();
                boolean showsShape = early
                        && !(source.isListed() && sky.isMasked(place))
                        && Math.abs(source.amplitudes[band]) * Math.sqrt(hessian.of(i)[band][band]) > SHAPE_SHOWS;
                double near = variance.near(place);
                source.ownShare[band] = early || sky.extended().isEmpty() || sky.isMasked(place)
                        ? 1
                        : Math.min(1, variance.nearOutside(place) / near);
                source.excess[band] = scores.overLocal().applyAsDouble(place)
                        / falling
                        * (showsShape ? Math.min(near, variance.around(place)) : near)
                        * LocalVariance.crowding(
                                hessian.index(),
                                hessian.templates().sources().get(i).centre(),
                                variance.width(),
                                scores.correlationArea());
            }
        });
    }
}
