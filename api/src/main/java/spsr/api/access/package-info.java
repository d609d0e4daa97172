/** Who may do what. */
@NullMarked
package spsr.api.access;

import org.jspecify.annotations.NullMarked;
