/** The mask and the noise level of a map that comes with none. */
@NullMarked
package spsr.core.internal.estimation.defaults;

import org.jspecify.annotations.NullMarked;
