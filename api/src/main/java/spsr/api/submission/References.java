package spsr.api.submission;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.Principal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import spsr.api.jobs.OwnJobs;
import spsr.api.problem.Refusal;
import spsr.common.job.Job;
import spsr.common.job.JobInput;
import spsr.common.store.ObjectStore;
import spsr.common.store.StoredFile;
import spsr.core.BadInputException;

/** Finds the files that {@code job:ID} names. The new job gets its own copies, so either job can be deleted. */
@Component
class References {
    static final String SCHEME = "job:";

    private final OwnJobs own;
    private final ObjectStore store;

    References(OwnJobs own, ObjectStore store) {
        this.own = own;
        this.store = store;
    }

    /** The form's files, with each reference replaced by local copies of what it names. */
    List<Form.Upload> resolve(Form form, @Nullable Principal user, Path folder) throws IOException {
        List<Form.Upload> files = new ArrayList<>();
        for (Form.Source source : form.sources()) {
            switch (source) {
                case Form.Upload upload -> files.add(upload);
                case Form.Reference reference -> {
                    for (StoredFile file : find(reference, user)) {
                        Path copy = folder.resolve("reused-" + files.size());
                        try {
                            store.fetch(file.key(), copy);
                        } catch (NoSuchFileException _) {
                            throw noSuchJob(reference);
                        }
                        files.add(new Form.Upload(reference.part(), file.name(), copy, file.bytes(), file.sha256()));
                    }
                }
            }
        }
        return files;
    }

    private List<StoredFile> find(Form.Reference reference, @Nullable Principal user) {
        String[] path = reference.text().substring(SCHEME.length()).split("/", 2);
        Job job = own.find(user, path[0]).orElseThrow(() -> noSuchJob(reference));
        String name = path.length > 1 ? path[1] : reference.part();
        List<StoredFile> inputs = job.inputs().stream()
                .filter(input -> input.part().equals(name))
                .map(JobInput::file)
                .toList();
        if (!inputs.isEmpty()) {
            return inputs;
        }
        // A job that was given no catalogue has detected one.
        return List.of(job.result(name.equals("catalogue") ? "catalogue.csv" : name)
                .orElseThrow(() -> noSuchFile(reference, job)));
    }

    private static Refusal noSuchJob(Form.Reference reference) {
        return new Refusal(HttpStatus.NOT_FOUND, reference.part(), "There is no such job.", "GET /jobs lists yours.");
    }

    private static BadInputException noSuchFile(Form.Reference reference, Job job) {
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
