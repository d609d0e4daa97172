package spsr.api.submission;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.net.URI;
import java.security.Principal;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import spsr.api.jobs.JobView;
import spsr.api.jobs.OwnJobs;
import spsr.api.problem.Refusal;
import spsr.common.LimitSettings;
import spsr.common.job.Job;
import spsr.common.requests.JobService;
import spsr.common.requests.KeptFiles;
import spsr.common.requests.Submission;
import spsr.common.store.Scratch;
import spsr.core.BadInputException;

@RestController
class SubmissionRoutes {
    private static final Pattern KEEP_FILES = Pattern.compile("(?i)(^|,)\\s*keep-files\\s*([,;]|$)");

    private final JobService jobs;
    private final KeptFiles kept;
    private final Scratch scratch;
    private final long uploadLimit;

    SubmissionRoutes(JobService jobs, KeptFiles kept, Scratch scratch, LimitSettings limits) {
        this.jobs = jobs;
        this.kept = kept;
        this.scratch = scratch;
        this.uploadLimit = limits.uploadSize().toBytes();
    }

    @PostMapping("/jobs")
    ResponseEntity<JobView> submit(
            @Nullable Principal user,
            @RequestHeader(name = JobService.IDEMPOTENCY_KEY, required = false) @Nullable String key,
            @RequestHeader(name = "Prefer", defaultValue = "") String preferences,
            HttpServletRequest request,
            HttpServletResponse response)
            throws IOException {
        FormReader.checkHeaders(request, uploadLimit);
        checkRequest(key, request);
        String owner = OwnJobs.owner(user);
        jobs.checkRoom(owner, key);
        try (Scratch.Folder folder = scratch.newFolder()) {
            Submission form = new FormReader(folder, uploadLimit).read(request);
            Job job;
            try {
                job = jobs.submit(owner, key, form, folder);
            } catch (BadInputException refusal) {
                if (KEEP_FILES.matcher(preferences).find()) {
                    kept.keep(owner, form, folder).ifPresent(name -> response.setHeader("Kept-Files", name));
                }
                throw refusal;
            }
            String url = JobView.collectionUrl();
            // Naming the type keeps an odd Accept header from turning an accepted job into an error.
            return ResponseEntity.accepted()
                    .location(URI.create(url + "/" + job.id()))
                    .contentType(MediaType.APPLICATION_JSON)
                    .body(JobView.of(job, url));
        }
    }

    @PostMapping("/submissions/cancel")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void cancel(
            @Nullable Principal user,
            @RequestHeader(JobService.IDEMPOTENCY_KEY) String key,
            HttpServletRequest request) {
        checkRequest(key, request);
        jobs.cancel(OwnJobs.owner(user), key);
    }

    private static void checkRequest(@Nullable String key, HttpServletRequest request) {
        if (key != null && !key.matches("\\p{Print}{1,255}")) {
            throw new BadInputException(
                    JobService.IDEMPOTENCY_KEY,
                    "The key is empty, too long or not ASCII.",
                    "Use 1 to 255 characters, such as a UUID.");
        }
        if (StringUtils.hasText(request.getQueryString())) {
            throw new Refusal(
                    HttpStatus.BAD_REQUEST,
                    "Options in the URL would be ignored.",
                    "Send each as a form field, as in -F method=gls.");
        }
    }
}
