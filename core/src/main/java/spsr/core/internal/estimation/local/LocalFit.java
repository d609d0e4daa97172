package spsr.core.internal.estimation.local;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import spsr.core.Monitor;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Estimator;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * FIT-C and FIT-L: each source is fitted within 3.5σ of the beam, over a constant or a plane.
 *
 * @param order 0 for a constant, 1 for a plane
 */
public record LocalFit(Pixels grid, int order, FluxBound bound) implements Estimator {
    public static final double RADIUS_IN_SIGMA = 3.5;
    /** A beam narrower than a pixel still needs a ring of pixels around it for the background. */
    private static final double LEAST_RADIUS_IN_PIXELS = 1.5;

    @Override
    public long memoryBytes(int sources) {
        return 8L * grid.pixels()
                + SkyMaps.memoryBytes(List.of(grid), new int[] {SkyMaps.lmaxFor(grid, grid.pixelSide())}, false)
                + 200L * sources;
    }

    /** The fluxes alone, which needs no transform. */
    public double[] fluxesJy(Observation sky, SourceBeams beams, Monitor monitor) {
        return firstPass(sky, beams, groups(sky, beams), monitor);
    }

    /**
     * The first pass gives the background, from which the errors follow. The second fits again with every source
     * outside a group taken out, which matters in a crowd and for beams with wide wings.
     */
    @Override
    public List<Estimate> estimate(List<BandSources> bands, Monitor monitor) {
        Observation sky = bands.getFirst().sky();
        SourceBeams beams = bands.getFirst().beams();
        List<Group> groups = groups(sky, beams);
        double[] first = firstPass(sky, beams, groups, monitor);

        LocalErrors background = new LocalErrors(
                SkyMaps.of(List.of(sky), SkyMaps.Layout.of(sky).uneven()),
                (maps, unit) -> beams.apply(first, -1 / unit, maps[0]),
                beams.centres(),
                radius(sky),
                monitor);

        double[] flux = new double[beams.size()];
        double[] error = new double[beams.size()];
        double[] residual = residual(sky, beams, first);
        fitAll(sky, beams, groups, first, residual, monitor, (group, fit) -> {
            double[] errors = fit.errorsJy(background, radius(sky, fit.largestSizeRad()) / RADIUS_IN_SIGMA);
            for (int member = 0; member < errors.length; member++) {
                flux[group.own()[member]] = fit.fluxJy(member);
                error[group.own()[member]] = errors[member];
            }
        });
        int largest =
                groups.stream().mapToInt(group -> group.members().length).max().orElseThrow();
        Map<String, Object> details = new TreeMap<>(Map.of("fits", groups.size(), "largestFit", largest));
        return List.of(Estimate.direct(new Amplitudes(flux, error), "solved", details));
    }

    /** The disc of an extended source reaches into other groups, whose fluxes take some passes to settle with its own. */
    private double[] firstPass(Observation sky, SourceBeams beams, List<Group> groups, Monitor monitor) {
        int passes = beams.columns().stream().anyMatch(column -> column.sizeRad() > 0) ? 3 : 1;
        double[] flux = new double[beams.size()];
        for (int pass = 0; pass < passes; pass++) {
            fitAll(sky, beams, groups, flux.clone(), residual(sky, beams, flux), monitor, (group, fit) -> {
                for (int member = 0; member < group.own().length; member++) {
                    flux[group.own()[member]] = fit.fluxJy(member);
                }
            });
        }
        return flux;
    }

    private static double[] residual(Observation sky, SourceBeams beams, double[] takenJy) {
        double[] residual =
                Arrays.stream(takenJy).anyMatch(f -> f != 0) ? sky.map().clone() : sky.map();
        beams.apply(takenJy, -1, residual);
        return residual;
    }

    private void fitAll(
            Observation sky,
            SourceBeams beams,
            List<Group> groups,
            double[] takenJy,
            double[] residual,
            Monitor monitor,
            BiConsumer<Group, GroupFit> keep) {
        Cancellation.forEach(monitor, groups.size(), i -> {
            Group group = groups.get(i);
            keep.accept(group, new GroupFit(sky, beams, group, this, residual, takenJy));
        });
    }

    private List<Group> groups(Observation sky, SourceBeams beams) {
        return Group.of(beams.centres(), radius(sky));
    }

    public double radius(Observation sky) {
        return radius(sky, 0);
    }

    public double radius(Observation sky, double sizeRad) {
        return Math.max(
                RADIUS_IN_SIGMA
                        * Gaussian.SIGMA_PER_FWHM
                        * Math.hypot(sky.response().fwhm(), sizeRad),
                LEAST_RADIUS_IN_PIXELS * Math.sqrt(grid.pixelAreaSr()));
    }
}
