package spsr.core.internal.pipeline.simulation;

import spsr.core.internal.model.polarisation.PolarisedFlux;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * A source whose flux is a power law in frequency.
 *
 * @param referenceJy its flux at {@link #REFERENCE_GHZ}; NaN for a real source, whose flux is not known
 * @param fraction Q and U over I, in the IAU's convention and Galactic axes
 */
record Emitter(String name, Direction galactic, double referenceJy, double spectralIndex, PolarisedFlux fraction) {
    static final double REFERENCE_GHZ = 30;

    Emitter(String name, Direction galactic, double referenceJy, double spectralIndex) {
        this(name, galactic, referenceJy, spectralIndex, PolarisedFlux.UNKNOWN);
    }

    PolarisedFlux polarisedFlux(double frequencyGhz) {
        return fraction.times(fluxJy(frequencyGhz));
    }

    double fluxJy(double frequencyGhz) {
        return referenceJy * Math.pow(frequencyGhz / REFERENCE_GHZ, spectralIndex);
    }
}
