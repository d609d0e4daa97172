/** The HTTP service. */
@NullMarked
package spsr.api;

import org.jspecify.annotations.NullMarked;
