/** HEALPix pixel geometry (Górski et al. 2005) and sky frames. */
@NullMarked
package spsr.core.internal.healpix;

import org.jspecify.annotations.NullMarked;
