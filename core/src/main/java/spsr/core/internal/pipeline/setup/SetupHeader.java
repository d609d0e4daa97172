package spsr.core.internal.pipeline.setup;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.inputs.maps.FurtherMap;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Wcs;

/**
 * The first entry of a set-up, which is enough to check a map against it, and bounds the size of the others.
 *
 * @param version of the release that wrote it
 * @param nside 0 for a flat image
 * @param image absent for HEALPix
 * @param pixels how many are held, which for a patch is fewer than the sky has
 * @param options those of the run that still count: whether to fill, the seed, and the preset for the noise of one hit
 * @param rows of the flux table
 * @param memoryBytes the heap that it takes once it is loaded
 */
public record SetupHeader(
        int formatVersion,
        String version,
        int nside,
        Wcs.@Nullable Numbers image,
        int pixels,
        FurtherMap.Expected data,
        Map<String, String> options,
        double fwhmArcmin,
        int rows,
        int modelBytes,
        int filterLength,
        long memoryBytes) {

    /** The flat image, or the whole sphere. */
    public Pixels grid() {
        return image == null ? new Grid(nside) : image.image();
    }
}
