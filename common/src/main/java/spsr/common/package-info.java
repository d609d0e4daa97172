/** What the API and the workers share. */
@NullMarked
package spsr.common;

import org.jspecify.annotations.NullMarked;
