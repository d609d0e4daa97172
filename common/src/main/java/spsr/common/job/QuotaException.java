package spsr.common.job;

/** A user has as many queued jobs, or as many stored bytes, as one may. */
public final class QuotaException extends RuntimeException {
    private final String reason;
    private final String remedy;

    QuotaException(String reason, String remedy) {
        super(reason + " " + remedy);
        this.reason = reason;
        this.remedy = remedy;
    }

    public String reason() {
        return reason;
    }

    public String remedy() {
        return remedy;
    }
}
