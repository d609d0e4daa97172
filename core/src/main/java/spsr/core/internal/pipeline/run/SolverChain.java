package spsr.core.internal.pipeline.run;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.model.estimate.Estimate;

/**
 * Makes one history and one checkpoint of solvers that run one after another. The checkpoint of the first is its own. That of a
 * later one is {@code SPSRBAND}, the number of earlier solvers (32 bits), each one's last checkpoint after its length (64 bits,
 * big-endian as that number is), and then its own. So a finished band is taken up like any other, and checked by its fingerprint.
 */
final class SolverChain {
    private static final byte[] MAGIC = "SPSRBAND".getBytes(StandardCharsets.US_ASCII);

    private final Journal run;
    private final Path scratch;
    private final List<Path> finished = new ArrayList<>();
    private final List<Progress> history = new ArrayList<>();

    /** One solver's work. */
    @FunctionalInterface
    interface Solving {
        List<Estimate> solve(Monitor monitor) throws IOException;
    }

    /** The last checkpoints of the earlier solvers are kept in a folder. */
    SolverChain(Journal run, Path scratch) {
        this.run = run;
        this.scratch = scratch;
    }

    /** Runs the next solver, whose stages and warnings go to a journal of its own. */
    List<Estimate> next(Journal journal, boolean last, Solving solving) throws IOException {
        Path kept = Files.createFile(scratch.resolve(".checkpoint-" + finished.size()));
        List<Estimate> estimates = solving.solve(new Monitor() {
            @Override
            public void stage(String stage) {
                journal.stage(stage);
            }

            @Override
            public void warning(String warning) {
                journal.warning(warning);
            }

            @Override
            public boolean cancelled() {
                return run.cancelled();
            }

            @Override
            public void iteration(Progress progress, Snapshot state) throws IOException {
                if (state instanceof Checkpoints.LastSnapshot && !last) {
                    try (OutputStream out = Files.newOutputStream(kept)) {
                        state.writeTo(out);
                    }
                }
                run.iteration(counted(progress), out -> write(state, out));
            }

            @Override
            public List<Checkpoint> checkpoints() {
                return own(finished.size(), last ? null : kept);
            }

            @Override
            public void resumed(List<Progress> own) {
                run.resumed(Stream.concat(history.stream(), own.stream().map(SolverChain.this::counted))
                        .toList());
            }
        });
        history.addAll(
                estimates.getFirst().history().stream().map(this::counted).toList());
        finished.add(kept);
        return estimates;
    }

    /** Those of all solvers so far. */
    int iterations() {
        return history.size();
    }

    private Progress counted(Progress own) {
        return new Progress(iterations() + own.iteration(), own.residualRatio(), own.l1Norm(), own.fluxChangeJy());
    }

    private void write(Monitor.Snapshot state, OutputStream out) throws IOException {
        DataOutputStream data = new DataOutputStream(out);
        if (!finished.isEmpty()) {
            data.write(MAGIC);
            data.writeInt(finished.size());
        }
        for (Path file : finished) {
            data.writeLong(Files.size(file));
            Files.copy(file, data);
        }
        state.writeTo(out);
    }

    /** The stored checkpoints that have a part for one solver. One that is read is copied, since the solver may have no more to do. */
    private List<Monitor.Checkpoint> own(int solver, @Nullable Path copy) {
        return run.checkpoints().stream()
                .filter(whole -> solver == 0 || solvers(whole) > solver)
                .<Monitor.Checkpoint>map(whole -> () -> {
                    DataInputStream in = new DataInputStream(new BufferedInputStream(whole.open()));
                    try {
                        int earlier = earlier(in);
                        for (int part = 0; part < solver; part++) {
                            in.skipNBytes(in.readLong());
                        }
                        long length = solver < earlier ? in.readLong() : Long.MAX_VALUE;
                        if (copy == null) {
                            return in;
                        }
                        Files.copy(
                                BoundedInputStream.builder()
                                        .setInputStream(in)
                                        .setMaxCount(length)
                                        .get(),
                                copy,
                                StandardCopyOption.REPLACE_EXISTING);
                    } catch (IOException e) {
                        in.close();
                        throw e;
                    }
                    in.close();
                    return Files.newInputStream(copy);
                })
                .toList();
    }

    /** One that cannot be read is left for the solver to report. */
    private static int solvers(Monitor.Checkpoint whole) {
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(whole.open()))) {
            return earlier(in) + 1;
        } catch (IOException e) {
            return Integer.MAX_VALUE;
        }
    }

    private static int earlier(DataInputStream in) throws IOException {
        in.mark(MAGIC.length);
        if (Arrays.equals(in.readNBytes(MAGIC.length), MAGIC)) {
            return in.readInt();
        }
        in.reset();
        return 0;
    }
}
