/** The commands that run the service. */
@NullMarked
package spsr.cli.server;

import org.jspecify.annotations.NullMarked;
