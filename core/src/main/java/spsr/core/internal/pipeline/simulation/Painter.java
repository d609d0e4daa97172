package spsr.core.internal.pipeline.simulation;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import spsr.core.Monitor;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Pixels;

/** Paints sources at one frequency into maps of some frame, holding the images of only a few at a time. */
record Painter(Pixels grid, Frame frame, double frequencyGhz, List<Emitter> sources) {
    private static final int BATCH = 1024;

    void addIntensity(Response beam, double[] map) {
        inBatches(
                beam,
                (batch, images) -> images.apply(
                        batch.stream()
                                .mapToDouble(source -> source.fluxJy(frequencyGhz))
                                .toArray(),
                        1,
                        map));
    }

    /** In COSMO's convention. */
    float[][] qAndU(Response beam) {
        float[][] maps = new float[2][grid.pixels()];
        inBatches(beam, (batch, images) -> {
            double[] quJy = batch.stream()
                    .map(source -> source.polarisedFlux(frequencyGhz).turned(Frame.GALACTIC, frame, source.galactic()))
                    .flatMapToDouble(flux -> DoubleStream.of(flux.qJy(), -flux.uJy()))
                    .toArray();
            PolarisedBeams.of(grid, images, beam.fwhm(), Monitor.NONE).apply(quJy, 1, maps[0], maps[1]);
        });
        return maps;
    }

    private void inBatches(Response beam, BiConsumer<List<Emitter>, SourceBeams> paint) {
        for (int from = 0; from < sources.size(); from += BATCH) {
            List<Emitter> batch = sources.subList(from, Math.min(from + BATCH, sources.size()));
            IntFunction<Direction> centre =
                    i -> Frame.GALACTIC.to(frame, batch.get(i).galactic());
            paint.accept(batch, new SourceBeams(Parallel.map(batch.size(), i -> beam.column(centre.apply(i)))));
        }
    }
}
