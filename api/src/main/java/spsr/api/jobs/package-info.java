/** Reading, listing, aborting, retrying and deleting one's own jobs. */
@NullMarked
package spsr.api.jobs;

import org.jspecify.annotations.NullMarked;
