/** The modes in which a sky is Gaussian, and the transforms between them and the pixels. */
@NullMarked
package spsr.core.internal.estimation.basis;

import org.jspecify.annotations.NullMarked;
