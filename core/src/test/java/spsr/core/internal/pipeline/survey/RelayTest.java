package spsr.core.internal.pipeline.survey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.internal.estimation.checkpoint.Fingerprint;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Stokes;
import spsr.core.internal.pipeline.run.Journal;

class RelayTest {
    private static final Estimate FIRST = new Estimate(
            Map.of(Stokes.I, new Amplitudes(new double[] {1.5, 0}, new double[] {0.1, Double.NaN})),
            List.of(new Progress(1, 2, 3, 4)),
            "converged",
            Map.of("drift", 0.25),
            null);

    private final ByteArrayOutputStream written = new ByteArrayOutputStream();
    private final List<String> seen = new ArrayList<>();

    @Test
    void theStoredCheckpointOpensAndItsBandOfAnotherBuildIsSolvedAgain() throws IOException {
        Journal journal = run(stored());

        assertThat(seen).containsExactly("first band", "second band from: state");
        assertThat(journal.warnings()).containsExactly("of the first band");
    }

    @Test
    void aCheckpointOfThisBuildGivesTheFirstBandAndTheSecondSolversOwnState() throws IOException {
        run(stored());
        seen.clear();

        Journal journal = run(written.toByteArray());

        assertThat(seen).containsExactly("second band from: state");
        assertThat(journal.warnings()).containsExactly("of the first band");
    }

    @Test
    void aDamagedCheckpointIsPassedOverWithAWarning() throws IOException {
        byte[] flipped = stored();
        flipped[flipped.length / 2] ^= 1;
        for (byte[] damaged : List.of(flipped, Arrays.copyOf(flipped, 2), Arrays.copyOf(flipped, 100))) {
            seen.clear();
            assertThat(run(damaged).warnings()).anyMatch(warning -> warning.contains("damaged"));
            assertThat(seen).containsExactly("first band");
        }
    }

    private Journal run(byte[] checkpoint) throws IOException {
        Journal journal = new Journal(new Monitor() {
            @Override
            public List<Checkpoint> checkpoints() {
                return List.of(() -> new ByteArrayInputStream(checkpoint));
            }

            @Override
            public void iteration(Progress progress, Snapshot state) throws IOException {
                assertThat(progress.iteration()).isEqualTo(2);
                state.writeTo(written);
            }
        });
        Relay relay = new Relay(journal, () -> new Fingerprint().with("bands", 2));
        Journal own = new Journal(new Monitor() {
            @Override
            public void warning(String warning) {
                journal.warning(warning);
            }
        });
        Estimate first = relay.next(0, own, monitor -> {
            seen.add("first band");
            monitor.warning("of the first band");
            return FIRST;
        });
        assertThat(first)
                .usingRecursiveComparison()
                .withEqualsForType((double[] a, double[] b) -> Arrays.equals(a, b), double[].class)
                .isEqualTo(FIRST);
        relay.next(1, new Journal(Monitor.NONE), monitor -> {
            for (Monitor.Checkpoint stored : monitor.checkpoints()) {
                try (InputStream in = stored.open()) {
                    seen.add("second band from: " + new String(in.readAllBytes(), UTF_8));
                }
            }
            monitor.iteration(new Progress(1, 1, 1, 1), out -> out.write("state".getBytes(UTF_8)));
            return FIRST;
        });
        return journal;
    }

    private static byte[] stored() throws IOException {
        try (InputStream in = RelayTest.class.getResourceAsStream("survey-1.checkpoint")) {
            return in.readAllBytes();
        }
    }
}
