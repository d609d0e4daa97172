package spsr.api.jobs;

import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.servlet.support.ServletUriComponentsBuilder;
import spsr.api.problem.Problem;
import spsr.common.job.Job;
import spsr.common.job.JobError;
import spsr.common.job.JobInput;
import spsr.common.job.JobProgress;
import spsr.common.job.JobStatus;
import spsr.common.store.Disk;
import spsr.common.store.DiskFault;
import spsr.common.store.StoredFile;
import spsr.core.Inspection;

/**
 * A job as a client sees it.
 *
 * @param options the fields as they were sent
 * @param inputs how each input was understood
 * @param files the inputs as they were received
 * @param results name to URL
 */
public record JobView(
        UUID id,
        String name,
        JobStatus status,
        Instant createdAt,
        @Nullable Instant startedAt,
        @Nullable Instant endedAt,
        int attempts,
        Map<String, String> options,
        Map<String, Object> parameters,
        Map<String, Object> inputs,
        List<Received> files,
        JobProgress progress,
        List<String> warnings,
        @Nullable Failure error,
        Map<String, String> results) {
    /** One input file. */
    public record Received(String part, String name, long bytes, String sha256) {}

    /** Why the job failed, in the words of a problem detail. */
    public record Failure(@Nullable String part, String cause, String remedy, String detail) {}

    /** The URL under which the client reaches {@code /jobs}, with any proxy's host and prefix. */
    public static String collectionUrl() {
        return ServletUriComponentsBuilder.fromCurrentContextPath()
                .path("/jobs")
                .toUriString();
    }

    public static JobView of(Job job, String collectionUrl) {
        return of(job, collectionUrl, job.warnings());
    }

    /** A database whose disk is full cannot be relied on to record that, so it is added here. */
    static JobView of(Job job, String collectionUrl, Disk disk) {
        Stream<DiskFault> fault = job.status() == JobStatus.QUEUED ? disk.databaseFault().stream() : Stream.empty();
        return of(
                job,
                collectionUrl,
                Stream.concat(fault.map(DiskFault::warning), job.warnings().stream())
                        .distinct()
                        .toList());
    }

    private static JobView of(Job job, String collectionUrl, List<String> warnings) {
        Map<String, String> results = new LinkedHashMap<>();
        job.results()
                .forEach(file -> results.put(file.name(), collectionUrl + "/" + job.id() + "/results/" + file.name()));
        Inspection understood = job.understood();
        JobError error = job.error();
        return new JobView(
                job.id(),
                job.name(),
                job.status(),
                job.createdAt(),
                job.startedAt(),
                job.endedAt(),
                job.attempts(),
                job.options(),
                understood.parameters(),
                understood.inputs(),
                job.inputs().stream().map(JobView::received).toList(),
                job.progress(),
                warnings,
                error == null ? null : failure(error),
                results);
    }

    private static Received received(JobInput input) {
        StoredFile file = input.file();
        return new Received(input.part(), file.name(), file.bytes(), file.sha256());
    }

    private static Failure failure(JobError error) {
        return new Failure(
                error.part(),
                error.cause(),
                error.remedy(),
                Problem.detail(error.part(), error.cause(), error.remedy()));
    }
}
