/** What every process does in the background: leases, retention, orphans and the queue's metrics. */
@NullMarked
package spsr.common.upkeep;

import org.jspecify.annotations.NullMarked;
