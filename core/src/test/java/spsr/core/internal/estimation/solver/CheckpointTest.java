package spsr.core.internal.estimation.solver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.Monitor;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.testing.Recorder;

class CheckpointTest {
    private final SmallSky sky = SmallSky.of(8);

    @ParameterizedTest
    @ValueSource(strings = {"spsr", "spsr-paper"})
    void aRunResumedAtAnyIterationEqualsAnUnbrokenOne(String method) throws IOException {
        Map<String, String> options = Map.of("method", method, "maxIterations", "60");
        Recorder first = new Recorder();
        Estimate unbroken = sky.solve(options, first);
        for (int iteration = 1; iteration <= first.saved.size(); iteration++) {
            Recorder again = Recorder.offering(first.saved.get(iteration - 1));
            Estimate resumed = sky.solve(options, again);
            assertThat(again.resumedFrom).isEqualTo(iteration);
            assertThat(again.saved).hasSize(first.saved.size() - iteration);
            assertThat(resumed).usingRecursiveComparison().isEqualTo(unbroken);
        }
    }

    @Test
    void aDamagedCheckpointFallsBackToTheOneBeforeAndThenToTheStart() throws IOException {
        Recorder first = new Recorder();
        Estimate unbroken = sky.solve(Map.of(), first);
        byte[] whole = first.saved.get(9);
        List<byte[]> damaged = new ArrayList<>(List.of(new byte[0], Arrays.copyOf(whole, whole.length - 1)));
        for (int at : new int[] {0, 9, 14, 27, 41, 200, whole.length / 2, whole.length - 1}) {
            damaged.add(whole.clone());
            damaged.getLast()[at] ^= 0x40;
        }
        for (byte[] bytes : damaged) {
            Recorder oneBad = Recorder.offering(bytes, first.saved.get(4));
            assertThat(sky.solve(Map.of(), oneBad).fluxJy()).isEqualTo(unbroken.fluxJy());
            assertThat(oneBad.resumedFrom).isEqualTo(5);
            assertThat(oneBad.warnings).anyMatch(text -> text.contains("the checkpoint before it"));

            Recorder bothBad = Recorder.offering(bytes, bytes);
            assertThat(sky.solve(Map.of(), bothBad).history()).isEqualTo(unbroken.history());
            assertThat(bothBad.resumedFrom).isZero();
            assertThat(bothBad.warnings).anyMatch(text -> text.contains("the start"));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "map, the map",
        "hole, the noise",
        "noise, the noise",
        "mask, the mask",
        "position, the sources",
        "order, the sources",
        "allowNegative=true, allowNegative",
        "betaOverGamma=1.1, betaOverGamma",
        "epsilonPercentile=90, epsilonPercentile",
        "method=spsr-paper, method"
    })
    void aCheckpointOfAnotherProblemIsPassedOver(String change, String named) throws IOException {
        Recorder first = new Recorder();
        sky.solve(Map.of("maxIterations", "5"), first);
        Map<String, String> options = new HashMap<>(Map.of("maxIterations", "10"));
        Observation seen = sky.sky();
        List<Column> columns = new ArrayList<>(sky.beams().columns());
        switch (change) {
            case "map" -> seen.map()[300] += 0.01;
            case "hole" -> seen.map()[300] = Double.NaN;
            case "noise" -> seen.sigma()[300] *= 1.01f;
            case "mask" -> seen.extended().flip(300);
            case "position" ->
                columns.set(3, seen.response().column(columns.get(3).centre().offset(1e-3, 0)));
            case "order" -> Collections.swap(columns, 3, 4);

            default -> options.put(change.split("=", -1)[0], change.split("=", -1)[1]);
        }
        SmallSky other = new SmallSky(seen, new SourceBeams(columns), sky.truthJy());
        Recorder offered = Recorder.offering(first.saved.get(2));

        other.solve(options, offered);

        assertThat(offered.resumedFrom).isZero();
        assertThat(offered.saved).hasSize(10);
        assertThat(offered.warnings.getFirst()).contains("another problem", named, "the start");
    }

    @Test
    void theLastDigitsThatAnotherProcessorGivesAreTheSameProblem() throws IOException {
        Recorder first = new Recorder();
        sky.solve(Map.of(), first);
        Observation seen = sky.sky();
        for (int p = 0; p < seen.map().length; p++) {
            seen.map()[p] = Math.nextUp(seen.map()[p]);
            seen.sigma()[p] = Math.nextUp(seen.sigma()[p]);
        }
        for (Column column : sky.beams().columns()) {
            for (int i = 0; i < column.values().length; i++) {
                column.values()[i] = Math.nextDown(column.values()[i]);
            }
        }

        Recorder moved = Recorder.offering(first.saved.get(9));
        sky.solve(Map.of(), moved);

        assertThat(moved.resumedFrom).isEqualTo(10);
    }

    @ParameterizedTest
    @CsvSource({"15, 0.12", "1000, 0.5"})
    void aRunThatHadStoppedGoesOnWhenMoreIsAskedOfIt(String iterations, String tolerance) throws IOException {
        Recorder first = new Recorder();
        sky.solve(Map.of("maxIterations", iterations, "tolerance", tolerance), first);
        Map<String, String> longer = Map.of("maxIterations", "200", "tolerance", "0");
        Recorder again = Recorder.offering(first.saved.getLast());

        assertThat(sky.solve(longer, again)).usingRecursiveComparison().isEqualTo(sky.solve(longer));
        assertThat(again.resumedFrom).isEqualTo(first.saved.size());
    }

    @Test
    void aStoreThatIsAwayIsNotTakenForDamage() {
        Recorder away = new Recorder(() -> {
            throw new IOException("no route");
        });
        assertThatThrownBy(() -> sky.solve(Map.of(), away)).hasMessage("no route");
    }

    @Test
    void aCancelledRunEnds() {
        Monitor cancelling = new Monitor() {
            @Override
            public boolean cancelled() {
                return true;
            }
        };
        assertThatThrownBy(() -> sky.solve(Map.of(), cancelling)).isInstanceOf(CancellationException.class);
    }

    /** These files hold iteration 20 on the stored map. They are what users have stored: never write them again. */
    @ParameterizedTest
    @CsvSource({"spsr, 1", "spsr-paper, 1", "spsr, 2", "spsr-paper, 2", "spsr, 4", "spsr-paper, 4"})
    void aStoredCheckpointOfEveryFormatStillResumes(String method, int format) throws IOException {
        Map<String, String> options = Map.of("method", method, "maxIterations", "300", "tolerance", "0");
        try (InputStream map = CheckpointTest.class.getResourceAsStream("small-sky.f64")) {
            ByteBuffer.wrap(map.readAllBytes())
                    .order(ByteOrder.LITTLE_ENDIAN)
                    .asDoubleBuffer()
                    .get(sky.sky().map());
        }
        Recorder old =
                new Recorder(() -> CheckpointTest.class.getResourceAsStream(method + "-" + format + ".checkpoint"));
        Estimate resumed = sky.solve(options, old);
        assertThat(old.resumedFrom).isEqualTo(20);
        assertThat(resumed.fluxJy()).containsExactly(sky.solve(options).fluxJy(), within(1e-3));
    }
}
