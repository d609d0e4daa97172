package spsr.core.internal.pipeline.run;

import java.util.List;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.inputs.options.DetectionOptions;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.PictureChoice;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.outputs.pictures.RunPictures;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/** The heap that a run needs: what it holds throughout, and the most that any one stage adds. */
public final class Memory {
    /** The collector needs room beside what is live. */
    private static final double HEADROOM = 1.1;
    /** Classes and buffers. */
    private static final long BASE = 24L << 20;
    /** A row of the catalogue, with its cells in the flux table. */
    private static final long ROW = 600;

    private static final int TYPICAL_DETECTIONS = 2000;

    private Memory() {}

    /** What a band keeps while others are worked on: its pixels, and the images of so many sources. */
    public static long held(Plan plan, int sources) {
        long image = plan.response().columnBytes(plan.response().fwhm());
        return (long)
                (HEADROOM * ((Double.BYTES + Float.BYTES) * (long) plan.grid().pixels() + (ROW + image) * sources));
    }

    /** The heap for a stage that has so many bytes live. */
    public static long withRoom(long live) {
        return (long) (HEADROOM * (BASE + live));
    }

    public static long bytes(Plan plan) {
        Pixels grid = plan.grid();
        long engine =
                SkyMaps.memoryBytes(List.of(grid), new int[] {plan.method().lmax()}, false);
        long map = (long) Double.BYTES * grid.pixels();
        boolean given = plan.band().isNoiseStated()
                && !plan.parts().of(InputOptions.MASK).isEmpty();
        long defaults =
                !given && grid instanceof Grid sphere ? 2 * map + Harmonics.memoryBytes(sphere, 2 * sphere.nside()) : 0;
        long detecting = plan.sources().isEmpty() ? engine : 0;
        long stage = Math.max(plan.band().memoryBytes(), Math.max(defaults, detecting));

        int count = plan.sources().map(List::size).orElse(TYPICAL_DETECTIONS);
        if (plan.task() == Task.CLEAN) {
            double fwhm = plan.response().fwhm();
            long beams = plan.sources()
                    .map(rows -> rows.stream()
                            .mapToLong(row -> plan.response()
                                    .columnBytes(Math.hypot(
                                            row.beam() == null
                                                    ? fwhm
                                                    : row.beam().fwhm(),
                                            row.sizeRad())))
                            .sum())
                    .orElse(count * plan.response().columnBytes(fwhm));
            // A set-up is made while the map's check is held.
            long writing = engine
                    + (plan.method().keepsSetup() ? engine + 4 * map : 0)
                    + map * (plan.method().separates() ? 3 : 1)
                    + RunPictures.memoryBytes(grid, PictureChoice.of(plan.options()));
            stage = Math.max(stage, beams + Math.max(plan.method().memoryBytes(count), writing));
            // The intensity's components are held meanwhile.
            long polarised = plan.polarisation()
                    .map(qu -> qu.memoryBytes(count, beams, writing)
                            + (plan.method().separates() ? 2 * map : 0))
                    .orElse(0L);
            stage = Math.max(stage, beams + polarised);
        }
        // The map is held with and without any retained sources, and a characterised search keeps three more in single
        // precision.
        long searched = plan.sources().isEmpty() || !plan.retained().isEmpty() ? map : 0;
        long characterised = plan.options().get(DetectionOptions.CHARACTERISE) ? 3 * map / 2 : 0;
        long live = BASE + map + searched + characterised + (long) Float.BYTES * grid.pixels() + ROW * count + stage;
        return (long) (HEADROOM * live);
    }
}
