package spsr.api.problem;

import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/** A request that is not carried out, with why and what to do. It becomes a problem detail. */
public final class Refusal extends RuntimeException {
    private final HttpStatus status;
    private final @Nullable String part;
    private final String reason;
    private final String remedy;

    public Refusal(HttpStatus status, String reason, String remedy) {
        this(status, null, reason, remedy);
    }

    public Refusal(HttpStatus status, @Nullable String part, String reason, String remedy) {
        super(Problem.detail(part, reason, remedy), null, false, false);
        this.status = status;
        this.part = part;
        this.reason = reason;
        this.remedy = remedy;
    }

    public Problem problem() {
        return Problem.of(status, part, reason, remedy);
    }
}
