/** Further maps that go through a stored set-up, and the one table of their fluxes. */
@NullMarked
package spsr.core.internal.pipeline.batch;

import org.jspecify.annotations.NullMarked;
