package spsr.core.internal.parallel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ParallelTest {
    @Test
    void nestedLoopsRunEachTaskOnce() {
        AtomicIntegerArray runs = new AtomicIntegerArray(2500);
        Parallel.forEach(50, i -> Parallel.forEach(50, j -> runs.incrementAndGet(50 * i + j)));
        assertThat(IntStream.range(0, runs.length()).map(runs::get)).containsOnly(1);
    }

    @Test
    void aSumCoversEveryIndex() {
        assertThat(Parallel.sum(
                        100_001,
                        (from, to) -> IntStream.range(from, to).asDoubleStream().sum()))
                .isEqualTo(100_000.0 * 100_001 / 2);
    }

    @Test
    void aTasksFailureReachesTheCallerUnwrapped() {
        CancellationException failure = new CancellationException();
        assertThatThrownBy(() -> Parallel.forEach(100, i -> {
                    if (i == 57) {
                        throw failure;
                    }
                }))
                .isSameAs(failure);
    }
}
