package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import spsr.core.internal.estimation.defaults.NoiseLevel;
import spsr.core.internal.estimation.defaults.RoughPixels;
import spsr.core.internal.inputs.beams.BeamChoice;
import spsr.core.internal.inputs.maps.PolarisedBand;
import spsr.core.internal.inputs.options.Method;
import spsr.core.internal.inputs.options.MethodChoice;
import spsr.core.internal.inputs.options.PolarisationOptions;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * What a plan holds for Q and U.
 *
 * @param response the intensity's own, unless the beam's file has another for polarisation
 * @param intensity the method that the request names
 */
public record PolarisedPlan(PolarisedBand band, BeamResponse response, MapFilter filter, MethodChoice intensity) {
    /** Q and U in double precision, their noise and its mean. */
    private static final long SKY_BYTES_PER_PIXEL = 32;
    /** The estimate of a noise level takes more than the maps of the sources do. */
    private static final long WORK_BYTES_PER_PIXEL = 16;

    static PolarisedPlan of(PolarisedBand band, BeamChoice beam, BeamResponse ofIntensity, MethodChoice method) {
        return new PolarisedPlan(
                band, beam.hasPolarised() ? ofIntensity.through(beam.polarised()) : ofIntensity, beam.filter(), method);
    }

    /** The method for Q and U. Those that have no form for them, or none through a filter, leave them to gls. */
    Method method() {
        return switch (intensity.method()) {
            case FIT_C, FIT_L -> filter.equals(MapFilter.NONE) ? intensity.method() : Method.GLS;
            case GIVEN, JOINT -> intensity.method();
            default -> Method.GLS;
        };
    }

    /** Reads Q and U, and estimates the level of their noise, outside the mask, where it is not stated. */
    public PolarisedSky read(BitSet extended) throws IOException {
        Pixels grid = intensity.grid();
        PolarisedBand.Pixels pixels = band.read();
        if (!band.isNoiseStated()) {
            NoiseLevel.calibrate(grid, pixels.q(), extended, pixels.noise().sigmaQ());
            NoiseLevel.calibrate(grid, pixels.u(), extended, pixels.noise().sigmaU());
        }
        RoughPixels.weighDown(new Observation(grid, pixels.q(), pixels.noise().sigmaQ(), true, extended, response));
        RoughPixels.weighDown(new Observation(grid, pixels.u(), pixels.noise().sigmaU(), true, extended, response));
        return PolarisedSky.of(grid, pixels.q(), pixels.u(), pixels.noise(), extended, response, filter);
    }

    Map<String, Object> parameters() {
        Map<String, Object> parameters = new LinkedHashMap<>();
        parameters.put(PolarisationOptions.STOKES.name(), "IQU");
        parameters.put(
                PolarisationOptions.POL_CONVENTION.name(), band.convention().toString());
        return parameters;
    }

    /**
     * The heap that Q and U take at their peak.
     *
     * @param beamBytes that of the intensity's images
     * @param writingBytes what writing the intensity's results takes
     */
    long memoryBytes(int sources, long beamBytes, long writingBytes) {
        long pixels = intensity.grid().pixels();
        long fitting = method() == Method.GIVEN
                ? 0
                : 2 * MethodChoice.gaussian(List.of(intensity), true).memoryBytes(sources)
                        + (intensity.grid() instanceof Grid ? 2 * Alm.memoryBytes(intensity.lmax()) : 0);
        long stage = Math.max(Math.max(band.memoryBytes(), fitting), WORK_BYTES_PER_PIXEL * pixels + writingBytes);
        return SKY_BYTES_PER_PIXEL * pixels + 3 * beamBytes + stage;
    }
}
