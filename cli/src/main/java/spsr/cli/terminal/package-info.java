/** What the commands show while they work, and when they fail. */
@NullMarked
package spsr.cli.terminal;

import org.jspecify.annotations.NullMarked;
