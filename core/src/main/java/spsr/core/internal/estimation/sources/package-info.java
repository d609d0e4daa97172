/** The fit of a catalogue under the measured sky, round by round: fluxes, shapes and their priors, and extended sources. */
@NullMarked
package spsr.core.internal.estimation.sources;

import org.jspecify.annotations.NullMarked;
