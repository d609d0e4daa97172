package spsr.cli.survey;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import spsr.cli.client.Client;
import spsr.cli.client.Form;
import spsr.cli.client.RemoteJob;
import spsr.cli.local.LocalRuns;
import spsr.cli.survey.Ledger.Submission;
import spsr.cli.terminal.Row;
import spsr.core.InputFile;

/** Runs each step as a job. An interrupted survey leaves its jobs running, and takes them up again. */
record RemoteRunner(Client client, String surveyName) implements Runner {
    @Override
    public int width() {
        return 32;
    }

    @Override
    public List<String> run(Step step, Ledger ledger, Row row) throws IOException {
        Path out = LocalRuns.folder(step.out());
        RemoteJob job = client.await(findOrSubmit(step, ledger, row), row);
        List<String> results = job.results();
        row.stage("downloading");
        for (String result : results) {
            client.download(job, result, out, row);
        }
        return results;
    }

    /** The key is stored before the upload, so that a job whose 202 was never seen is not made twice. */
    private RemoteJob findOrSubmit(Step step, Ledger ledger, Row row) throws IOException {
        Optional<Submission> earlier = submission(step.band(), step.kind(), ledger);
        Optional<RemoteJob> job = find(earlier, row).filter(found -> found.isActive() || found.isCompleted());
        if (job.isPresent()) {
            return job.get();
        }
        Optional<String> holder = holderOfFiles(step, ledger, row);
        String key = earlier.filter(unanswered -> unanswered.job().isEmpty())
                .map(Submission::key)
                .orElseGet(() -> UUID.randomUUID().toString());
        String files = ledger.fingerprintOfBandFiles(step.request());
        ledger.submitted(step, new Submission(client.server(), key, "", files));
        row.stage("submitting");
        RemoteJob submitted = client.submit(form(step, holder), key, row);
        ledger.submitted(step, new Submission(client.server(), key, submitted.id(), files));
        return submitted;
    }

    /** The band's detection job, if it is still there and was sent the very same files. */
    private Optional<String> holderOfFiles(Step step, Ledger ledger, Row row) throws IOException {
        if (step.kind() != Step.Kind.CLEAN) {
            return Optional.empty();
        }
        String files = ledger.fingerprintOfBandFiles(step.request());
        Optional<Submission> detection = submission(step.band(), Step.Kind.DETECT, ledger)
                .filter(sent -> sent.files().equals(files));
        return find(detection, row).map(RemoteJob::id);
    }

    private Optional<Submission> submission(String band, Step.Kind kind, Ledger ledger) throws IOException {
        return ledger.submission(band, kind).filter(sent -> sent.server().equals(client.server()));
    }

    private Optional<RemoteJob> find(Optional<Submission> submission, Row row) throws IOException {
        String id = submission.map(Submission::job).orElse("");
        return id.isEmpty() ? Optional.empty() : client.find(id, row);
    }

    private Form form(Step step, Optional<String> holder) throws IOException {
        Map<String, String> options = new TreeMap<>(step.request().options());
        if (step.kind() == Step.Kind.DETECT) {
            options.put("task", "detect");
        }
        options.put("name", jobName(step));
        Form form = new Form();
        options.forEach(form::text);
        for (Map.Entry<String, List<InputFile>> part : step.request().parts().entrySet()) {
            if (!part.getValue().isEmpty() && holder.isPresent() && LocalRuns.affectsDetection(part.getKey())) {
                form.text(part.getKey(), "job:" + holder.get());
            } else {
                for (InputFile file : part.getValue()) {
                    form.file(part.getKey(), file);
                }
            }
        }
        return form;
    }

    /** A name at the top of the file reaches every band, and is the survey's. Any other is the band's own. */
    private String jobName(Step step) {
        String given = step.request().options().getOrDefault("name", surveyName);
        return surveyName + ": " + (given.equals(surveyName) ? step.band() : given)
                + (step.kind() == Step.Kind.DETECT ? " (detection)" : "");
    }
}
