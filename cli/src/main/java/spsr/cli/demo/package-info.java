/** A first run that needs no file. */
@NullMarked
package spsr.cli.demo;

import org.jspecify.annotations.NullMarked;
