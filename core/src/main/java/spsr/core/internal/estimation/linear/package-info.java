/** A finished fit with everything but its amplitudes held, which is linear in the map. */
@NullMarked
package spsr.core.internal.estimation.linear;

import org.jspecify.annotations.NullMarked;
