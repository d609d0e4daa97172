/** Tables in text, FITS and VOTable, behind one streaming view. */
@NullMarked
package spsr.core.internal.tables;

import org.jspecify.annotations.NullMarked;
