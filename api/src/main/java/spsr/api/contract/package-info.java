/** The service's description of itself. */
@NullMarked
package spsr.api.contract;

import org.jspecify.annotations.NullMarked;
