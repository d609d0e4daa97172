/** From a multipart request to a queued job, or to a refusal that leaves nothing behind. */
@NullMarked
package spsr.api.submission;

import org.jspecify.annotations.NullMarked;
