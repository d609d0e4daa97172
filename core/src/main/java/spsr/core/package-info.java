/** The library's whole public surface. The packages under {@code internal} may change in any release. */
@NullMarked
package spsr.core;

import org.jspecify.annotations.NullMarked;
