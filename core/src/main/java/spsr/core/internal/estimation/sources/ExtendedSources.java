package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.basis.Bins;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.estimation.fit.Templates;
import spsr.core.internal.estimation.sky.LocalVariance;
import spsr.core.internal.estimation.sky.SkyCovariance;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Fits the extended sources in the mask, which are sparse: minimises ½‖y − Bf − Ww‖² under C⁻¹, plus a multiple of ‖w‖₁, over w and
 * the fluxes in the mask. W holds the beam, widened by Gaussians of several sizes, at every place in the mask. Each of these atoms has
 * the norm 1 under C⁻¹, so the threshold is in standard deviations. The solver is FISTA (Beck and Teboulle 2009). Against emission
 * that is so far above the noise, C is taken with even noise, and for each band by itself.
 */
final class ExtendedSources {
    /** In widths of the beam. More sizes do no better, since sums of these make the others, and slow the solver. */
    private static final double[] SIZES = {0.35, 1.5};
    /** The sky outside the mask passes it in one atom of 400. */
    private static final double THRESHOLD = 3;
    /** Times σ: where an atom has fallen to 3·10⁻⁴. */
    private static final double ATOM_END = 4;
    /** Times σ. The beam leaves 2·10⁻⁵ of its power beyond, so higher multipoles are left out of the fit. */
    private static final double BEAM_END = 3.3;
    /** The threshold falls from the brightest peak to its value by this factor in each iteration, so the bright are placed first. */
    private static final double FALLING = 0.75;
    /** It stops when so many iterations have moved the fluxes by under a share of their errors, and at the latest after the most. */
    private static final int STRIDE = 5, MOST_ITERATIONS = 150;

    private static final double SETTLED = 0.1;
    /** Of a flux's own curvature. The atoms beneath it take the rest. */
    private static final double FLUX_STEP = 0.3;
    /** The share of the extended sources' rms behind the matched filter that goes into a flux among them, on simulated planes. */
    private static final double CONFUSED_SHARE = 0.8;

    private final SourceFit fit;
    private final int band;
    private final Bins bins;
    private final double sigma;
    private final int lmax;
    private final BitSet mask;
    /** T C⁻¹ T for each mode. */
    private final float[] weights;
    /** The coefficients of what the fluxes in the mask have gained, where the components are wanted. */
    private float[] changed = {};

    private ExtendedSources(SourceFit fit, int band) {
        this.fit = fit;
        this.band = band;
        bins = fit.maps.basis().bins();
        sigma = Gaussian.SIGMA_PER_FWHM
                * fit.widthFactors[band]
                * fit.maps.field(band).band().beamWidth();
        lmax = (int) Math.min(fit.maps.basis().lmax(band), Math.max(8, BEAM_END / sigma));
        mask = fit.maps.field(band).band().extended();
        weights = new float[bins.start(bins.upTo(lmax))];
        Arrays.fill(weights, 1);
        fit.maps.transfer().damp(band, weights);
        weigh(weights);
    }

    /** Multiplies coefficients by T C⁻¹. */
    private float[] weigh(float[] coefficients) {
        SkyCovariance covariance = fit.background.model().covariance();
        for (int bin = 0; bin < bins.upTo(lmax); bin++) {
            Fields.combine(
                    coefficients,
                    0,
                    (float) (1 / (covariance.sky(bin)[band][band] + covariance.white(band, bin))),
                    coefficients,
                    bins.start(bin),
                    bins.start(bin + 1));
        }
        fit.maps.transfer().damp(band, coefficients);
        return coefficients;
    }

