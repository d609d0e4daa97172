/** The PostgreSQL that one machine's service starts for itself. */
@NullMarked
package spsr.cli.server.postgres;

import org.jspecify.annotations.NullMarked;
