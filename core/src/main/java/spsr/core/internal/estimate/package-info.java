/** What all flux estimators take and give. */
@NullMarked
package spsr.core.internal.estimate;

import org.jspecify.annotations.NullMarked;
