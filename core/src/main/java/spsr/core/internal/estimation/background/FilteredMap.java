package spsr.core.internal.estimation.background;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import spsr.core.Monitor;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * A filtered background and its local scatter. The spectrum and the noise map predict a variance for each pixel, and the
 * {@link Excess} says how much more is found. Safe to ask from several threads.
 */
public final class FilteredMap {
    private final Observation sky;
    private final float[] values;
    private final Spectrum spectrum;
    private final double skyVariance;
    private final double noiseGain;
    private final double correlationAreaSr;
    private final Excess excess;

    FilteredMap(Observation sky, float[] values, BitSet unusable, Filter filter, Spectrum spectrum) {
        this.sky = sky;
        this.values = values;
        this.spectrum = spectrum;
        skyVariance = filter.variance(spectrum::skyAt);
        noiseGain = filter.variance(_ -> 1);
        correlationAreaSr = filter.correlationAreaSr(spectrum);
        Grid cells = Excess.cellsFor(sky.grid(), sky.response().fwhm());
        double[] found = new double[cells.pixels()];
        double[] predicted = new double[found.length];
        new Cells(sky.grid(), cells).forEachRun((cell, from, to) -> {
            double squares = 0;
            double variances = 0;
            for (int p = from; p < to; p++) {
                if (!unusable.get(p)) {
                    squares += (double) values[p] * values[p];
                    variances += predictedVariance(p);
                }
            }
            found[cell] += squares;
            predicted[cell] += variances;
        });
        Arrays.setAll(found, i -> found[i] / predicted[i]);
        excess = new Excess(cells, found);
    }

    public float[] values() {
        return values;
    }

    public Excess excess() {
        return excess;
    }

    /** For a pixel that is not missing. */
    public double predictedVariance(int pixel) {
        return skyVariance + noiseGain * spectrum.noise(sky.sigma()[pixel]);
    }

    /**
     * The excess at each of the sources that were fitted and taken out. Each flux other than 0 took one independent value
     * out of the scatter around it, which is made up for.
     */
    public double[] excessAtSources(List<Direction> centres, double[] fluxJy, Monitor monitor) {
        DirectionIndex index = new DirectionIndex(centres);
        double radius = Math.min(excess.windowRadius(), Math.PI);
        double absorbed = correlationAreaSr / (2 * Math.PI * (1 - Math.cos(radius)));
        double[] found = new double[fluxJy.length];
        Cancellation.forEach(monitor, found.length, source -> {
            long fitted = Arrays.stream(index.within(centres.get(source), radius))
                    .filter(other -> fluxJy[other] != 0)
                    .count();
            found[source] = excess.near(centres.get(source)) * (1 + absorbed * fitted);
        });
        return found;
    }
}