    /**
     * Gives each source in the mask the flux that it has among the extended sources, where that is the better known. No other flux
     * changes. It gives each band's components if they are wanted, and else does nothing for a band with no source in its mask.
     */
    static List<Estimate.@Nullable Components> fit(SourceFit fit, FitErrors errors, Monitor monitor) {
        List<Estimate.@Nullable Components> components =
                Arrays.asList(new Estimate.@Nullable Components[fit.maps.bands()]);
        boolean written = fit.settings.extended() == FitSettings.Extended.WRITTEN;
        if (!written
                && (fit.settings.extended() == FitSettings.Extended.NONE
                        || fit.sources.stream().limit(fit.listed()).noneMatch(fit::isMasked))) {
            return components;
        }
        fit.subtract(errors.templates());
        float[][] data = fit.background.coefficients();
        for (int b = 0; b < fit.maps.bands(); b++) {
            int band = b;
            int[] masked = IntStream.range(0, fit.sources.size())
                    .filter(i -> fit.sources.get(i).isListed() && fit.isMasked(fit.sources.get(i), band))
                    .toArray();
            if (written || masked.length > 0) {
                ExtendedSources own = new ExtendedSources(fit, band);
                float[] extended = own.mask.isEmpty()
                        ? new float[data[band].length]
                        : own.solve(own.weigh(data[band]), masked, errors, monitor);
                components.set(
                        band,
                        fit.settings.extended() == FitSettings.Extended.FITTED
                                ? null
                                : own.components(data[band], extended));
            }
        }
        return components;
    }

    /** What the atoms spill over the mask's edge counts as diffuse. */
    private Estimate.Components components(float[] rest, float[] extended) {
        float[] map = fit.background.values()[band];
        Estimate.Components parts = new Estimate.Components(new double[map.length], new double[map.length]);
        fit.maps.transfer().damp(band, extended);
        fit.maps.basis().synthesise(alone(extended), alone(map));
        Arrays.setAll(parts.extended(), p -> mask.get(p) ? fit.maps.unit(band, p) * map[p] : 0);
        // The most likely sky, had there been none, less the part of it that they and the new fluxes now explain.
        float[] sky = fit.background.sky()[band];
        for (int bin = 0; bin < bins.upTo(lmax); bin++) {
            SkyCovariance covariance = fit.background.model().covariance();
            double noiseShare = 1 / (1 + covariance.sky(bin)[band][band] / covariance.white(band, bin));
            for (int i = bins.start(bin); i < bins.start(bin + 1); i++) {
                rest[i] = (float) ((i < sky.length ? sky[i] : 0)
                        + noiseShare * extended[i]
                        - (i < changed.length ? (1 - noiseShare) * changed[i] : 0));
            }
        }
        fit.maps.basis().synthesise(alone(rest), alone(map));
        Arrays.setAll(
                parts.diffuse(),
                p -> fit.background.offset(band) + fit.maps.unit(band, p) * map[p] - parts.extended()[p]);
        return parts;
    }

    /** Only this band's element is not empty. */
    private float[][] alone(float[] field) {
        float[][] fields = new float[fit.maps.size()][0];
        fields[band] = field;
        return fields;
    }

    private SkyBasis within(SkyBasis basis, BitSet pixels) {
        return basis.within(IntStream.range(0, fit.maps.size())
                .mapToObj(f -> f == band ? pixels : new BitSet())
                .toList());
    }

    /** The atoms of one size, on a lattice that is as coarse as they allow. */
    private final class Atoms {
        private final SkyBasis basis;
        private final int[] places;
        private final float[] shape, coefficients, map;
        private final float[] amplitudes, ahead;
        private final double curvature;

