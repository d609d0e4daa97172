package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;

/** Turns the bands' views of a catalogue into the sources of a fit. */
public final class SourceLists {
    // Shares of a source's squared image. One that a band sees more of, and leaves out, repeats another source.
    private static final double LEAST_GLIMPSE = 1e-5;
    private static final double MOST_GLIMPSE = 0.15;

    private SourceLists() {}

    /**
     * The rows that any band measures. A band may see too little of one to measure it, and still see its wing. Were that not
     * fitted, it would pass for sky that the other bands share, and come off their fluxes.
     */
    public static List<FittedSource> of(List<BandSources> bands, FluxBound bound) {
        int[] rows = rows(bands);
        return Parallel.map(rows.length, i -> {
            @Nullable Image[] images = new Image[bands.size()];
            boolean glimpsed = false;
            for (int b = 0; b < images.length; b++) {
                BandSources band = bands.get(b);
                Source source = band.sources().get(rows[i]);
                int column = Arrays.binarySearch(band.rows(), rows[i]);
                images[b] = column >= 0
                        ? new Image(
                                band.imager(), source, band.beams().columns().get(column))
                        : glimpse(band.sky(), band.imager(), source, MOST_GLIMPSE);
                glimpsed |= column < 0 && images[b] != null;
            }
            FittedSource source = new FittedSource(rows[i], listed(bands, rows[i]), images, bands.size(), bound);
            source.glimpsed = glimpsed;
            return source;
        });
    }

    /** The same for Q and U, whose images are given. */
    static List<FittedSource> polarised(List<BandSources> bands, List<PolarisedBeams> beams) {
        return Arrays.stream(rows(bands))
                .mapToObj(row -> {
                    @Nullable Image[] images = new Image[bands.size()];
                    Source[] listed = listed(bands, row);
                    for (int b = 0; b < images.length; b++) {
                        int column = Arrays.binarySearch(bands.get(b).rows(), row);
                        if (column >= 0) {
                            PolarisedBeams.Image turned = beams.get(b).images().get(column);
                            images[b] = new Image(
                                    bands.get(b).imager(),
                                    listed[0],
                                    bands.get(b).beams().columns().get(column),
                                    turned.q(),
                                    turned.u(),
                                    null);
                        }
                    }
                    return new FittedSource(row, listed, images, 2 * bands.size(), FluxBound.NONE);
                })
                .toList();
    }

    /** Absent unless the band sees some of the source, but no more than a share. */
    static @Nullable Image glimpse(Observation sky, Imager imager, Source source, double most) {
        Column column = imager.column(source);
        double share = sky.observedShare(column);
        return share > LEAST_GLIMPSE && share <= most ? Image.in(sky, imager, source, column) : null;
    }

    private static int[] rows(List<BandSources> bands) {
        return bands.stream()
                .flatMapToInt(band -> Arrays.stream(band.rows()))
                .sorted()
                .distinct()
                .toArray();
    }

    private static Source[] listed(List<BandSources> bands, int row) {
        return bands.stream().map(band -> band.sources().get(row)).toArray(Source[]::new);
    }
}
