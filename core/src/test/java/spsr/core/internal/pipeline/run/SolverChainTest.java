package spsr.core.internal.pipeline.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.testing.Recorder;

class SolverChainTest {
    @TempDir
    Path folder;

    private final List<String> offered = new ArrayList<>();

    @Test
    void eachSolverIsOfferedItsOwnPartOfACheckpointAndTheIterationsAreCountedOn() throws IOException {
        Recorder first = new Recorder();
        assertThat(run(first).iterations()).isEqualTo(3);
        assertThat(offered).isEmpty();

        run(Recorder.offering(first.saved.get(1)));

        assertThat(offered).containsExactly("0: state 0", "1: state 1");
    }

    /** Three solvers of one iteration each, whose states are as long as each other. */
    private SolverChain run(Recorder recorder) throws IOException {
        Journal journal = new Journal(recorder);
        SolverChain chain = new SolverChain(journal, Files.createTempDirectory(folder, "run"));
        for (int solver = 0; solver < 3; solver++) {
            int own = solver;
            byte[] state = ("state " + solver).getBytes(UTF_8);
            chain.next(journal, solver == 2, monitor -> {
                for (Monitor.Checkpoint stored : monitor.checkpoints()) {
                    try (InputStream in = stored.open()) {
                        offered.add(own + ": " + new String(in.readNBytes(state.length), UTF_8));
                    }
                }
                Progress progress = new Progress(1, 1, 1, 1);
                monitor.iteration(progress, (Checkpoints.LastSnapshot) out -> out.write(state));
                return List.of(new Estimate(
                        new Amplitudes(new double[0], new double[0]),
                        List.of(progress),
                        "converged",
                        Map.of(),
                        null,
                        List.of(),
                        List.of(),
                        List.of(),
                        null));
            });
        }
        return chain;
    }
}
