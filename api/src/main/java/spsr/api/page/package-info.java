/** The web page's files, and the simulated sky that it offers. */
@NullMarked
package spsr.api.page;

import org.jspecify.annotations.NullMarked;
