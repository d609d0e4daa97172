/** Several bands as one piece of work: detect in each, merge, clean each, and tabulate. */
@NullMarked
package spsr.cli.survey;

import org.jspecify.annotations.NullMarked;
