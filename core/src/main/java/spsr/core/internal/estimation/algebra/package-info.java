/** Small dense matrices, and the one iterative solver. */
@NullMarked
package spsr.core.internal.estimation.algebra;

import org.jspecify.annotations.NullMarked;
