/** Trying the methods against a known truth: simulate, score and compare. */
@NullMarked
package spsr.cli.trial;

import org.jspecify.annotations.NullMarked;
