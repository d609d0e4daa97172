package spsr.core.internal.estimation.solver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.testing.Oracles;

@Tag("slow")
class SolverTest {
    private final SmallSky small = SmallSky.of(16);
    private final Observation sky = small.sky();

    @Test
    void itStopsByItselfWithTheConstraintMetAndTheTruthWithinItsErrors() throws IOException {
        Estimate estimate = small.solve(Map.of());
        assertThat(estimate.stopReason()).isEqualTo("converged");
        assertThat(estimate.history().getLast().residualRatio()).isCloseTo(1, within(0.005));
        assertWithinErrors(estimate, 3);
        assertThat(Arrays.stream(estimate.errorJy())).allMatch(error -> error < 0.2);
    }

    /** Evenly spaced, they need few harmonic coefficients, so the diffuse sky holds them cheaply. */
    @Test
    void veryBrightSourcesInTheMaskGetTheirWholeFlux() throws IOException {
        List<Direction> places = IntStream.range(0, 6)
                .mapToObj(i -> Direction.ofDegrees(60.0 * i, 0))
                .toList();
        Estimate estimate = withOnly(places, 200).solve(Map.of());
        assertThat(estimate.stopReason()).isEqualTo("converged");
        assertThat(Arrays.stream(estimate.fluxJy())).allMatch(flux -> Math.abs(flux - 200) < 1);
    }

    @Test
    void theErrorOfASourceOnAnExtendedOneIsOfTheSizeOfTheHarmDone() throws IOException {
        List<Direction> places = IntStream.range(0, 6)
                .mapToObj(i -> Direction.ofDegrees(47.0 * i + 3 * i * i, 4 - 1.7 * i))
                .toList();
        SmallSky bright = withOnly(places, 200);
        Observation fine = bright.sky();
        Response wide = BeamResponse.gaussian(
                fine.grid(), 2 * fine.response().fwhm(), 100 * fine.grid().pixelAreaSr());
        new SourceBeams(places.stream()
                        .map(place -> wide.column(place.offset(0.06, 0)))
                        .toList())
                .apply(bright.truthJy(), 1, fine.map());
        Estimate estimate = bright.solve(Map.of());
        for (int i = 0; i < places.size(); i++) {
            double harm = Math.abs(estimate.fluxJy()[i] - 200);
            assertThat(estimate.errorJy()[i]).isBetween(harm / 2, harm * 2);
        }
    }

    private static SmallSky withOnly(List<Direction> places, double fluxJy) {
        SmallSky usual = SmallSky.of(32);
        usual.beams().apply(usual.truthJy(), -1, usual.sky().map());
        SourceBeams beams = new SourceBeams(
                places.stream().map(usual.sky().response()::column).toList());
        double[] truthJy = places.stream().mapToDouble(_ -> fluxJy).toArray();
        beams.apply(truthJy, 1, usual.sky().map());
        return new SmallSky(usual.sky(), beams, truthJy);
    }

    @ParameterizedTest
    @CsvSource({"false, 32, 300, 1000, 0.12", "true, 16, 60, 3000, 0"})
    void withoutTheBoundBlankPlacesHaveNoFluxOnAverage(
            boolean published, int nside, int count, String iterations, String tolerance) throws IOException {
        SmallSky usual = SmallSky.of(nside);
        Observation blank = usual.sky();
        usual.beams().apply(usual.truthJy(), -1, blank.map());
        SourceBeams places = new SourceBeams(IntStream.range(0, count)
                .mapToObj(i -> Direction.ofDegrees(
                        137.508 * Math.floorDiv(i, 2),
                        (i % 2 == 0 ? 1 : -1) * Math.toDegrees(Math.asin(0.3 + 0.7 * i / count))))
                .map(blank.response()::column)
                .toList());

        Estimate estimate = new SmallSky(blank, places, new double[count])
                .solve(Map.of(
                        "method",
                        published ? "spsr-paper" : "spsr",
                        "maxIterations",
                        iterations,
                        "tolerance",
                        tolerance,
                        "allowNegative",
                        "true"));

        double[] pulls = new double[count];
        Arrays.setAll(pulls, i -> estimate.fluxJy()[i] / estimate.errorJy()[i]);
        assertThat(Arrays.stream(pulls).sum() / Math.sqrt(count)).isCloseTo(0, within(2.0));
        assertThat(Arrays.stream(pulls).filter(pull -> pull < 0).count()).isBetween(count / 3L, 2L * count / 3);
    }

