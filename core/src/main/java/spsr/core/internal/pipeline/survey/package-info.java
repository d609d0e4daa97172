/** A request's bands, and the table that joins their fluxes. */
@NullMarked
package spsr.core.internal.pipeline.survey;

import org.jspecify.annotations.NullMarked;
