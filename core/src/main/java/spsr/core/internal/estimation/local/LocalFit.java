package spsr.core.internal.estimation.local;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import spsr.core.Monitor;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Estimator;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedEstimate;
import spsr.core.internal.model.polarisation.PolarisedFlux;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * FIT-C and FIT-L: each source is fitted within 3.5σ of the beam, over a constant or a plane. Q and U are fitted together,
 * with each pixel's 2 × 2 noise.
 *
 * @param order 0 for a constant, 1 for a plane
 */
public record LocalFit(Pixels grid, int order, FluxBound bound) implements Estimator {
    static final double RADIUS_IN_SIGMA = 3.5;
    /** The most that a pass may change amplitudes that have settled, in units of their error. */
    static final double SETTLED = 0.5;
    /** A beam narrower than a pixel still needs a ring of pixels around it for the background. */
    private static final double LEAST_RADIUS_IN_PIXELS = 1.5;
    /** Enough for neighbours that are some hundred times the noise. */
    private static final int MOST_PASSES = 10;

    /** The amplitudes after the last pass, and before it. */
    private record Solution(double[] jy, double[] earlierJy, Matrix2[] covariances) {}

    @Override
    public long memoryBytes(int sources) {
        return (long) Float.BYTES * grid.pixels()
                + SkyMaps.memoryBytes(List.of(grid), new int[] {SkyMaps.lmaxFor(grid, grid.pixelSide())}, false)
                + 200L * sources;
    }

    /** The fluxes alone, which needs no transform. */
    public double[] fluxesJy(Observation sky, SourceBeams beams, Monitor monitor) {
        return firstPasses(StokesMaps.of(sky, beams), groups(sky, beams), monitor);
    }

    @Override
    public List<Estimate> estimate(List<BandSources> bands, Monitor monitor) {
        Observation sky = bands.getFirst().sky();
        SourceBeams beams = bands.getFirst().beams();
        List<Group> groups = groups(sky, beams);
        SkyMaps skyMaps = SkyMaps.of(List.of(sky), SkyMaps.Layout.of(sky).uneven());
        Solution found = solve(StokesMaps.of(sky, beams), skyMaps, groups, monitor);
        double[] errorJy = new double[beams.size()];
        Arrays.setAll(errorJy, i -> Math.sqrt(found.covariances[i].qq()));
        int largest =
                groups.stream().mapToInt(group -> group.members().length).max().orElseThrow();
        Map<String, Object> details = new TreeMap<>(Map.of("fits", groups.size(), "largestFit", largest));
        return List.of(Estimate.direct(new Amplitudes(found.jy, errorJy), "solved", details));
    }

    /** For a fit with no bound. The polarised sky is steep, so only sources within a beam width share a background. */
    public PolarisedEstimate estimate(PolarisedSky sky, PolarisedBeams beams, Monitor monitor) {
        List<Group> groups = Group.of(
                beams.scalar().centres(), radius(sky.even(), 0), sky.even().beamWidth(1));
        SkyMaps skyMaps =
                SkyMaps.polarised(List.of(sky), SkyMaps.Layout.of(sky.even()).uneven());
        Solution found = solve(StokesMaps.of(sky, beams), skyMaps, groups, monitor);
        List<PolarisedFlux> fluxes = new ArrayList<>();
        BitSet unsettled = new BitSet();
        for (int i = 0; i < beams.size(); i++) {
            double qJy = found.jy[2 * i], uJy = found.jy[2 * i + 1];
            double change = Math.hypot(qJy - found.earlierJy[2 * i], uJy - found.earlierJy[2 * i + 1]);
            unsettled.set(i, change > SETTLED * Math.sqrt(found.covariances[i].mean()));
            fluxes.add(new PolarisedFlux(qJy, uJy, found.covariances[i]).withScaleError(beams.polarDoubt(i)));
        }
        return new PolarisedEstimate(fluxes, unsettled, Map.of("fits", groups.size()), List.of());
    }

    /**
     * The first passes give the background, from which the errors follow. The last fits again with every source outside a
     * group taken out, which matters in a crowd and for beams with wide wings.
     */
    private Solution solve(StokesMaps maps, SkyMaps skyMaps, List<Group> groups, Monitor monitor) {
        double[] first = firstPasses(maps, groups, monitor);
        LocalErrors background = new LocalErrors(skyMaps, maps, first, radius(maps.sky(), 0), monitor);
        Matrix2[] covariances = new Matrix2[maps.beams().size()];
        double[] last = pass(maps, groups, first, fit -> fit.covariances(background, covariances), monitor);
        return new Solution(last, first, covariances);
    }

    /**
     * The discs of Q and U, and those of extended sources, reach into other groups. So a group is fitted again for as long as
     * a source near it moves.
     */
    private double[] firstPasses(StokesMaps maps, List<Group> groups, Monitor monitor) {
        List<Column> images = maps.beams().columns();
        boolean apart = maps.fields() == 1 && images.stream().allMatch(image -> image.sizeRad() == 0);
        double[] jy = new double[maps.fields() * images.size()];
        List<Group> due = groups;
        for (int pass = 0; pass < MOST_PASSES && !due.isEmpty(); pass++) {
            List<Direction> moved = Collections.synchronizedList(new ArrayList<>());
            jy = pass(maps, due, jy, fit -> moved.addAll(fit.moved()), monitor);
            DirectionIndex index = new DirectionIndex(List.copyOf(moved));
            Predicate<Column> stale =
                    image -> index.within(image.centre(), 2 * radius(maps.sky(), image.sizeRad())).length > 0;
            due = groups.stream()
                    .filter(group -> !apart
                            && Arrays.stream(group.own()).mapToObj(images::get).anyMatch(stale))
                    .toList();
        }
        return jy;
    }

    private double[] pass(
            StokesMaps maps, List<Group> groups, double[] takenJy, Consumer<GroupFit> then, Monitor monitor) {
        float[][] model = new float[maps.fields()][grid.pixels()];
        maps.add(takenJy, 1, model);
        double[] jy = takenJy.clone();
        Cancellation.forEach(monitor, groups.size(), i -> {
            GroupFit fit = new GroupFit(maps, groups.get(i), this, model, takenJy);
            fit.amplitudes(jy);
            then.accept(fit);
        });
        return jy;
    }

    /** As in the paper, sources whose discs overlap share a background. */
    private List<Group> groups(Observation sky, SourceBeams beams) {
        return Group.of(beams.centres(), radius(sky, 0), 2 * radius(sky, 0));
    }

    /** That of a source's disc, in radians. */
    double radius(Observation sky, double sizeRad) {
        double sigma = Gaussian.SIGMA_PER_FWHM * Math.hypot(sky.response().fwhm(), sizeRad);
        return Math.max(RADIUS_IN_SIGMA * sigma, LEAST_RADIUS_IN_PIXELS * grid.pixelSide());
    }
}