    /** Beams a tenth of their width apart correlate by 0.986, which makes each error six times a lone one's. */
    @Test
    void withoutTheBoundTwoCloseBlankPlacesMayTradeAnyFlux() throws IOException {
        Direction place = Direction.ofDegrees(50, -50);
        SourceBeams three =
                new SourceBeams(Stream.of(Direction.ofDegrees(230, 50), place, place.offset(0.1 * sky.beamWidth(), 0))
                        .map(sky.response()::column)
                        .toList());
        small.beams().apply(small.truthJy(), -1, sky.map());

        double[] errorJy = new SmallSky(sky, three, new double[3])
                .solve(Map.of("maxIterations", "100", "tolerance", "0", "allowNegative", "true"))
                .errorJy();

        assertThat(errorJy[1] / errorJy[0]).isBetween(3.0, 12.0);
    }

    @Test
    void aRunCutShortSaysWhichFluxesHadNotSettled() throws IOException {
        assertThat(small.solve(Map.of()).amplitudes().unsettled().isEmpty()).isTrue();
        assertThat(small.solve(Map.of("maxIterations", "5"))
                        .amplitudes()
                        .unsettled()
                        .cardinality())
                .isEqualTo(12);

        // The published algorithm starts from 0, and its brightest flux is still far from the truth.
        Estimate early = small.solve(Map.of("method", "spsr-paper", "maxIterations", "18"));
        assertThat(early.amplitudes().unsettled().get(11)).isTrue();
    }

    @Test
    void aToleranceOfZeroRunsEveryIteration() throws IOException {
        Estimate estimate = small.solve(Map.of("tolerance", "0", "maxIterations", "333"));
        assertThat(estimate.history()).hasSize(333);
        assertThat(estimate.stopReason()).isEqualTo("maxIterations");
    }

    @Test
    void bothSolversApproachOneSolution() throws IOException {
        Map<String, String> options = Map.of("tolerance", "0", "maxIterations", "1500");
        Estimate fast = small.solve(options);
        Estimate published = small.solve(Map.of("method", "spsr-paper"));
        assertThat(published.history()).hasSize(9750);
        assertThat(published.fluxJy()).containsExactly(fast.fluxJy(), within(0.05 * fast.errorJy()[0]));
        assertThat(published.errorJy()).containsExactly(fast.errorJy(), within(0.05 * fast.errorJy()[0]));
        assertThat(published.history().getLast().l1Norm())
                .isCloseTo(fast.history().getLast().l1Norm(), withinPercentage(0.01));
    }

    /** The bounds are scipy's chi2.ppf for 3,072 degrees of freedom. */
    @ParameterizedTest
    @CsvSource({"95, 3, 3202.06", "5, 3, 2944.22", "50, 1, 3071.33", "95, 5, 3202.06"})
    void theComponentsLeaveAResidualOnTheBound(String percentile, String scales, double bound) throws IOException {
        Estimate estimate = small.solve(Map.of(
                "components", "true",
                "epsilonPercentile", percentile,
                "waveletScales", scales,
                "tolerance", "0",
                "maxIterations", "400"));
        double[] left = sky.map().clone();
        small.beams().apply(estimate.fluxJy(), -1, left);
        Estimate.Components parts = estimate.components();
        double chi2 = IntStream.range(0, left.length)
                .mapToDouble(p -> Math.pow((left[p] - parts.diffuse()[p] - parts.extended()[p]) / sky.sigma()[p], 2))
                .sum();
        assertThat(chi2).isCloseTo(bound, withinPercentage(0.2));
        assertThat(IntStream.range(0, left.length).filter(p -> parts.extended()[p] != 0))
                .isNotEmpty()
                .allMatch(sky.extended()::get);
    }

    @Test
    void dearerWaveletsTakeLess() throws IOException {
        assertThat(extendedTotal("betaOverGamma", "3")).isLessThan(0.5 * extendedTotal("betaOverGamma", "0.5"));
        assertThat(extendedTotal("waveletScales", "0")).isZero();
    }

    @Test
    void missingPixelsSpoilNothing() throws IOException {
        double[] holed = sky.map().clone();
        Arrays.stream(sky.grid().disc(Direction.ofDegrees(40, 10), 0.25)).forEach(p -> holed[p] = Double.NaN);
        IntStream.range(0, holed.length / 37).forEach(i -> holed[37 * i] = Double.NaN);
        assertWithinErrors(solve(holed, sky.extended(), sky.response(), Map.of()), 3);
    }

    @Test
    void sourcesOnANoiselessBlankSkyComeBackExactly() throws IOException {
        double[] map = new double[sky.map().length];
        small.beams().apply(small.truthJy(), 1, map);
        Estimate estimate = solve(map, sky.extended(), sky.response(), Map.of());
        assertThat(estimate.stopReason()).isEqualTo("converged");
        assertThat(estimate.fluxJy()).containsExactly(small.truthJy(), within(1e-3));
    }

