package spsr.common.store;

import java.io.IOException;
import java.sql.SQLException;
import java.util.Optional;

/** Why a disk takes no writes. Waiting for its operator mends each. */
public enum DiskFault {
    FULL("is full", "Delete jobs that you no longer need, or free space on that disk."),
    READ_ONLY("is read-only", "Have it mounted for writing."),
    FAILING("cannot be written to", "Have its permissions and its health checked.");

    private final String state;
    private final String remedy;

    DiskFault(String state, String remedy) {
        this.state = state;
        this.remedy = remedy;
    }

    /** Java gives no errno, only the C library's words for it. PostgreSQL passes the same ones on. */
    public static Optional<DiskFault> namedBy(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            String words = cause instanceof IOException || cause instanceof SQLException
                    ? String.valueOf(cause.getMessage())
                    : "";
            if (cause instanceof DiskException known) {
                return Optional.of(known.fault());
            } else if (words.matches("(?s).*(No space left on device|quota exceeded|File too large).*")) {
                return Optional.of(FULL);
            } else if (words.contains("Read-only file system")) {
                return Optional.of(READ_ONLY);
            }
        }
        return Optional.empty();
    }

    /** What follows "the disk" in a sentence. */
    public String state() {
        return state;
    }

    public String cause() {
        return "The service's disk " + state + ".";
    }

    public String remedy() {
        return remedy;
    }

    /** For a job that waits. */
    public String warning() {
        return cause() + " The job waits, and goes on by itself. " + remedy;
    }
}
