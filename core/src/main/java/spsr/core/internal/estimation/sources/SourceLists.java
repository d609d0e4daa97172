package spsr.core.internal.estimation.sources;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;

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
        List<FittedSource> sources = new ArrayList<>();
        for (int row : rows(bands)) {
            @Nullable Image[] images = new Image[bands.size()];
            Source[] listed = listed(bands, row);
            for (int b = 0; b < images.length; b++) {
                int column = Arrays.binarySearch(bands.get(b).rows(), row);
                if (column >= 0) {
                    images[b] = polarised(
                            bands.get(b).imager(),
                            listed[0],
                            bands.get(b).beams().columns().get(column),
                            beams.get(b).images().get(column));
                }
            }
            sources.add(new FittedSource(row, listed, images, 2 * bands.size(), FluxBound.NONE));
        }
        return sources;
    }

    /** The same for the unlisted sources, which are given by band. */
    static List<FittedSource> polarised(
            List<PolarisedSky> skies, List<BandSources> bands, List<List<Source>> unlisted) {
        List<FittedSource> sources = new ArrayList<>();
        for (int i = 0; i < unlisted.getFirst().size(); i++) {
            @Nullable Image[] images = new Image[bands.size()];
            Source[] peaks = new Source[images.length];
            for (int b = 0; b < images.length; b++) {
                Imager imager = bands.get(b).imager();
                peaks[b] = unlisted.get(b).get(i);
                Column column = imager.column(peaks[b]);
                if (skies.get(b).even().observedShare(column) > MOST_GLIMPSE) {
                    images[b] = polarised(
                            imager,
                            peaks[0],
                            column,
                            PolarisedBeams.turned(
                                    imager.grid(), column, imager.stated().fwhm()));
                }
            }
            if (Arrays.stream(images).anyMatch(Objects::nonNull)) {
                sources.add(new FittedSource(-1, peaks, images, 2 * bands.size(), FluxBound.NONE));
            }
        }
        return sources;
    }

    private static Image polarised(Imager imager, Source source, Column column, PolarisedBeams.Image turned) {
        return new Image(imager, source, column, turned.q(), turned.u(), null);
    }

    /** A source of either sign that is in no list. */
    static FittedSource atPeak(SkyMaps maps, List<Imager> imagers, Direction galactic, double[] guessJy) {
        Source source = Source.detected(galactic, Double.NaN, List.of());
        Source[] listed = new Source[imagers.size()];
        Arrays.fill(listed, source);
        @Nullable Image[] images = new Image[listed.length];
        Arrays.setAll(images, band -> glimpse(maps.ofBand(band).band(), imagers.get(band), source, 1));
        FittedSource found = new FittedSource(-1, listed, images, maps.size(), FluxBound.NONE);
        System.arraycopy(guessJy, 0, found.referenceJy, 0, guessJy.length);
        System.arraycopy(guessJy, 0, found.amplitudes, 0, guessJy.length);
        found.setShaped(true);
        return found;
    }

    /** Absent unless the band sees some of the source, but no more than a share. */
    private static @Nullable Image glimpse(Observation sky, Imager imager, Source source, double most) {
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
