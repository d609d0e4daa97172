package spsr.core.internal.estimation.local;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.polarisation.Matrix2;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedEstimate;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * FIT-C and FIT-L for Q and U: each source is fitted in the disc that its intensity is, with each pixel's 2 × 2 noise.
 *
 * @param order 0 for a constant, 1 for a plane
 */
public record PolarisedLocalFit(Pixels grid, int order) {
    /** The later passes take out the sources outside a group, which matters in a crowd and for wide wings. */
    private static final int PASSES = 3;
    /** In units of a source's error. */
    private static final double SETTLED = 0.5;

    private record Solution(Unblending[] groups, double[] quJy, double[] lastChange) {}

    public PolarisedEstimate estimate(PolarisedSky sky, PolarisedBeams beams, Monitor monitor) {
        Solution solution = solve(sky, beams, monitor);
        LocalErrors background = new LocalErrors(
                SkyMaps.polarised(List.of(sky), SkyMaps.Layout.of(sky.even()).uneven()),
                (maps, unit) -> beams.apply(solution.quJy, -1 / unit, maps[0], maps[1]),
                beams.scalar().centres(),
                scalar().radius(sky.even()),
                monitor);
        double[] excess =
                IntStream.range(0, beams.size()).mapToDouble(background::excess).toArray();
        List<Direction> centres = beams.scalar().centres();
        Matrix2[] predicted = new Matrix2[beams.size()];
        Cancellation.forEach(monitor, solution.groups.length, i -> {
            Unblending group = solution.groups[i];
            for (int member = 0; member < group.own().length; member++) {
                int source = group.own()[member];
                double side = radius(sky, beams, source) / LocalFit.RADIUS_IN_SIGMA;
                predicted[source] = group.covariance(member, centres.get(source), sky, background, side);
            }
        });
        BitSet unsettled = new BitSet();
        for (int i = 0; i < predicted.length; i++) {
            double change = Math.hypot(solution.lastChange[2 * i], solution.lastChange[2 * i + 1]);
            unsettled.set(i, change > SETTLED * Math.sqrt(excess[i] * predicted[i].mean()));
        }
        return new PolarisedEstimate(
                PolarisedEstimate.fluxes(beams, solution.quJy, predicted, excess),
                unsettled,
                Map.of("fits", solution.groups.length),
                List.of());
    }

    private Solution solve(PolarisedSky sky, PolarisedBeams beams, Monitor monitor) {
        double radius = scalar().radius(sky.even());
        List<Direction> centres = beams.scalar().centres();
        Probe[] probes = new Probe[beams.size()];
        Cancellation.forEach(
                monitor,
                probes.length,
                i -> probes[i] =
                        Probe.of(sky, centres.get(i), beams.images().get(i), radius(sky, beams, i), 1 + 2 * order));
        List<Group> linked = Group.of(centres, radius);
        Unblending[] groups = new Unblending[linked.size()];
        Cancellation.forEach(monitor, groups.length, i -> groups[i] = new Unblending(linked.get(i), probes, beams));

        double[] quJy = new double[2 * beams.size()];
        double[] change = new double[quJy.length];
        float[] q = new float[grid.pixels()];
        float[] u = new float[q.length];
        for (int pass = 0; pass < PASSES; pass++) {
            sky.subtract(beams, quJy, q, u);
            double[] found = new double[quJy.length];
            Cancellation.forEach(monitor, probes.length, i -> probes[i].measure(q, u, found, i));
            Arrays.fill(change, 0);
            for (Unblending group : groups) {
                group.solve(found, change);
            }
            Arrays.setAll(quJy, i -> quJy[i] + change[i]);
        }
        return new Solution(groups, quJy, change);
    }

    private double radius(PolarisedSky sky, PolarisedBeams beams, int source) {
        return scalar().radius(sky.even(), beams.scalar().columns().get(source).sizeRad());
    }

    private LocalFit scalar() {
        return new LocalFit(grid, order, FluxBound.NONE);
    }
}
