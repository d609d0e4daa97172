package spsr.core.internal.estimation.checkpoint;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.DoubleBuffer;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Progress;

/** The checkpoints of one problem. Each holds the problem's {@link Fingerprint}, and then an estimator's state. */
public final class Checkpoints {
    /** The first format has no fingerprint, and is taken on trust. */
    private static final int FINGERPRINTED = 2;

    /** The formats of the fit under the measured spectrum: without unlisted sources, and with them. */
    public static final int ALL_LISTED = 3, GAUSSIAN = 5;
    /** Laid out as format 2 is, whose B averaged a narrow beam over its pixels only roughly. */
    public static final int SPARSE = 4;

    private static final int HISTORY_COLUMNS = 3;

    private final int format;
    private final Supplier<Fingerprint> problem;
    private @Nullable Fingerprint fingerprint;

    /** The state in which a solver ended. */
    public interface LastSnapshot extends Monitor.Snapshot {}

    /** Something whose variables can be stored. After a failed restore they hold anything. */
    @FunctionalInterface
    public interface Resumable {
        void visit(State state) throws IOException;
    }

    /** The fingerprint is taken only if a checkpoint is ever written or read. */
    public Checkpoints(int format, Supplier<Fingerprint> problem) {
        this.format = format;
        this.problem = problem;
    }

    /** For {@link Monitor#iteration}. */
    public Monitor.Snapshot snapshot(Resumable run, boolean last) {
        Monitor.Snapshot snapshot = out -> {
            State state = new State(null, out);
            state.begin(format);
            fingerprint().visit(state, false);
            state.seal();
            run.visit(state);
            state.seal();
            out.flush();
        };
        return last ? (LastSnapshot) snapshot::writeTo : snapshot;
    }

    /** Stores a history of at most so many iterations, or fills in an empty one. */
    public static void visitHistory(State state, List<Progress> history, int most) throws IOException {
        double iterations = state.number("iterations", history.size());
        if (!(iterations >= 1 && iterations <= most)) {
            throw new UnusableException("it is not of this run");
        }
        double[] table = new double[HISTORY_COLUMNS * (int) iterations];
        DoubleBuffer rows = DoubleBuffer.wrap(table);
        history.forEach(row -> rows.put(row.residualRatio()).put(row.l1Norm()).put(row.fluxChangeJy()));
        state.doubles("history", table);
        for (int at = HISTORY_COLUMNS * history.size(); at < table.length; at += HISTORY_COLUMNS) {
            history.add(new Progress(history.size() + 1, table[at], table[at + 1], table[at + 2]));
        }
    }

    /**
     * Fills a blank run from the newest checkpoint that is whole and of this problem, and warns of each that is passed
     * over. The caller tells the monitor that it {@link Monitor#resumed}.
     */
    public <T extends Resumable> Optional<T> resume(Monitor monitor, Supplier<T> blank) throws IOException {
        List<Monitor.Checkpoint> stored = monitor.checkpoints();
        for (int i = 0; i < stored.size(); i++) {
            String fault;
            try (InputStream in = stored.get(i).open()) {
                State state = new State(in, null);
                List<String> unlike = List.of();
                int version = state.begin(format);
                if (isSparse(version) != isSparse(format)) {
                    unlike = List.of("its method, or the release that wrote it");
                } else if (version >= FINGERPRINTED) {
                    unlike = fingerprint().visit(state, version == FINGERPRINTED);
                    state.seal();
                }
                if (unlike.isEmpty()) {
                    T run = blank.get();
                    run.visit(state);
                    state.seal();
                    return Optional.of(run);
                }
                fault = "A checkpoint of another problem was passed over: it differs in " + String.join(", ", unlike);
            } catch (UnusableException e) {
                fault = "A damaged checkpoint was passed over: " + e.getMessage();
            } catch (EOFException e) {
                fault = "A damaged checkpoint was passed over: it is cut short";
            }
            monitor.warning(fault + ". The run goes back to "
                    + (i + 1 < stored.size() ? "the checkpoint before it." : "the start."));
        }
        return Optional.empty();
    }

    /** Absent for one that cannot be read, which {@link #resume} then reports. */
    public static OptionalInt format(Monitor.Checkpoint checkpoint) {
        try (InputStream in = checkpoint.open()) {
            return OptionalInt.of(new State(in, null).begin(0));
        } catch (IOException e) {
            return OptionalInt.empty();
        }
    }

    /** Whether a format is of the paper's solvers. */
    public static boolean isSparse(int format) {
        return format != ALL_LISTED && format != GAUSSIAN;
    }

    public static boolean lacksFingerprint(Monitor.Checkpoint checkpoint) {
        return format(checkpoint).orElse(FINGERPRINTED) < FINGERPRINTED;
    }

    private Fingerprint fingerprint() {
        if (fingerprint == null) {
            fingerprint = problem.get();
        }
        return fingerprint;
    }
}
