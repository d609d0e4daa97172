package spsr.core.internal.pipeline.run;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.estimation.sky.Transfer;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;

/** The map of a few sources with their own fluxes, of which only the blocks that they touch are kept. */
final class SparseSources {
    /** In pixels. The table of blocks then takes a thousandth of a map's memory. */
    private static final int BLOCK = 1024;

    private SparseSources() {}

    /** By pixel. It borrows a map of zeros. */
    static IntToDoubleFunction of(List<Source> sources, Sky sky, float[] map) {
        if (sources.isEmpty()) {
            return _ -> 0;
        }
        new SourceBeams(Parallel.map(sources.size(), i -> sky.imager().column(sources.get(i))))
                .apply(
                        sources.stream()
                                .mapToDouble(source -> source.get(Quantity.FLUX_JY))
                                .toArray(),
                        1,
                        map);
        Transfer.apply(sky.observation(), map);
        float[] blank = new float[BLOCK];
        float[][] blocks = new float[Math.ceilDiv(map.length, BLOCK)][];
        Arrays.setAll(blocks, i -> {
            float[] block = Arrays.copyOfRange(map, i * BLOCK, (i + 1) * BLOCK);
            return Arrays.equals(block, blank) ? blank : block;
        });
        Arrays.fill(map, 0);
        return p -> blocks[p / BLOCK][p % BLOCK];
    }
}
