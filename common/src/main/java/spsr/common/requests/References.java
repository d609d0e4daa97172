package spsr.common.requests;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import spsr.common.job.Job;
import spsr.common.job.JobInput;
import spsr.common.job.JobRepository;
import spsr.common.store.ObjectStore;
import spsr.common.store.Scratch;
import spsr.common.store.StoredFile;
import spsr.core.BadInputException;

/** Finds the files that a submission names. The new job gets its own copies, so an earlier job can be deleted. */
@Component
class References {
    static final String JOB = "job:";

    /** By part, the result that stands for it in a job that was not given it. */
    private static final Map<String, String> MADE = Map.of("catalogue", "catalogue.csv", "setup", "setup.spsr");

    private final JobRepository jobs;
    private final KeptFiles kept;
    private final ObjectStore store;

    References(JobRepository jobs, KeptFiles kept, ObjectStore store) {
        this.jobs = jobs;
        this.kept = kept;
        this.store = store;
    }

    /** Local copies of what a reference names. */
    List<Submission.Upload> fetch(Submission.Reference reference, String owner, Scratch.Folder folder)
            throws IOException {
        boolean ofJob = reference.text().startsWith(JOB);
        List<Submission.Upload> copies = new ArrayList<>();
        for (StoredFile file : ofJob ? find(reference, owner) : kept.find(reference, owner, folder)) {
            folder.reserve(reference.part(), file.bytes());
            Path copy = folder.path().resolve("reused-" + UUID.randomUUID());
            try {
                store.fetch(file.key(), copy);
            } catch (NoSuchFileException _) {
                throw ofJob ? UsageException.noSuchJob(reference.part()) : KeptFiles.notKept(reference);
            }
            copies.add(new Submission.Upload(reference.part(), file.name(), copy, file.bytes(), file.sha256()));
        }
        return copies;
    }

    private List<StoredFile> find(Submission.Reference reference, String owner) {
        String[] path = reference.text().substring(JOB.length()).split("/", 2);
        Job job = jobs.findOwn(owner, path[0]).orElseThrow(() -> UsageException.noSuchJob(reference.part()));
        String name = path.length > 1 ? path[1] : reference.part();
        List<StoredFile> inputs = job.inputs().stream()
                .filter(input -> input.part().equals(name))
                .map(JobInput::file)
                .toList();
        if (!inputs.isEmpty()) {
            return inputs;
        }
        return List.of(job.result(MADE.getOrDefault(name, name)).orElseThrow(() -> noSuchFile(reference, job)));
    }

    private static BadInputException noSuchFile(Submission.Reference reference, Job job) {
        return new BadInputException(
                reference.part(),
                "Job " + job.id() + " is " + job.status() + ", and has no such file.",
                Stream.concat(
                                job.inputs().stream().map(JobInput::part),
                                job.results().stream().map(StoredFile::name))
                        .distinct()
                        .collect(Collectors.joining(", ", "Write job:ID/NAME, with one of: ", ".")));
    }
}
