package spsr.core.internal.pipeline.survey;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import spsr.core.internal.pipeline.survey.SpectralIndex.Flux;

class SpectralIndexTest {
    @Test
    void twoBandsGiveTheSlopeBetweenThemAndItsPropagatedError() {
        SpectralIndex index =
                independent(List.of(new Flux(20, 4, 0.2), new Flux(50, 2, 0.3))).orElseThrow();
        assertThat(index.value()).isCloseTo(Math.log(0.5) / Math.log(2.5), within(1e-6));
        assertThat(index.error()).isCloseTo(Math.hypot(0.05, 0.15) / Math.log(2.5), within(1e-6));
    }

    @Test
    void aSteepSourceThatFadesIntoTheNoiseKeepsItsIndexAndAnHonestError() {
        Random random = new Random(1);
        int trials = 2000;
        double sum = 0;
        double pulls = 0;
        for (int trial = 0; trial < trials; trial++) {
            SpectralIndex index = independent(DoubleStream.of(23, 33, 41, 61, 94)
                            .mapToObj(ghz ->
                                    new Flux(ghz, 4 * Math.pow(ghz / 23, -2) + random.nextGaussian(0, 0.2), 0.2))
                            .toList())
                    .orElseThrow();
            sum += index.value();
            pulls += Math.pow((index.value() + 2) / index.error(), 2);
        }
        assertThat(sum / trials).isCloseTo(-2, within(0.03));
        assertThat(Math.sqrt(pulls / trials)).isCloseTo(1, within(0.06));
    }

    @Test
    void thereIsNoIndexWithoutTwoFrequenciesAtWhichTheSourceIsSeen() {
        Flux seen = new Flux(23, 4, 0.2);
        for (Flux other : List.of(
                seen,
                new Flux(33, 0.3, 0.2),
                new Flux(Double.NaN, 4, 0.2),
                new Flux(33, Double.NaN, Double.NaN),
                new Flux(24, 40, 0.2))) {
            assertThat(independent(List.of(seen, other))).as("with %s", other).isEmpty();
        }
    }

    @Test
    void correlatedErrorsPropagateWithTheirCovariance() {
        SpectralIndex index = SpectralIndex.fit(
                        List.of(new Flux(20, 4, 0.2), new Flux(Double.NaN, 1, 1), new Flux(50, 2, 0.3)),
                        (a, b) -> a + b == 2 ? 0.9 : 0)
                .orElseThrow();
        assertThat(index.value()).isCloseTo(Math.log(0.5) / Math.log(2.5), within(1e-6));
        assertThat(index.error())
                .isCloseTo(Math.sqrt(0.05 * 0.05 + 0.15 * 0.15 - 2 * 0.9 * 0.05 * 0.15) / Math.log(2.5), within(1e-6));
    }

    private static Optional<SpectralIndex> independent(List<Flux> fluxes) {
        return SpectralIndex.fit(fluxes, SpectralIndex.Correlation.NONE);
    }
}
