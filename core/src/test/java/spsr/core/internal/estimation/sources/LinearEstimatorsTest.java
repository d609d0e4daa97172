package spsr.core.internal.estimation.sources;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.Monitor;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.testing.Estimates;
import spsr.core.testing.TestSky;

class LinearEstimatorsTest {
    private static final Direction SOMEWHERE = Direction.ofDegrees(40, 25);

    @Retention(RetentionPolicy.RUNTIME)
    @ParameterizedTest
    @ValueSource(strings = {"fit-c", "fit-l", "gls"})
    private @interface EachMethod {}

    @EachMethod
    void blendedSourcesOnAFlatSkyComeBackExactly(String method) throws IOException {
        TestSky sky = new TestSky(32, 3, 1).plus(_ -> 2725);
        sky.source(SOMEWHERE, 30).source(SOMEWHERE.offset(sky.fwhm / 2, 0), 4).source(new Direction(0, 0, 1), 7);

        assertThat(run(method, sky).fluxJy()).containsExactly(new double[] {30, 4, 7}, within(2e-3));
    }

    @Test
    void aPlaneTakesUpAGradientThatAConstantLeavesInTheFluxes() throws IOException {
        TestSky sky = new TestSky(64, 3, 1).plus(at -> 50 * at.dot(SOMEWHERE.east()));
        sky.source(SOMEWHERE.offset(-sky.fwhm, 0), 10).source(SOMEWHERE.offset(sky.fwhm, 0), 10);

        assertThat(run("fit-l", sky).fluxJy()).containsExactly(new double[] {10, 10}, within(1e-3));
        assertThat(run("fit-c", sky).fluxJy()[1]).isGreaterThan(11);
    }

    /** Clipping would leave the bright source at 50. */
    @EachMethod
    void aFluxHeldAtZeroLeavesItsNeighbourToExplainTheMapAlone(String method) throws IOException {
        TestSky sky = new TestSky(64, 4, 2).noise(_ -> 0.3).source(SOMEWHERE, 50);
        sky.source(SOMEWHERE.offset(sky.fwhm / 3, 0), -10);

        double[] flux = Estimates.of(sky.band(), Map.of("method", method, "fitShapes", "false"), Monitor.NONE)
                .fluxJy();

        // Two Gaussians a third of a FWHM apart overlap by 2^(−2/9) = 0.857.
        assertThat(flux[0]).isCloseTo(50 - 10 * 0.857, within(0.7));
        assertThat(flux[1]).isZero();
    }

    @EachMethod
    void errorBarsFollowNoiseThatVariesAHundredfoldAndABrighterSky(String method) throws IOException {
        TestSky sky = new TestSky(128, 2.5, 3)
                .diffuse(at -> at.z() > 0.4 ? 30 : 3)
                .noise(at -> at.z() < -0.3 ? 10 : 1)
                .sources(700, 100);
        Arrays.stream(sky.grid.disc(new Direction(0, 0, 1), Math.acos(0.35))).forEach(sky.extended::set);

        Estimate estimate = run(method, sky);

        Predicate<Direction> bright = at -> at.z() > 0.45;
        Predicate<Direction> noisy = at -> at.z() < -0.35;
        Predicate<Direction> quiet = at -> at.z() > -0.25 && at.z() < 0.3;
        assertThat(pull(sky, estimate, bright)).isBetween(0.8, 1.25);
        assertThat(pull(sky, estimate, noisy)).isBetween(0.8, 1.25);
        assertThat(pull(sky, estimate, quiet)).isBetween(0.8, 1.25);
        double quietError = rms(sky, quiet, i -> estimate.errorJy()[i]);
        assertThat(rms(sky, bright, i -> estimate.errorJy()[i])).isGreaterThan(2 * quietError);
        assertThat(rms(sky, noisy, i -> estimate.errorJy()[i])).isGreaterThan(2 * quietError);
    }

    @EachMethod
    void errorBarsGrowAsMuchAsTheErrorsOfCloseBlendsDo(String method) throws IOException {
        TestSky sky = new TestSky(128, 3, 4).diffuse(_ -> 1).noise(_ -> 1).sources(300, 100);
        IntStream.range(0, 300)
                .mapToObj(sky.places::get)
                .filter(at -> at.z() > 0)
                .toList()
                .forEach(at -> sky.source(at.offset(sky.fwhm / 4, 0), 100));

        Estimate estimate = run(method, sky);

        assertThat(pull(sky, estimate, at -> at.z() > 0)).isBetween(0.8, 1.25);
        assertThat(rms(sky, at -> at.z() > 0, i -> estimate.errorJy()[i]))
                .isGreaterThan(1.5 * rms(sky, at -> at.z() < 0, i -> estimate.errorJy()[i]));
    }

