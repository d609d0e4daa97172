/** Measured fluxes against a known truth. */
@NullMarked
package spsr.core.internal.scoring;

import org.jspecify.annotations.NullMarked;
