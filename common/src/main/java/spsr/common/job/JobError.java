package spsr.common.job;

import org.jspecify.annotations.Nullable;

/**
 * Why a job ended in {@link JobStatus#ERROR}.
 *
 * @param part the input at fault, if one is
 */
public record JobError(@Nullable String part, String cause, String remedy) {}
