/** The service's HTTP routes, as the commands that submit jobs see them. */
@NullMarked
package spsr.cli.client;

import org.jspecify.annotations.NullMarked;
