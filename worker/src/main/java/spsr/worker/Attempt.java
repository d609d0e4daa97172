package spsr.worker;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import spsr.common.Outages;
import spsr.common.Sizes;
import spsr.common.job.Job;
import spsr.common.job.JobError;
import spsr.common.job.JobInput;
import spsr.common.job.Lease;
import spsr.common.store.DiskFault;
import spsr.common.store.Keys;
import spsr.common.store.Scratch;
import spsr.common.store.StoredFile;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Limits;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Request;
import spsr.core.Setup;
import spsr.core.Spsr;

/** One run of one job, from its claim to whichever way it ends. */
final class Attempt {
    private static final Logger LOG = LoggerFactory.getLogger(Attempt.class);

    /** The inputs were within the API's limits when they were accepted, and a worker's may differ. */
    private static final Limits ACCEPTED = new Limits(Long.MAX_VALUE >> 8, 1 << 13, Integer.MAX_VALUE >> 1);

    private final Lease lease;
    private final AttemptContext context;
    private final Heartbeat heartbeat;
    private final OutageRetry retry;
    private final CountDownLatch ended = new CountDownLatch(1);
    private volatile boolean stopping;

    Attempt(Lease lease, AttemptContext context) {
        this.lease = lease;
        this.context = context;
        this.heartbeat = new Heartbeat(lease, context.jobSettings());
        this.retry = new OutageRetry(context.settings().patience(), () -> stopping || heartbeat.isLost());
    }

    long memoryBytes() {
        return lease.memoryBytes();
    }

    void run() {
        MDC.put(Job.LOG_KEY, lease.jobId().toString());
        LOG.info("Attempt {} starts", lease.attempt());
        try (var _ = context.metrics().watch(lease.jobId(), heartbeat::progress)) {
            heartbeat.start();
            if (!record(work())) {
                LOG.info("Attempt {} has stopped: the job was aborted, deleted or given to another", lease.attempt());
            }
        } catch (IOException | RuntimeException e) {
            LOG.warn(
                    "The end of attempt {} was not recorded, so its lease will run out: {}",
                    lease.attempt(),
                    e.toString());
        } finally {
            heartbeat.stop();
            context.sweeper().tidy(lease.jobId());
            MDC.remove(Job.LOG_KEY);
            ended.countDown();
        }
    }

    /** A database whose disk is full is waited for with no limit, or the lease would run out and count as a crash. */
    private boolean record(BooleanSupplier ending) throws IOException {
        while (true) {
            try {
                return retry.call(ending::getAsBoolean);
            } catch (RuntimeException e) {
                if (stopping
                        || heartbeat.isLost()
                        || !Outages.isDatabaseOutage(e)
                        || context.disk().databaseFault().isEmpty()) {
                    throw e;
                }
            }
        }
    }

    /** Does the work, and gives the write that records how it ended. */
    private BooleanSupplier work() {
        try (Scratch.Folder folder = context.scratch().newFolder()) {
            return workIn(folder.path());
        } catch (IOException e) {
            return failed(e);
        }
    }

    /** A failure is judged while the attempt's files still take up their space. */
    private BooleanSupplier workIn(Path folder) {
        try {
            Job job = retry.call(() -> context.jobs().findById(lease.jobId())).orElseThrow(CancellationException::new);
            Path out = Files.createDirectory(folder.resolve("results"));
            Outcome outcome = compute(job, folder, out);
            List<StoredFile> results = store(outcome, out);
            heartbeat.stage("done");
            return () -> heartbeat.beat() && lease.complete(results, outcome.understood());
        } catch (OutOfMemoryError e) {
            return () -> lease.fail(outOfMemory());
        } catch (IOException | RuntimeException | AssertionError | LinkageError | StackOverflowError e) {
            if (e instanceof CancellationException || stopping || heartbeat.isLost()) {
                return () -> heartbeat.beat() && lease.handBack();
            }
            return failed(e);
        }
    }

