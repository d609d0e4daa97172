package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.BitSet;
import java.util.Locale;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.parallel.Parallel;

/** A user's mask, which is 0 where extended sources are expected. An apodised one is cut at one half. */
record MaskInput(MapFile file, FitsColumn column, Exposure map) {
    /** Smoothing in harmonic space leaves a mask ringing a little outside 0 to 1. */
    private static final double RINGING = 0.2;

    private record Masked(double maskedFraction) implements Report {}

    static MaskInput open(Exposure map, Input input, Options options) throws IOException {
        MapFile file = map.file().companion(input, options);
        FitsColumn column = file.choose(options, InputOptions.MASK_COLUMN, ColumnRole.MASK);
        MaskInput mask = new MaskInput(file, column, map);
        Regrid.memoryBytes(file, map);
        for (double value : file.sample(column)) {
            mask.kept((float) value);
        }
        return mask;
    }

    /** A map's own mask may mark holes, or anything else but extended sources, so it is used only on request. */
    static void warnOfUnused(Exposure map) {
        map.file().columns(ColumnRole.MASK).stream()
                .filter(column -> !column.equals(map.column()))
                .findFirst()
                .ifPresent(column -> map.file()
                        .input()
                        .warn("has the column " + Input.quote(column.name())
                                + ", which is not used. To use it, send the same file as 'mask'."));
    }

    /** The pixels where extended sources are expected. */
    BitSet read() throws IOException {
        Regrid regrid = Regrid.between(file, map);
        float[] stored = file.readFloats(column, regrid.from());
        Parallel.ranges(regrid.isIdentity() ? 0 : stored.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                stored[p] = kept(stored[p]);
            }
        });
        float[] kept = regrid.mean(stored, 0);
        long[] words = new long[Math.ceilDiv(kept.length, Long.SIZE)];
        Parallel.ranges(kept.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                if (kept[p] != 1 && kept(kept[p]) < 0.5) {
                    words[p >> 6] |= 1L << p;
                }
            }
        });
        BitSet extended = BitSet.valueOf(words);
        double fraction = (double) extended.cardinality() / kept.length;
        file.input().report(new Masked(fraction));
        if (fraction > 0.5) {
            file.input()
                    .warn(String.format(
                            Locale.ROOT,
                            "masks %.0f%% of the sky. It should be 0 where extended sources are expected, and 1"
                                    + " elsewhere: check that it is not inverted.",
                            100 * fraction));
        }
        return extended;
    }

    private float kept(float value) {
        if (value < -RINGING || (value > 1 + RINGING && value != Math.rint(value))) {
            throw file.input()
                    .refuse(
                            "is not a mask: column " + Input.quote(column.name()) + " holds the value " + value + ".",
                            "Send a map that runs from 0, where extended sources are expected, to 1; 'maskColumn'"
                                    + " picks the column.");
        }
        return value > 0 ? Math.min(value, 1) : 0;
    }
}
