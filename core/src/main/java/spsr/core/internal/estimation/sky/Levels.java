package spsr.core.internal.estimation.sky;

import java.util.List;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Parallel;

/**
 * The gains that even out a flat image. From the ground, the white noise and the atmosphere both follow the depth, while the sky does
 * not. So the engine works on the map times (typical σ / σ)^½, with σ smoothed, in which one spectrum describes their sum best. On
 * simulated skies that lowers the errors by 2% and the solver's steps eightfold, and the power 1 does no better.
 */
public final class Levels {
    /** In beams. A sharper gain would spread the large scales over the sources' multipoles. */
    private static final double SMOOTHING = 12;
    /** Times the typical σ, either way. Pixels beyond it have too little weight to matter, or are too few. */
    private static final float WIDEST_RATIO = 10;

    /** By field; empty where all are 1. */
    private final float[][] gains;

    private Levels(float[][] gains) {
        this.gains = gains;
    }

    static Levels none(int fields) {
        return new Levels(new float[fields][0]);
    }

    static Levels of(List<SkyMaps.Field> fields, SkyBasis basis) {
        float[][] gains = new float[fields.size()][], coefficients = new float[gains.length][];
        for (int f = 0; f < gains.length; f++) {
            SkyMaps.Field field = fields.get(f);
            float[] sigma = field.band().sigma(), own = new float[sigma.length];
            gains[f] = own;
            float unit = (float) field.unit();
            Parallel.ranges(own.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    own[p] = Double.isNaN(field.values()[p]) ? Float.NaN : (float) Math.sqrt(unit / sigma[p]) - 1;
                }
            });
            coefficients[f] = Window.gaussian(basis, f, SMOOTHING * field.band().beamWidth());
        }
        float[][] smooth = Fields.zerosLike(coefficients);
        basis.analyseFilled(gains, smooth);
        IntStream.range(0, gains.length).forEach(f -> Fields.multiply(smooth[f], coefficients[f], smooth[f]));
        basis.synthesise(smooth, gains);
        float most = (float) Math.sqrt(WIDEST_RATIO), least = 1 / most;
        for (float[] own : gains) {
            Parallel.ranges(own.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    own[p] = Math.max(least, Math.min(most, own[p] + 1));
                }
            });
        }
        return new Levels(gains);
    }

    public double at(int field, int pixel) {
        return gains[field].length == 0 ? 1 : gains[field][pixel];
    }

    /** The gain under a source, over which it hardly changes. */
    public double under(int field, Column image) {
        int peak = 0;
        for (int i = 0; gains[field].length > 0 && i < image.values().length; i++) {
            peak = image.values()[i] > image.values()[peak] ? i : peak;
        }
        return at(field, image.pixels()[peak]);
    }

    /** Multiplies a map by them, in place. */
    public void apply(int field, float[] map) {
        if (gains[field].length > 0) {
            Fields.multiply(map, gains[field], map);
        }
    }
}
