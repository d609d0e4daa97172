/** Splitting work over the cores, with results that do not depend on their number. */
@NullMarked
package spsr.core.internal.parallel;

import org.jspecify.annotations.NullMarked;
