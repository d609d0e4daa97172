/** A completed job's views, cut-outs and spectrum. */
@NullMarked
package spsr.api.pictures;

import org.jspecify.annotations.NullMarked;
