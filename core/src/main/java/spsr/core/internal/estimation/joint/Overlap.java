package spsr.core.internal.estimation.joint;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.estimation.background.Cells;
import spsr.core.internal.estimation.background.Depth;
import spsr.core.internal.estimation.background.Pixels;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * Where bands see the same sky. Their covariance must be measured through one window, or its correlations would not be
 * as close to 1 as the sky's are.
 */
final class Overlap {
    private static final int FINEST_NSIDE = 64;
    /** The narrower one serves a small patch of sky. */
    private static final double[] EDGE_FWHM = {Math.toRadians(8), Math.toRadians(3)};
    /** Of the sky that the widest-ranging band of a team covers. */
    private static final double LEAST_SHARE = 0.05;

    /** The cells of one band: those that are observed, those of them outside the mask, and the quiet ones of those. */
    private record Cover(BitSet observed, BitSet outside, BitSet quiet) {}

    /**
     * Bands that are fitted together.
     *
     * @param bands places in the list of all bands, in rising order
     * @param window the coefficients of a map that {@link #weight} turns into the window; absent for a lone band
     */
    record Team(int[] bands, @Nullable Alm window) {}

    private final Grid grid;
    private final Harmonics harmonics;
    private final List<Cover> covers;

    private Overlap(List<Observation> skies) {
        int coarsest = skies.stream().mapToInt(sky -> sky.grid().nside()).min().orElseThrow();
        grid = new Grid(Math.min(FINEST_NSIDE, coarsest));
        harmonics = new Harmonics(grid, windowLmax(grid));
        covers = skies.stream().map(sky -> coverOf(sky, grid)).toList();
    }

    /** From the largest coverage down, each band joins the first team with which it shares enough sky. */
    static List<Team> teams(List<Observation> skies) {
        Overlap overlap = new Overlap(skies);
        List<Team> teams = new ArrayList<>();
        IntStream.range(0, skies.size())
                .boxed()
                .sorted(Comparator.comparingInt(band -> -overlap.covered(band)))
                .forEach(band -> overlap.enlist(band, teams));
        return teams;
    }

    static int windowLmax(Grid grid) {
        return 2 * Math.min(FINEST_NSIDE, grid.nside());
    }

    /** Falls smoothly to 0 before it reaches a place that is not wanted. */
    static double weight(double smoothed) {
        double ramp = Math.clamp(2 * smoothed - 1, 0, 1);
        return ramp * ramp;
    }

    private void enlist(int band, List<Team> teams) {
        for (int i = 0; i < teams.size(); i++) {
            int[] bands = IntStream.concat(Arrays.stream(teams.get(i).bands), IntStream.of(band))
                    .sorted()
                    .toArray();
            Optional<Alm> window = window(bands);
            if (window.isPresent()) {
                teams.set(i, new Team(bands, window.get()));
                return;
            }
        }
        teams.add(new Team(new int[] {band}, null));
    }

    private Optional<Alm> window(int[] bands) {
        double least =
                LEAST_SHARE * Arrays.stream(bands).map(this::covered).max().orElseThrow();
        float[] map = new float[grid.pixels()];
        for (Function<Cover, BitSet> wanted :
                List.<Function<Cover, BitSet>>of(Cover::quiet, Cover::outside, Cover::observed)) {
            for (double fwhm : EDGE_FWHM) {
                Pixels.set(
                        map,
                        p -> Arrays.stream(bands)
                                        .allMatch(
                                                b -> wanted.apply(covers.get(b)).get(p))
                                ? 1
                                : 0);
                Alm smoothed =
                        harmonics.analyse(map, harmonics.lmax(), 1).filter(Gaussian.transfer(fwhm, harmonics.lmax()));
                harmonics.synthesis(smoothed, map);
                if (Pixels.sum(map.length, p -> Math.pow(weight(map[p]), 2)) > Math.max(least, 10)) {
                    return Optional.of(smoothed);
                }
            }
        }
        return Optional.empty();
    }

    private int covered(int band) {
        return covers.get(band).observed.cardinality();
    }

    private static Cover coverOf(Observation sky, Grid grid) {
        Cells gather = new Cells(sky.grid(), grid);
        Depth depth = Depth.of(sky);
        BitSet unusable = depth.unusable();
        double quiet = depth.quietSigma();
        BitSet observed = mostly(gather, p -> !unusable.get(p));
        BitSet outside = mostly(gather, p -> !sky.extended().get(p));
        outside.and(observed);
        BitSet calm = mostly(gather, p -> unusable.get(p) || sky.sigma()[p] <= quiet);
        calm.and(outside);
        return new Cover(observed, outside, calm);
    }

    private static BitSet mostly(Cells gather, IntPredicate test) {
        double[] shares = gather.mean(p -> test.test(p) ? 1 : 0);
        BitSet cells = new BitSet();
        IntStream.range(0, shares.length).filter(cell -> shares[cell] > 0.5).forEach(cells::set);
        return cells;
    }
}
