/** The model of all that is not a listed source: a Gaussian sky with a measured spectrum, under the noise of each pixel. */
@NullMarked
package spsr.core.internal.estimation.sky;

import org.jspecify.annotations.NullMarked;
