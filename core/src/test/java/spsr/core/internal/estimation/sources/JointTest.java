package spsr.core.internal.estimation.sources;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.detection.Detection;
import spsr.core.internal.estimation.detection.Detector;
import spsr.core.internal.estimation.detection.Search;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.testing.Estimates;
import spsr.core.testing.Recorder;

@Tag("slow")
class JointTest {
    private final BandedSky sky = new BandedSky(190, 5);
    private final Recorder recorder = new Recorder();

    @Test
    void aNarrowBeamOnAnotherGridAndInAnotherUnitHalvesTheErrorOfAWideOne() throws IOException {
        sky.add(32, 5, 1e-6, 1, 20);
        sky.add(64, 2, 1e3, 1, 20);

        List<Estimate> solution = solve(FluxBound.NON_NEGATIVE);

        double[] wide = misses(0, solution.get(0));
        double[] narrow = misses(1, solution.get(1));
        assertThat(rms(wide)).isLessThan(0.75 * rms(misses(0, gls(0))));
        assertThat(rms(narrow)).isLessThan(1.01 * rms(misses(1, gls(1))));
        assertHonest(solution);
        double found = Matrices.dot(wide, narrow) / (wide.length * rms(wide) * rms(narrow));
        double stated = Arrays.stream(
                        solution.getFirst().amplitudes().correlations().get(1))
                .average()
                .orElseThrow();
        assertThat(found).isGreaterThan(0.5).isCloseTo(stated, within(0.1));
        assertThat(recorder.warnings).isEmpty();
    }

    @Test
    void nothingIsLostToEqualBeamsToABandOfNoiseOrToOneMapGivenTwice() throws IOException {
        sky.bands.add(sky.add(32, 5, 1, 1, 20));
        sky.add(32, 5, 1, 1, 20);
        sky.add(32, 4, 1, 0, 0);

        List<Estimate> solution = solve(FluxBound.NONE);

        for (int band = 0; band < sky.bands.size(); band++) {
            assertThat(rms(misses(band, solution.get(band))))
                    .as("band %d", band)
                    .isLessThan(1.03 * rms(misses(band, gls(band, FluxBound.NONE))));
        }
        assertHonest(solution);
    }

    @Test
    void bandsMayCoverDifferentPartsOfTheSky() throws IOException {
        sky.add(32, 5, 1, 1, 200).missing(at -> at.x() > 0.5);
        DirectionIndex holes = new DirectionIndex(sky.places.subList(0, 30));
        sky.add(64, 2, 1, 1, 200).missing(at -> at.y() < -0.3 || holes.within(at, Math.toRadians(1.9)).length > 0);

        List<Estimate> solution = solve(FluxBound.NON_NEGATIVE);

        assertHonest(solution);
        assertThat(recorder.warnings).isEmpty();
        assertThat(rms(misses(0, solution.getFirst()))).isLessThan(rms(misses(0, gls(0))));
    }

    @Test
    void bandsThatShareNoSkyGetTheFluxesOfGlsAndAWarning() throws IOException {
        sky.add(32, 5, 1, 1, 20).missing(at -> at.z() > 0);
        sky.add(32, 4, 1, 1, 20).missing(at -> at.z() < 0);

        List<Estimate> solution = solve(FluxBound.NON_NEGATIVE);

        Estimate alone = gls(1);
        double[] apart = new double[alone.fluxJy().length];
        Arrays.setAll(apart, i -> (solution.get(1).fluxJy()[i] - alone.fluxJy()[i]) / alone.errorJy()[i]);
        assertThat(rms(apart)).isLessThan(FitSettings.TOLERANCE);
        assertThat(recorder.warnings).anyMatch(warning -> warning.contains("2 separate groups"));
    }

    @Test
    void blankPlacesAverageToZeroOnlyWithoutTheBound() throws IOException {
        sky.add(32, 5, 1, 1, 0);
        sky.add(32, 3, 1, 1, 0);

        double[] signed = solve(FluxBound.NONE).getFirst().fluxJy();
        double[] bounded = solve(FluxBound.NON_NEGATIVE).getFirst().fluxJy();

        assertThat(Arrays.stream(signed).average().orElseThrow())
                .isCloseTo(0, within(3 * rms(signed) / Math.sqrt(signed.length)));
        assertThat(Arrays.stream(bounded).min().orElseThrow()).isZero();
        assertThat(rms(bounded)).isLessThan(0.8 * rms(signed));
    }

