/** A job, and every change to its state. PostgreSQL holds the truth, and its clock is the only one used. */
@NullMarked
package spsr.common.job;

import org.jspecify.annotations.NullMarked;
