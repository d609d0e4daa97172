/** Beams from widths and files, and their images on the pixels. */
@NullMarked
package spsr.core.internal.beams;

import org.jspecify.annotations.NullMarked;
