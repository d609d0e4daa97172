package spsr.api.problem;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.web.ErrorResponse;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.context.request.async.AsyncRequestNotUsableException;
import org.springframework.web.method.annotation.MethodArgumentTypeMismatchException;
import spsr.common.Outages;
import spsr.common.job.QuotaException;
import spsr.common.requests.UsageException;
import spsr.common.store.Disk;
import spsr.common.store.DiskFault;
import spsr.common.store.ForeignStoreException;
import spsr.common.store.ScratchFullException;
import spsr.common.store.StoreOutageException;
import spsr.common.store.StoreRefusalException;
import spsr.core.BadInputException;

/** Turns whatever a route throws into a problem detail. A server's own words never reach the client. */
@RestControllerAdvice
class Problems {
    private static final Logger LOG = LoggerFactory.getLogger(Problems.class);
    private static final String SEE_THE_CONTRACT = "/docs describes every route.";

    private final Disk disk;

    Problems(Disk disk) {
        this.disk = disk;
    }

    @ExceptionHandler
    void answer(Exception failure, HttpServletResponse response) throws Exception {
        if (failure instanceof AsyncRequestNotUsableException
                || (failure instanceof Refusal && response.isCommitted())) {
            // The client has hung up.
            return;
        }
        if (response.isCommitted()) {
            // Only a broken connection can now tell the client that the body is not whole.
            throw failure;
        }
        if (failure instanceof ErrorResponse known) {
            known.getHeaders().forEach((name, values) -> response.setHeader(name, String.join(", ", values)));
        }
        describe(failure).send(response);
    }

    private Problem describe(Exception failure) {
        return switch (failure) {
            case Refusal refusal -> refusal.problem();
            case BadInputException bad -> Problem.of(bad);
            case UsageException usage ->
                Problem.of(statusOf(usage.kind()), usage.part(), usage.reason(), usage.remedy());
            case QuotaException quota -> Problem.of(HttpStatus.TOO_MANY_REQUESTS, null, quota.reason(), quota.remedy());
            case MethodArgumentTypeMismatchException mismatch ->
                Problem.of(HttpStatus.BAD_REQUEST, mismatch.getName(), "The value cannot be read.", SEE_THE_CONTRACT);
            case ErrorResponse known ->
                ofStatus(known.getStatusCode().value(), known.getBody().getDetail());
            case UncheckedIOException wrapper -> ofStorage(requireNonNull(wrapper.getCause()));
            case IOException storage -> ofStorage(storage);
            default ->
                Outages.isDatabaseOutage(failure) || DiskFault.namedBy(failure).isPresent()
                        ? ofDatabase(failure)
                        : ofFault(failure);
        };
    }

    private static HttpStatus statusOf(UsageException.Kind kind) {
        return switch (kind) {
            case NOT_FOUND -> HttpStatus.NOT_FOUND;
            case WRONG_STATUS -> HttpStatus.CONFLICT;
            case KEY_REUSED -> HttpStatus.UNPROCESSABLE_CONTENT;
        };
    }

    static Problem ofStatus(int code, @Nullable String detail) {
        HttpStatus status = requireNonNullElse(HttpStatus.resolve(code), HttpStatus.INTERNAL_SERVER_ERROR);
        if (status == HttpStatus.REQUEST_TIMEOUT) {
            return Problem.of(
                    status,
                    null,
                    "The upload stalled: no more of it arrived in time. No job was made.",
                    "Check the connection, and any proxy on the way, and send it again.");
        }
        String cause = status == HttpStatus.NOT_FOUND
                ? "There is no such route."
                : requireNonNullElse(detail, "The request cannot be served.");
        return Problem.of(status, null, cause, status.is5xxServerError() ? "Try again shortly." : SEE_THE_CONTRACT);
    }

    private Problem ofStorage(IOException failure) {
        String message = String.valueOf(failure.getMessage());
        if (failure instanceof ScratchFullException) {
            LOG.info("An upload must wait: {}", message);
            return Problem.of(
                    HttpStatus.SERVICE_UNAVAILABLE,
                    null,
                    "Other uploads take up the service's scratch space.",
                    "Try again when they have ended.");
        }
        if (failure instanceof StoreRefusalException) {
            LOG.warn("{}", message);
            return Problem.of(
                    HttpStatus.SERVICE_UNAVAILABLE,
                    null,
                    "The object store refuses the service's credentials.",
                    "Tell the service's operator, who must renew them or their rights to the bucket.");
        }
        if (failure instanceof ForeignStoreException) {
            return Problem.of(
                    HttpStatus.SERVICE_UNAVAILABLE,
                    null,
                    "Another database owns the service's object store, so nothing is written to it.",
                    "Tell the service's operator.");
        }
        Optional<DiskFault> fault = failure instanceof StoreOutageException ? Optional.empty() : disk.explain(failure);
        return fault.map(known -> ofDisk(
                        known == DiskFault.FULL ? HttpStatus.INSUFFICIENT_STORAGE : HttpStatus.SERVICE_UNAVAILABLE,
                        known,
                        failure))
                .orElseGet(() -> away("file storage", failure));
    }

    private Problem ofDatabase(Exception failure) {
        return DiskFault.namedBy(failure)
                .or(disk::databaseFault)
                .map(fault -> ofDisk(HttpStatus.SERVICE_UNAVAILABLE, fault, failure))
                .orElseGet(() -> away("database", failure));
    }

    private static Problem ofDisk(HttpStatus status, DiskFault fault, Exception failure) {
        LOG.warn("A request failed, because the disk {}: {}", fault.state(), failure.toString());
        return Problem.of(status, null, fault.cause(), fault.remedy() + " Then try again. No accepted job is lost.");
    }

    private static Problem away(String what, Exception failure) {
        LOG.warn("The {} is unavailable: {}", what, failure.toString());
        return Problem.of(
                HttpStatus.SERVICE_UNAVAILABLE,
                null,
                "The service's " + what + " is unavailable.",
                "Try again in a few seconds. No accepted job is lost.");
    }

    private static Problem ofFault(Exception failure) {
        LOG.error("A request failed", failure);
        return Problem.of(
                HttpStatus.INTERNAL_SERVER_ERROR,
                null,
                "The service met a fault of its own.",
                "Report it, with the service's log from this time.");
    }
}
