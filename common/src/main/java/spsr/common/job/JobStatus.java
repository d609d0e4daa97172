package spsr.common.job;

/** The phases of a job, by their IVOA UWS names. */
public enum JobStatus {
    QUEUED,
    EXECUTING,
    COMPLETED,
    ERROR,
    ABORTED;

    public boolean hasEnded() {
        return this != QUEUED && this != EXECUTING;
    }
}
