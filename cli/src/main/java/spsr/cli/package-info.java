/** The entry point of the spsr command. Each package below it is one feature. */
@NullMarked
package spsr.cli;

import org.jspecify.annotations.NullMarked;