    @EachMethod
    void holesAndScatteredMissingPixelsLeaveTheErrorBarsRight(String method) throws IOException {
        TestSky sky = new TestSky(64, 2.5, 5)
                .diffuse(_ -> 10)
                .noise(_ -> 1)
                .missing(at ->
                        Math.sin(9 * at.x()) * Math.sin(9 * at.y()) > 0.6 || at.z() < -0.7 || at.hashCode() % 20 == 0)
                .sources(250, 100);

        Estimate estimate = run(method, sky);

        assertThat(estimate.stopReason()).isEqualTo("solved");
        assertThat(pull(sky, estimate, _ -> true)).isBetween(0.8, 1.25);
    }

    @Test
    void glsGainsFromKnowingWhichPixelsAreNoisy() throws IOException {
        TestSky sky = new TestSky(64, 3, 6)
                .diffuse(_ -> 1)
                .noise(at -> at.hashCode() % 3 == 0 ? 10 : 1)
                .sources(200, 50);
        double[] weighted = run("gls", sky).fluxJy();
        Arrays.fill(sky.sigma, 6);
        double[] even = run("gls", sky).fluxJy();

        assertThat(rms(sky, _ -> true, i -> weighted[i] - 50)).isLessThan(0.4 * rms(sky, _ -> true, i -> even[i] - 50));
    }

    @EachMethod
    void aCrowdThatCoversTheSkyIsFittedInSmallPieces(String method) throws IOException {
        TestSky sky = new TestSky(64, 2, 7).diffuse(_ -> 1).noise(_ -> 1).sources(3000, 50);

        Estimate estimate = run(method, sky);

        if (method.equals("gls")) {
            assertThat(estimate.stopReason()).isEqualTo("solved");
            assertThat((int) estimate.details().get("rounds")).isLessThan(6);
        } else {
            assertThat((int) estimate.details().get("largestFit")).isBetween(2, 150);
        }
        assertThat(pull(sky, estimate, _ -> true)).isBetween(0.8, 1.25);
        assertThat(Arrays.stream(estimate.fluxJy()).average().orElseThrow()).isCloseTo(50, within(0.2));
    }

    @EachMethod
    void aBeamFarNarrowerThanAPixelIsFitted(String method) throws IOException {
        TestSky sky = new TestSky(64, 0.1, 8).diffuse(_ -> 1).noise(_ -> 1).spacedSources(4, 100);

        Estimate estimate = run(method, sky);

        assertThat(rms(sky, _ -> true, i -> estimate.fluxJy()[i] - 100)).isLessThan(2);
        assertThat(pull(sky, estimate, _ -> true)).isBetween(0.8, 1.25);
    }

    @EachMethod
    void theSmallestAndEmptiestSkiesGiveFiniteAnswers(String method) throws IOException {
        for (TestSky sky : new TestSky[] {
            new TestSky(1, 0.5, 1).noise(_ -> 1).sources(20, 5),
            new TestSky(3, 1, 1).sources(2, 0),
            new TestSky(16, 2, 1).missing(at -> at.angleTo(SOMEWHERE) > 0.05).source(SOMEWHERE, 1)
        }) {
            Estimate estimate = run(method, sky);

            assertThat(Arrays.stream(estimate.fluxJy())).allMatch(flux -> flux >= 0 && Double.isFinite(flux));
            assertThat(Arrays.stream(estimate.errorJy())).allMatch(error -> error > 0 && Double.isFinite(error));
        }
    }

    @EachMethod
    void aCancelledRunStops(String method) {
        TestSky sky = new TestSky(16, 2, 1).noise(_ -> 1).sources(5, 5);
        Monitor cancelled = new Monitor() {
            @Override
            public boolean cancelled() {
                return true;
            }
        };

        assertThatThrownBy(() -> Estimates.of(sky.band(), Map.of("method", method), cancelled))
                .isInstanceOf(CancellationException.class);
    }

    @EachMethod
    void errorBarsHoldWhereTheNoiseChangesFromPixelToPixel(String method) throws IOException {
        Random random = new Random(1);
        TestSky sky = new TestSky(64, 3, 9)
                .diffuse(_ -> 1)
                .noise(_ -> Math.pow(10, random.nextDouble(-0.5, 1)))
                .sources(250, 50);

        assertThat(pull(sky, run(method, sky), _ -> true)).isBetween(0.8, 1.25);
    }

    private static Estimate run(String method, TestSky sky) throws IOException {
        return Estimates.of(sky.band(), Map.of("method", method), Monitor.NONE);
    }

    private static double pull(TestSky sky, Estimate estimate, Predicate<Direction> where) {
        return rms(sky, where, i -> (estimate.fluxJy()[i] - sky.fluxes.get(i)) / estimate.errorJy()[i]);
    }

    private static double rms(TestSky sky, Predicate<Direction> where, IntToDoubleFunction value) {
        return Math.sqrt(IntStream.range(0, sky.places.size())
                .filter(i -> where.test(sky.places.get(i)))
                .mapToDouble(i -> Math.pow(value.applyAsDouble(i), 2))
                .average()
                .orElseThrow());
    }
}
