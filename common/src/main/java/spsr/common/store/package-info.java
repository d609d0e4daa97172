/** Where inputs, checkpoints and results are kept. */
@NullMarked
package spsr.common.store;

import org.jspecify.annotations.NullMarked;
