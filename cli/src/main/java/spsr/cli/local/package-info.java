/** Cleaning and detection in this process, with no service. */
@NullMarked
package spsr.cli.local;

import org.jspecify.annotations.NullMarked;
