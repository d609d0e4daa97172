package spsr.core.internal.estimation.detection;

import spsr.core.internal.sphere.healpix.Direction;

/**
 * A source that was found.
 *
 * @param snr behind the matched filter, in local standard deviations; negative for a cold spot
 * @param spectrum the place, among the spectra that were looked for, of the one that suits it best
 * @param row its place in the list of known sources, or −1 for a new one
 */
public record Detection(Direction galactic, double snr, int spectrum, boolean masked, int row) {}
