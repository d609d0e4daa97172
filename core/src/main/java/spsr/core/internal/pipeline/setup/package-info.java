/** The stored set-up of a run, setup.spsr: what it holds, and its format. */
@NullMarked
package spsr.core.internal.pipeline.setup;

import org.jspecify.annotations.NullMarked;