    private BooleanSupplier failed(Throwable thrown) {
        Optional<DiskFault> disk = context.disk().explain(thrown);
        if (disk.isPresent()) {
            LOG.warn(
                    "Attempt {} stopped, and the job waits, because the disk {}: {}",
                    lease.attempt(),
                    disk.get().state(),
                    thrown.toString());
            return () -> lease.postpone(disk.get().warning());
        }
        Failure failure = Failure.of(thrown);
        if (!(failure instanceof Failure.Usage)) {
            LOG.warn("Attempt {} crashed", lease.attempt(), thrown);
        }
        return switch (failure) {
            case Failure.Usage(JobError error) -> () -> heartbeat.beat() && lease.fail(error);
            case Failure.Fatal(JobError error) -> () -> heartbeat.beat() && lease.fail(error);
            case Failure.Transient(String what, String remedy) -> () -> lease.crash(what, remedy);
        };
    }

    private Outcome compute(Job job, Path folder, Path out) throws IOException {
        heartbeat.stage("fetching");
        Optional<JobInput> setup = job.inputs().stream()
                .filter(input -> Setup.isIn(List.of(input.part())))
                .findAny();
        Request request = fetch(
                job.inputs().stream()
                        .filter(input -> !setup.equals(Optional.of(input)))
                        .toList(),
                job,
                folder);
        try (Checkpoints checkpoints = new Checkpoints(lease, job.checkpoints(), folder, context, retry)) {
            Monitor monitor = new AttemptMonitor(heartbeat, checkpoints, () -> stopping);
            if (setup.isEmpty()) {
                context.lastSetup().drop();
                return Spsr.run(request, out, monitor);
            }
            return context.lastSetup()
                    .get(setup.get().file(), () -> fetch(List.of(setup.get()), job, folder))
                    .apply(request, out, monitor);
        }
    }

    /** The job's request, with local copies of some of its files. */
    private Request fetch(List<JobInput> inputs, Job job, Path folder) throws IOException {
        Map<String, List<InputFile>> files = new LinkedHashMap<>();
        for (JobInput input : inputs) {
            List<InputFile> ofPart = files.computeIfAbsent(input.part(), _ -> new ArrayList<>());
            Path file = folder.resolve(input.part() + "-" + ofPart.size());
            try {
                retry.run(() -> context.store().fetch(input.file().key(), file));
            } catch (NoSuchFileException _) {
                throw new BadInputException(input.part(), "The file is no longer stored.", "Submit the job again.");
            }
            if (!StoredFile.of(input.file().name(), input.file().key(), file).equals(input.file())) {
                throw new IOException("The stored " + input.part() + " is not the file that was uploaded");
            }
            ofPart.add(new InputFile(file, input.file().name()));
        }
        return new Request(files, job.options(), ACCEPTED);
    }

    private List<StoredFile> store(Outcome outcome, Path out) throws IOException {
        heartbeat.stage("storing");
        String prefix = Keys.results(lease.attempt(), lease.attemptId());
        if (!retry.call(() -> lease.announce(prefix))) {
            throw new CancellationException();
        }
        List<StoredFile> results = new ArrayList<>();
        for (String name : outcome.files()) {
            if (heartbeat.isLost()) {
                throw new CancellationException();
            }
            StoredFile result = StoredFile.of(name, Keys.job(lease.jobId()) + prefix + name, out.resolve(name));
            retry.run(() -> context.store().put(result.key(), out.resolve(name)));
            results.add(result);
        }
        return results;
    }

    private JobError outOfMemory() {
        return new JobError(
                null,
                "The job was estimated to need %s of memory, but did not fit in the worker's heap of %s."
                        .formatted(
                                Sizes.inWords(memoryBytes()),
                                Sizes.inWords(Runtime.getRuntime().maxMemory())),
                "Start a worker with a larger heap (-Xmx in SPSR_JAVA_OPTS), and retry the job.");
    }

    /** The attempt stores a checkpoint after its current iteration, and hands the job back. */
    void askToStop() {
        stopping = true;
    }

    /** Waits for the attempt to end, and hands the job back without a new checkpoint if it does not. */
    void awaitEnd(Duration timeout) {
        try {
            if (ended.await(timeout.toMillis(), TimeUnit.MILLISECONDS)) {
                return;
            }
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
        lease.handBack();
    }
}
