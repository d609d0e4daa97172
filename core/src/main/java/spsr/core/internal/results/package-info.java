/** The files that a run leaves. */
@NullMarked
package spsr.core.internal.results;

import org.jspecify.annotations.NullMarked;
