/** Finding point sources with a matched filter. */
@NullMarked
package spsr.core.internal.detection;

import org.jspecify.annotations.NullMarked;
