package spsr.core.internal.estimation.joint;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.background.Depth;
import spsr.core.internal.estimation.background.Filter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * One band's map, with what the fit keeps about it.
 *
 * @param lmax up to which its sky is modelled; above that, the band is white noise of its own
 * @param harmonics shared by the bands of one grid, as is {@code work}
 * @param unusable the pixels that are missing, or so noisy that they count as missing
 * @param offset the constant that is taken off the map along with the sources
 * @param transfer the beam and the pixel window, for every multipole that the grid holds
 */
record BandMap(
        Observation sky,
        int lmax,
        Harmonics harmonics,
        float[] work,
        BitSet unusable,
        double offset,
        double[] transfer) {
    static final double EASED_SHARE = 0.15;

    static List<BandMap> of(List<Observation> skies, int[] lmax) {
        Map<Grid, Harmonics> harmonics = new HashMap<>();
        Map<Grid, float[]> work = new HashMap<>();
        List<BandMap> maps = new ArrayList<>();
        for (Observation sky : skies) {
            Grid grid = sky.grid();
            int reach = IntStream.range(0, lmax.length)
                    .filter(band -> skies.get(band).grid().equals(grid))
                    .map(band -> lmax[band])
                    .reduce(Overlap.windowLmax(grid), Math::max);
            Depth depth = Depth.of(sky);
            maps.add(new BandMap(
                    sky,
                    lmax[maps.size()],
                    harmonics.computeIfAbsent(grid, _ -> Harmonics.fast(grid, reach)),
                    work.computeIfAbsent(grid, _ -> new float[grid.pixels()]),
                    depth.unusable(),
                    depth.mean(),
                    sky.response().transfer(Math.max(reach, Filter.lastMultipole(grid)))));
        }
        return maps;
    }

    Grid grid() {
        return sky.grid();
    }

    boolean isUsable(int pixel) {
        return !unusable.get(pixel);
    }

    Joint.Shape shape() {
        return new Joint.Shape(grid(), sky.response().fwhm(), lmax);
    }

    /** 1, falling smoothly to 0 as ℓ nears lmax: a step there would ring around the Galaxy. */
    double easing(int l) {
        return easing(l, lmax);
    }

    static double easing(int l, int last) {
        double inside = Math.clamp((last + 1 - l) / (EASED_SHARE * last), 0, 1);
        return inside * inside * (3 - 2 * inside);
    }

    /** A new map, less the offset and the sources, with NaN where it is unusable. */
    double[] without(SourceBeams beams, double[] fluxJy) {
        double[] rest = new double[work.length];
        for (int p = 0; p < rest.length; p++) {
            rest[p] = isUsable(p) ? sky.map()[p] - offset : Double.NaN;
        }
        beams.apply(fluxJy, -1, rest);
        return rest;
    }
}
