/** Takes jobs, runs them, checkpoints and reports. */
@NullMarked
package spsr.worker;

import org.jspecify.annotations.NullMarked;
