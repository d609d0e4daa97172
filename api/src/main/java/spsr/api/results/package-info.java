/** Downloads. */
@NullMarked
package spsr.api.results;

import org.jspecify.annotations.NullMarked;
