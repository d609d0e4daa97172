package spsr.core.internal.estimation.sky;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;

/** Tells which bands see enough of the same sky for their correlation to be measured. */
public final class SharedSky {
    /** Of the sky that the widest-ranging band of a group covers. */
    private static final double LEAST_SHARE = 0.05;

    private static final int PLACES = 4000;

    private SharedSky() {}

    /** A number for each band's group. From the largest coverage down, each band joins the first group that it can. */
    public static int[] groups(List<Observation> bands) {
        int[] groups = new int[bands.size()];
        if (bands.size() == 1) {
            return groups;
        }
        double[] areas = bands.stream()
                .mapToDouble(band -> band.grid().pixelAreaSr()
                        * Parallel.total(band.map().length, p -> Double.isNaN(band.map()[p]) ? 0 : 1))
                .toArray();
        // For each group, those of a sample of its first band's places that all of its bands observe.
        List<List<Direction>> common = new ArrayList<>();
        List<Integer> sampled = new ArrayList<>();
        for (int b : IntStream.range(0, groups.length)
                .boxed()
                .sorted(Comparator.comparingDouble(b -> -areas[b]))
                .toList()) {
            Observation band = bands.get(b);
            IntFunction<List<Direction>> shared =
                    group -> common.get(group).stream().filter(band::isObserved).toList();
            groups[b] = IntStream.range(0, common.size())
                    .filter(group -> shared.apply(group).size() > LEAST_SHARE * sampled.get(group))
                    .findFirst()
                    .orElse(common.size());
            if (groups[b] < common.size()) {
                common.set(groups[b], shared.apply(groups[b]));
            } else {
                common.add(Arrays.stream(Samples.of(
                                band.map().length, p -> Double.isNaN(band.map()[p]) ? Double.NaN : p, PLACES))
                        .mapToObj(p -> band.grid().direction((int) p))
                        .toList());
                sampled.add(common.getLast().size());
            }
        }
        return groups;
    }
}
