/** The units of maps and of angles. */
@NullMarked
package spsr.core.internal.units;

import org.jspecify.annotations.NullMarked;