    /** The false spectrum makes the fluxes' steps many times too long. */
    @Test
    void stepsThatWouldDivergeAreTamed() throws IOException {
        Response misleading = new Response() {
            @Override
            public double fwhm() {
                return sky.response().fwhm();
            }

            @Override
            public double[] transfer(int lmax) {
                return IntStream.rangeClosed(0, lmax)
                        .mapToDouble(l -> l == 5 ? 1 : 0)
                        .toArray();
            }

            @Override
            public SourceBeams.Column column(Direction centre) {
                return sky.response().column(centre);
            }
        };
        Map<String, String> options = Map.of("tolerance", "0", "maxIterations", "600");
        Estimate tamed = solve(sky.map(), sky.extended(), misleading, options);
        assertThat((int) tamed.details().get("backOffs")).isPositive();
        assertThat(tamed.fluxJy()).containsExactly(small.solve(options).fluxJy(), within(0.02));
    }

    @ParameterizedTest
    @ValueSource(strings = {"spsr", "spsr-paper"})
    void aBlankMapOrAnOddMaskGivesFiniteResults(String method) throws IOException {
        Map<String, String> options = Map.of("method", method, "maxIterations", "200");
        BitSet all = new BitSet();
        all.set(0, sky.map().length);
        Estimate blank = solve(new double[sky.map().length], sky.extended(), sky.response(), options);
        assertThat(blank.fluxJy()).containsOnly(0);
        for (Estimate estimate : List.of(
                blank,
                solve(sky.map(), all, sky.response(), options),
                solve(sky.map(), new BitSet(), sky.response(), options))) {
            assertThat(Arrays.stream(estimate.fluxJy())).allMatch(flux -> flux >= 0 && flux < 20);
            assertThat(Arrays.stream(estimate.errorJy())).allMatch(error -> error > 0 && Double.isFinite(error));
        }
    }

    @Test
    void threadsChangeNothingAndNarrowerVectorsNextToNothing() {
        double[] expected = inAnotherJvm("-XX:ActiveProcessorCount=1");
        assertThat(expected).hasSize(24);
        assertThat(inAnotherJvm("-XX:ActiveProcessorCount=5")).isEqualTo(expected);
        assertThat(inAnotherJvm("-XX:MaxVectorSize=32")).containsExactly(expected, within(1e-6));
        assertThat(inAnotherJvm("-XX:MaxVectorSize=16")).containsExactly(expected, within(1e-6));
    }

    @Test
    void inSinglePrecisionThreadsChangeNothingAndRoundingLittle() {
        double[] exact = inAnotherJvm("-Dspsr.singlePrecision=false");
        double[] single = inAnotherJvm("-Dspsr.singlePrecision=true", "-XX:ActiveProcessorCount=1");
        assertThat(inAnotherJvm("-Dspsr.singlePrecision=true", "-XX:ActiveProcessorCount=5"))
                .isEqualTo(single);
        assertThat(single).isNotEqualTo(exact).containsExactly(exact, within(1e-4));
        for (String width : List.of("-XX:MaxVectorSize=32", "-XX:MaxVectorSize=16")) {
            assertThat(inAnotherJvm("-Dspsr.singlePrecision=true", width)).containsExactly(exact, within(1e-4));
        }
    }

    private static double[] inAnotherJvm(String... flags) {
        Path java = Path.of(System.getProperty("java.home"), "bin", "java");
        String classes = System.getProperty("java.class.path");
        return Oracles.run(Stream.of(
                                List.of(java, "--add-modules=jdk.incubator.vector"),
                                List.of(flags),
                                List.of("-cp", classes, SmallSky.class.getName()))
                        .flatMap(List::stream)
                        .toArray())
                .lines()
                .mapToDouble(Double::parseDouble)
                .toArray();
    }

    private double extendedTotal(String option, String value) throws IOException {
        Estimate estimate = small.solve(Map.of("components", "true", option, value));
        return Arrays.stream(estimate.components().extended()).map(Math::abs).sum();
    }

    private Estimate solve(double[] map, BitSet mask, Response response, Map<String, String> options)
            throws IOException {
        Observation changed = new Observation(sky.grid(), map, sky.sigma(), true, mask, response);
        return new SmallSky(changed, small.beams(), small.truthJy()).solve(options);
    }

    private void assertWithinErrors(Estimate estimate, double errors) {
        for (int i = 0; i < small.truthJy().length; i++) {
            assertThat(estimate.fluxJy()[i]).isCloseTo(small.truthJy()[i], within(errors * estimate.errorJy()[i]));
        }
    }
}
