/** FIT-C and FIT-L: each source over a constant or a plane, in a disc of its own. */
@NullMarked
package spsr.core.internal.estimation.local;

import org.jspecify.annotations.NullMarked;
