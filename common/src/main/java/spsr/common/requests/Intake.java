package spsr.common.requests;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import spsr.common.LimitSettings;
import spsr.common.job.Admissions;
import spsr.common.job.Job;
import spsr.common.job.JobInput;
import spsr.common.job.NewJob;
import spsr.common.store.Scratch;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Inspection;
import spsr.core.Setup;
import spsr.core.Spsr;

/** Checks a submission, makes its files durable, and only then commits the job. */
@Component
class Intake {
    private static final Logger LOG = LoggerFactory.getLogger(Intake.class);

    /** No field takes this value. So a part that could not be read counts as refused, and is not also called missing. */
    private static final String UNREADABLE = "\0";

    /** Each inspection takes a core and some heap, which polling must not have to wait for. */
    private final Semaphore inspections = new Semaphore(2, true);

    private final Admissions admissions;
    private final References references;
    private final Staging staging;
    private final Cancellations cancellations;
    private final LimitSettings limits;

    Intake(
            Admissions admissions,
            References references,
            Staging staging,
            Cancellations cancellations,
            LimitSettings limits) {
        this.admissions = admissions;
        this.references = references;
        this.staging = staging;
        this.cancellations = cancellations;
        this.limits = limits;
    }

    Job create(String owner, @Nullable String idempotencyKey, Submission submission, Scratch.Folder folder)
            throws IOException {
        List<BadInputException> faults = new ArrayList<>(submission.faults());
        List<Submission.Upload> files = new ArrayList<>();
        for (Submission.Source source : submission.sources()) {
            try {
                files.addAll(
                        switch (source) {
                            case Submission.Upload upload -> List.of(upload);
                            case Submission.Reference reference -> references.fetch(reference, owner, folder);
                        });
            } catch (BadInputException fault) {
                faults.add(fault);
            }
        }
        Map<String, String> options = new LinkedHashMap<>(submission.options());
        if (!Setup.isIn(
                submission.sources().stream().map(Submission.Source::part).toList())) {
            // The job's page shows them.
            options.putIfAbsent("pictures", "true");
            options.putIfAbsent("writeMask", "true");
        }
        Inspection understood = inspect(files, options, faults);
        String name = String.valueOf(understood.parameters().get("name"));

        UUID id = admissions.reserve();
        boolean admitted = false;
        try {
            List<JobInput> inputs = staging.store(id, files);
            if (cancellations.holds(owner, idempotencyKey)) {
                throw Cancellations.refusal();
            }
            Job job = admissions.admit(
                    new NewJob(id, owner, name, options, inputs, understood, idempotencyKey, submission.fingerprint()));
            admitted = job.id().equals(id);
            LOG.info("Job {} is {}", job.id(), job.status());
            return job;
        } finally {
            if (!admitted) {
                staging.abandon(id);
            }
        }
    }

    /** A refusal holds the faults that are known already, and then those of the other parts. */
    private Inspection inspect(
            List<Submission.Upload> files, Map<String, String> options, List<BadInputException> faults)
            throws IOException {
        Map<String, List<InputFile>> parts = new LinkedHashMap<>();
        files.forEach(file -> parts.computeIfAbsent(file.part(), _ -> new ArrayList<>())
                .add(new InputFile(file.path(), file.name())));
        Map<String, String> values = new LinkedHashMap<>(options);
        faults.forEach(fault -> values.put(fault.part(), UNREADABLE));
        inspections.acquireUninterruptibly();
        try {
            return Spsr.inspect(Spsr.request(parts, values, limits.ofInputs()));
        } catch (BadInputException refusal) {
            if (faults.isEmpty()) {
                throw refusal;
            }
            Stream<BadInputException> others = refusal.all().stream()
                    .filter(fault -> !UNREADABLE.equals(values.get(fault.part())))
                    .map(fault -> fault.reworded(fault.part(), fault.reason()));
            throw BadInputException.together(
                    Stream.concat(faults.stream(), others).toList());
        } finally {
            inspections.release();
        }
    }
}
