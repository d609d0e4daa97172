package spsr.core.internal.estimation.sources;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import spsr.core.Monitor;
import spsr.core.internal.estimation.sky.Transfer;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Estimator;
import spsr.core.internal.model.sky.Observation;

/**
 * Lets a method that knows no map-maker's filter measure a filtered map. A fit under the measured spectrum tells what the filter took
 * from the sources, and that is put back, so the method sees them in the plain beam on the filtered sky.
 */
public record WithoutRings(GaussianEstimator first, Estimator method) implements Estimator {
    @Override
    public long memoryBytes(int sources) {
        return (long) Double.BYTES * first.grids().getFirst().pixels()
                + Math.max(first.memoryBytes(sources), method.memoryBytes(sources));
    }

    @Override
    public List<Estimate> estimate(List<BandSources> bands, Monitor monitor) throws IOException {
        BandSources band = bands.getFirst();
        Observation sky = band.sky();
        double[] jy = first.estimate(bands, monitor).getFirst().fluxJy(), map = new double[sky.map().length];
        band.beams().apply(jy, -1, map);
        Transfer.apply(sky, map);
        band.beams().apply(jy, 1, map);
        Arrays.setAll(map, p -> map[p] + sky.map()[p]);

        return method.estimate(
                List.of(new BandSources(sky.unfiltered(map), band.imager(), band.sources(), band.beams(), band.rows())),
                monitor);
    }
}