        Atoms(DoubleUnaryOperator beam, double sigma, double size) {
            int[] upTo = new int[fit.maps.size()];
            Arrays.fill(upTo, (int) Math.min(
                    Math.max(8, ATOM_END / (sigma * Math.hypot(1, size))),
                    fit.maps.basis().lmax(band)));
            SkyBasis coarse = fit.maps.basis().coarse(upTo.clone());
            upTo[band] = Math.min(upTo[band], lmax);
            Pixels lattice = coarse.pixels(band);
            Observation sky = fit.maps.field(band).band();
            boolean[] inside = new boolean[lattice.pixels()];
            Parallel.ranges(inside.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    int pixel = lattice.equals(sky.grid()) ? p : sky.grid().pixel(lattice.direction(p));
                    inside[p] = pixel >= 0 && mask.get(pixel) && !Double.isNaN(sky.map()[pixel]);
                }
            });
            places = IntStream.range(0, inside.length).filter(p -> inside[p]).toArray();
            BitSet used = new BitSet();
            Arrays.stream(places).forEach(used::set);
            basis = within(coarse, used);
            shape = bins.perMode(
                    bins.upTo(upTo[band]), l -> beam.applyAsDouble(l) * Math.exp(-Math.pow(l * sigma * size, 2) / 2));
            double norm = Math.sqrt(
                    Parallel.total(shape.length, i -> shape[i] * shape[i] * weights[i]) / coarse.capacity(band));
            Fields.set(shape, i -> shape[i] / norm);
            curvature = IntStream.range(0, bins.upTo(upTo[band]))
                    .map(bins::start)
                    .mapToDouble(i -> shape[i] * shape[i] * weights[i])
                    .max()
                    .orElseThrow();
            coefficients = new float[shape.length];
            map = new float[inside.length];
            amplitudes = new float[places.length];
            ahead = new float[places.length];
        }

        /** Adds their coefficients to a sum. */
        void addTo(float[] values, float[] sum) {
            Fields.clear(alone(map));
            for (int i = 0; i < places.length; i++) {
                map[places[i]] = values[i];
            }
            basis.adjoint(alone(map), alone(coefficients));
            Fields.multiply(coefficients, shape, coefficients);
            Fields.combine(alone(sum), 1, 1, alone(coefficients));
        }

        /** Leaves each atom's gradient in the map, and gives the largest. */
        double gradient(float[] weighted) {
            Fields.multiply(weighted, shape, coefficients);
            basis.synthesise(alone(coefficients), alone(map));
            float largest = 0;
            for (int place : places) {
                largest = Math.max(largest, Math.abs(map[place]));
            }
            return largest;
        }

        void step(float length, float threshold, float momentum) {
            Parallel.ranges(places.length, (from, to) -> {
                for (int i = from; i < to; i++) {
                    float moved = ahead[i] + length * map[places[i]], cut = length * threshold;
                    float next = moved > cut ? moved - cut : moved < -cut ? moved + cut : 0;
                    ahead[i] = next + momentum * (next - amplitudes[i]);
                    amplitudes[i] = next;
                }
            });
        }
    }

    /** From the weighted coefficients of the map less its sources, it gives those of the extended sources. */
    private float[] solve(float[] data, int[] numbers, FitErrors errors, Monitor monitor) {
        double[] jy = new double[fit.maps.size()];
        jy[band] = 1;
        DoubleUnaryOperator beam = fit.pointSource(jy, band).get(band);
        List<Atoms> atoms = Arrays.stream(SIZES)
                .mapToObj(size -> new Atoms(beam, sigma, size))
                .toList();
        double overlap = IntStream.range(0, bins.upTo(lmax))
                .map(bins::start)
                .mapToDouble(i -> atoms.stream()
                        .mapToDouble(own ->
                                i < own.shape.length ? own.shape[i] * own.shape[i] * weights[i] / own.curvature : 0)
                        .sum())
                .max()
                .orElseThrow();
        float[] filter = bins.perMode(bins.upTo(lmax), beam);
        double information = Parallel.total(filter.length, i -> filter[i] * filter[i] * weights[i])
                / fit.maps.basis().capacity(band);

        List<FittedSource> masked =
                Arrays.stream(numbers).mapToObj(fit.sources::get).toList();
        Templates templates = new Templates(
                fit.maps,
                masked.stream().map(source -> source.fluxTemplate(band)).toList());
        BitSet touched = new BitSet();
        masked.forEach(source -> Arrays.stream(
                        Objects.requireNonNull(source.images[band]).column().pixels())
                .forEach(touched::set));
        SkyBasis fine = within(fit.maps.basis(), touched);
        DirectionIndex index =
                new DirectionIndex(masked.stream().map(source -> source.centre).toList());
        // Sources that overlap share one step.
        double[] variances = IntStream.range(0, masked.size())
                .mapToDouble(i -> 1 / (information * Math.pow(templates.gain(i, band), 2)))
                .toArray();
        double[] lengths = IntStream.range(0, masked.size())
                .mapToDouble(i -> FLUX_STEP
                        * variances[i]
                        / index.within(masked.get(i).centre, masked.get(i).width()).length)
                .toArray();
        double[] change = new double[masked.size()], ahead = new double[masked.size()];
        float[] model = new float[weights.length];
        float[][] map = alone(fit.background.values()[band]);
        double threshold = Double.POSITIVE_INFINITY;
        double[] earlier = change.clone();
        for (int n = 1; n <= MOST_ITERATIONS; n++) {
            Cancellation.check(monitor);
            addSources(templates, ahead, fine, map, model);
            atoms.forEach(own -> own.addTo(own.ahead, model));
            Fields.multiply(model, weights, model);
            Fields.combine(alone(model), -1, 1, alone(data));
            double largest =
                    atoms.stream().mapToDouble(own -> own.gradient(model)).max().orElseThrow();
            threshold = Math.max(THRESHOLD, n == 1 ? largest / 3 : FALLING * threshold);
            float momentum = n / (n + 3f);
            for (Atoms own : atoms) {
                own.step((float) (1 / (overlap * own.curvature)), (float) threshold, momentum);
            }
            fine.synthesise(alone(model), map);
            double[] gradient = templates.adjoint(map, _ -> false);
            for (int i = 0; i < change.length; i++) {
                double fluxJy = masked.get(i).amplitudes[band];
                double next = masked.get(i).bound.clamp(fluxJy + ahead[i] + lengths[i] * gradient[i]) - fluxJy;
                ahead[i] = next + momentum * (next - change[i]);
                change[i] = next;
            }
            if (n % STRIDE == 0) {
                // A flux that the extended sources have moved far is known to no better than a tenth of that.
                double moved = Parallel.total(
                        change.length,
                        i -> Math.pow(change[i] - earlier[i], 2) / (variances[i] + Math.pow(change[i] / 10, 2)));
                if (threshold == THRESHOLD && moved <= SETTLED * SETTLED * change.length) {
                    break;
                }
                System.arraycopy(change, 0, earlier, 0, change.length);
            }
        }
        float[] extended = new float[weights.length];
        atoms.forEach(own -> own.addTo(own.amplitudes, extended));
        if (fit.settings.extended() == FitSettings.Extended.WRITTEN) {
            changed = new float[weights.length];
            addSources(templates, change, fine, map, changed);
            fit.maps.transfer().damp(band, changed);
        }
        // The errors: what is left behind the matched filter, and a share of what the extended sources have there.
        Observation sky = fit.maps.field(band).band();
        List<Direction> places = masked.stream()
                .map(source ->
                        Objects.requireNonNull(source.images[band]).column().centre())
                .toList();
        float[] fading = bins.perMode(bins.upTo(lmax), l -> Bins.fading(l, lmax));
        Fields.set(model, i -> model[i] * filter[i] * fading[i] / Math.sqrt(information));
        fit.maps.basis().synthesise(alone(model), map);
        LocalVariance left = new LocalVariance(sky, map[band], sky.beamWidth());
        List<Double> excess = Parallel.map(places.size(), i -> left.near(places.get(i)));
        Fields.set(model, i -> extended[i] * weights[i] * filter[i] * fading[i] / Math.sqrt(information));
        fit.maps.basis().synthesise(alone(model), map);
        LocalVariance found = new LocalVariance(sky, map[band], sky.beamWidth());
        for (int i = 0; i < change.length; i++) {
            double confusion = CONFUSED_SHARE * CONFUSED_SHARE * found.meanSquare(places.get(i));
            errors.offer(
                    numbers[i],
                    band,
                    masked.get(i).amplitudes[band] + change[i],
                    excess.get(i) * variances[i],
                    confusion * variances[i]);
        }
        return extended;
    }

    private void addSources(Templates templates, double[] jy, SkyBasis fine, float[][] map, float[] model) {
        Fields.clear(map);
        templates.apply(jy, 1, map);
        fine.adjoint(map, alone(model));
    }
}
