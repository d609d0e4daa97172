/** What a list of detections says of the sources' true fluxes and numbers. */
@NullMarked
package spsr.core.internal.estimation.counts;

import org.jspecify.annotations.NullMarked;
