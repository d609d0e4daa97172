package spsr.common.job;

import spsr.common.store.StoredFile;

/**
 * One file of a request.
 *
 * @param part the form's part, such as {@code map}
 */
public record JobInput(String part, StoredFile file) {}