    @Test
    void aRunThatIsResumedAfterAnyRoundEqualsAnUnbrokenOne() throws IOException {
        BandedSky small = smallSky();
        List<Estimate> whole = small.solve(FluxBound.NON_NEGATIVE, recorder);
        assertThat(recorder.saved).hasSizeGreaterThan(1);

        for (int round = 1; round <= recorder.saved.size(); round++) {
            Recorder again = Recorder.offering(recorder.saved.get(round - 1));
            List<Estimate> resumed = small.solve(FluxBound.NON_NEGATIVE, again);

            assertThat(again.saved).hasSize(recorder.saved.size() - round);
            assertSame(resumed, whole);
        }
        Recorder other = Recorder.offering(recorder.saved.getFirst());
        small.solve(FluxBound.NONE, other);
        assertThat(other.warnings).singleElement().asString().contains("another problem");
    }

    @Test
    void theStoredCheckpointOfAnEarlierSolverIsPassedOverAndItsWorkDoneAgain() throws IOException {
        BandedSky small = smallSky();
        Recorder again = new Recorder(() -> JointTest.class.getResourceAsStream("joint-2.checkpoint"));

        List<Estimate> resumed = small.solve(FluxBound.NON_NEGATIVE, again);

        assertThat(again.warnings).singleElement().asString().contains("passed over", "the start");
        assertSame(resumed, small.solve(FluxBound.NON_NEGATIVE, recorder));
    }

    @Test
    void aSearchFindsTheSourcesThatAreNotListedAndNothingElse() {
        sky.add(64, 5, 1, 1, 6);
        sky.add(64, 2, 1, 1, 6);
        List<BandSources> bands = sky.seeing(sky.places.subList(60, sky.places.size()));
        SkyMaps.Layout layout = sky.joint(FluxBound.NONE)
                .layout(bands.stream().map(BandSources::sky).toList());

        // This sky has a peak of 4.8σ without any source.
        List<Detection> found =
                new Detector(bands, layout, List.of(new double[] {1, 1}), new Search(5.5, false)).detect(recorder);

        DirectionIndex hidden = new DirectionIndex(sky.places.subList(0, 60));
        assertThat(found)
                .filteredOn(one -> one.row() < 0)
                .hasSizeBetween(55, 60)
                .allMatch(one -> hidden.within(one.galactic(), Math.toRadians(1)).length == 1);
        assertThat(found).filteredOn(one -> one.row() >= 0).hasSize(240).allMatch(one -> one.snr() > 5);
    }

    private static BandedSky smallSky() {
        BandedSky small = new BandedSky(23, 1);
        small.add(8, 25, 1, 1, 500);
        small.add(8, 18, 1, 1, 500).missing(at -> at.z() > 0.9);
        return small;
    }

    private List<Estimate> solve(FluxBound bound) throws IOException {
        return sky.solve(bound, recorder);
    }

    private Estimate gls(int band) throws IOException {
        return gls(band, FluxBound.NON_NEGATIVE);
    }

    private Estimate gls(int band, FluxBound bound) throws IOException {
        return Estimates.of(
                sky.bands.get(band).seeing(sky.places),
                Map.of("method", "gls", "allowNegative", Boolean.toString(bound == FluxBound.NONE)),
                Monitor.NONE);
    }

    private static void assertSame(List<Estimate> found, List<Estimate> expected) {
        assertThat(found)
                .usingRecursiveComparison()
                .withEqualsForType(Double::equals, Double.class)
                .ignoringFields("draws")
                .isEqualTo(expected);
    }

    private void assertHonest(List<Estimate> solution) {
        for (int band = 0; band < sky.bands.size(); band++) {
            Estimate estimate = solution.get(band);
            double[] pulls = misses(band, estimate);
            Arrays.setAll(pulls, i -> pulls[i] / estimate.errorJy()[i]);
            assertThat(rms(pulls)).as("band %d", band).isBetween(0.85, 1.15);
            assertThat(Arrays.stream(pulls).map(Math::abs).max().orElseThrow()).isLessThan(4.5);
        }
    }

    private double[] misses(int band, Estimate estimate) {
        int[] rows = sky.bands.get(band).seeing(sky.places).rows();
        return IntStream.range(0, rows.length)
                .mapToDouble(i -> estimate.fluxJy()[i] - sky.bands.get(band).fluxJy()[rows[i]])
                .toArray();
    }

    private static double rms(double[] values) {
        return Math.sqrt(Matrices.dot(values, values) / values.length);
    }
}
