/** The amplitudes of any set of images under the covariance of the sky and the noise, with their own covariance. */
@NullMarked
package spsr.core.internal.estimation.fit;

import org.jspecify.annotations.NullMarked;
