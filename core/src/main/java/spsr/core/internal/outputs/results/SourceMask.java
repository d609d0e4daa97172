package spsr.core.internal.outputs.results;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams.Column;

/** The holes that hide the sources of a map, each as wide as its source stands above the noise. */
public final class SourceMask {
    private SourceMask() {}

    /**
     * The pixels in the holes. A source that is nowhere above the noise, or has no flux, keeps a hole of half its width.
     *
     * @param fluxJy NaN where there is none
     */
    public static BitSet holes(Observation sky, List<Column> images, double[] fluxJy) {
        BitSet holes = new BitSet(sky.map().length);
        for (int source = 0; source < fluxJy.length; source++) {
            Column image = images.get(source);
            double[] sigmas = Arrays.stream(image.pixels())
                    .filter(p -> !Double.isNaN(sky.map()[p]))
                    .mapToDouble(p -> sky.sigma()[p])
                    .toArray();
            double noise = Samples.median(sigmas);
            double radius = Math.hypot(sky.beamWidth(), image.sizeRad()) / 2;
            for (int i = 0; i < image.pixels().length; i++) {
                if (Math.abs(fluxJy[source] * image.values()[i]) >= noise) {
                    radius = Math.max(
                            radius, image.centre().angleTo(sky.grid().direction(image.pixels()[i])) * (1 + 1e-9));
                }
            }
            Arrays.stream(sky.grid().disc(image.centre(), radius)).forEach(holes::set);
            IntStream.of(sky.grid().pixel(image.centre()))
                    .filter(pixel -> pixel >= 0)
                    .forEach(holes::set);
        }
        return holes;
    }
}
