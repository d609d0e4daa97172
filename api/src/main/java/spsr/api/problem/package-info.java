/** Errors as RFC 9457 problem details. */
@NullMarked
package spsr.api.problem;

import org.jspecify.annotations.NullMarked;
