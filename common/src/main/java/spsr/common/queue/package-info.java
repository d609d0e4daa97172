/** Tells workers that a job waits. A message may be lost or repeated without harm. */
@NullMarked
package spsr.common.queue;

import org.jspecify.annotations.NullMarked;
