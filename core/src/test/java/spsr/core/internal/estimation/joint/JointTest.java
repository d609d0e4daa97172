package spsr.core.internal.estimation.joint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.detection.Search;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

@Tag("slow")
class JointTest {
    private final BandedSky sky = new BandedSky(190, 5);
    private final Recorder recorder = new Recorder();

    @Test
    void aNarrowBeamOnAnotherGridAndInAnotherUnitHalvesTheErrorOfAWideOne() throws IOException {
        sky.add(32, 5, 1e-6, 1, 20);
        sky.add(64, 2, 1e3, 1, 20);

        Joint.Solution solution = solve(FluxBound.NON_NEGATIVE);

        double[] wide = misses(0, solution.estimates().get(0));
        double[] narrow = misses(1, solution.estimates().get(1));
        assertThat(rms(wide)).isLessThan(0.75 * rms(misses(0, gls(0))));
        assertThat(rms(narrow)).isLessThan(1.01 * rms(misses(1, gls(1))));
        assertHonest(solution);
        double found = Matrices.dot(wide, narrow) / (wide.length * rms(wide) * rms(narrow));
        double stated = IntStream.range(0, wide.length)
                .mapToDouble(row -> solution.correlations().between(row, 0, 1))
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

        Joint.Solution solution = solve(FluxBound.NONE);

        for (int band = 0; band < sky.bands.size(); band++) {
            assertThat(rms(misses(band, solution.estimates().get(band))))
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

        Joint.Solution solution = solve(FluxBound.NON_NEGATIVE);

        assertHonest(solution);
        assertThat(recorder.warnings).isEmpty();
        assertThat(rms(misses(0, solution.estimates().getFirst()))).isLessThan(rms(misses(0, gls(0))));
    }

    @Test
    void bandsThatShareNoSkyGetTheFluxesOfGlsAndAWarning() throws IOException {
        sky.add(32, 5, 1, 1, 20).missing(at -> at.z() > 0);
        sky.add(32, 4, 1, 1, 20).missing(at -> at.z() < 0);

        Joint.Solution solution = solve(FluxBound.NON_NEGATIVE);

        assertThat(solution.estimates().get(1).fluxJy()).isEqualTo(gls(1).fluxJy());
        assertThat(recorder.warnings).anyMatch(warning -> warning.contains("2 separate groups"));
    }

    @Test
    void blankPlacesAverageToZeroOnlyWithoutTheBound() throws IOException {
        sky.add(32, 5, 1, 1, 0);
        sky.add(32, 3, 1, 1, 0);

        double[] signed = solve(FluxBound.NONE).estimates().getFirst().fluxJy();
        double[] bounded = solve(FluxBound.NON_NEGATIVE).estimates().getFirst().fluxJy();

        assertThat(Arrays.stream(signed).average().orElseThrow())
                .isCloseTo(0, within(3 * rms(signed) / Math.sqrt(signed.length)));
        assertThat(Arrays.stream(bounded).min().orElseThrow()).isZero();
        assertThat(rms(bounded)).isLessThan(0.8 * rms(signed));
    }

    @Test
    void aRunThatIsResumedAfterAnyRoundEqualsAnUnbrokenOne() throws IOException {
        BandedSky small = smallSky();
        Joint.Solution whole = small.joint(FluxBound.NON_NEGATIVE).solve(small.sightings(), recorder);
        assertThat(recorder.snapshots).hasSizeGreaterThan(1);

        for (int round = 1; round <= recorder.snapshots.size(); round++) {
            Recorder again = new Recorder(recorder.snapshots.get(round - 1));
            Joint.Solution resumed = small.joint(FluxBound.NON_NEGATIVE).solve(small.sightings(), again);

            assertThat(again.snapshots).hasSize(recorder.snapshots.size() - round);
            assertThat(resumed).usingRecursiveComparison().isEqualTo(whole);
        }
        Recorder other = new Recorder(recorder.snapshots.getFirst());
        small.joint(FluxBound.NONE).solve(small.sightings(), other);
        assertThat(other.warnings).singleElement().asString().contains("another problem");
    }

    @Test
    void theStoredCheckpointStillOpens() throws IOException {
        BandedSky small = smallSky();
        Recorder again;
        try (InputStream stored = JointTest.class.getResourceAsStream("joint-2.checkpoint")) {
            again = new Recorder(stored.readAllBytes());
        }

        Estimate resumed = small.joint(FluxBound.NON_NEGATIVE)
                .estimate(small.sightings(), again)
                .getFirst();

        Estimate whole = small.joint(FluxBound.NON_NEGATIVE)
                .estimate(small.sightings(), recorder)
                .getFirst();
        assertThat(again.warnings).isEmpty();
        assertThat(again.snapshots).hasSize(resumed.history().size() - 1);
        assertThat(resumed.fluxJy()).containsExactly(whole.fluxJy(), within(0.2 * rms(whole.errorJy())));
    }

    @Test
    void aSweepFindsTheSourcesThatAreNotListedAndNothingElse() {
        sky.add(64, 5, 1, 1, 6);
        sky.add(64, 2, 1, 1, 6);
        List<Direction> listed = sky.places.subList(60, sky.places.size());
        List<Sighting> sightings =
                sky.bands.stream().map(band -> band.sighting(listed)).toList();

        Sweep sweep = sky.joint(FluxBound.NON_NEGATIVE)
                .search(sightings, new double[] {30, 90}, new Search(5, false), recorder)
                .getFirst();

        DirectionIndex hidden = new DirectionIndex(sky.places.subList(0, 60));
        assertThat(sweep.fresh())
                .hasSizeBetween(55, 60)
                .allMatch(found -> hidden.within(found.peak().centre(), Math.toRadians(1)).length == 1);
        assertThat(sweep.known().values()).allMatch(found -> found.peak().snr() > 5);
    }

    private static BandedSky smallSky() {
        BandedSky small = new BandedSky(23, 1);
        small.add(8, 25, 1, 1, 500);
        small.add(8, 18, 1, 1, 500).missing(at -> at.z() > 0.9);
        return small;
    }

    private Joint.Solution solve(FluxBound bound) throws IOException {
        return sky.joint(bound).solve(sky.sightings(), recorder);
    }

    private Estimate gls(int band) {
        return gls(band, FluxBound.NON_NEGATIVE);
    }

    private Estimate gls(int band, FluxBound bound) {
        Sighting seen = sky.bands.get(band).sighting(sky.places);
        return new Gls(seen.sky().grid(), 2 * seen.sky().grid().nside(), bound)
                .estimate(seen.sky(), seen.beams(), Monitor.NONE);
    }

    private void assertHonest(Joint.Solution solution) {
        for (int band = 0; band < sky.bands.size(); band++) {
            Estimate estimate = solution.estimates().get(band);
            double[] pulls = misses(band, estimate);
            Arrays.setAll(pulls, i -> pulls[i] / estimate.errorJy()[i]);
            assertThat(rms(pulls)).as("band %d", band).isBetween(0.85, 1.15);
            assertThat(Arrays.stream(pulls).map(Math::abs).max().orElseThrow()).isLessThan(4.5);
        }
    }

    private double[] misses(int band, Estimate estimate) {
        int[] rows = sky.bands.get(band).sighting(sky.places).rows();
        return IntStream.range(0, rows.length)
                .mapToDouble(i -> estimate.fluxJy()[i] - sky.bands.get(band).fluxJy()[rows[i]])
                .toArray();
    }

    private static double rms(double[] values) {
        return Math.sqrt(Matrices.dot(values, values) / values.length);
    }

    private static final class Recorder implements Monitor {
        final List<String> warnings = new ArrayList<>();
        final List<byte[]> snapshots = new ArrayList<>();
        private final List<Checkpoint> stored = new ArrayList<>();

        Recorder() {}

        Recorder(byte[] checkpoint) {
            stored.add(() -> new ByteArrayInputStream(checkpoint));
        }

        @Override
        public void warning(String warning) {
            warnings.add(warning);
        }

        @Override
        public void iteration(Progress progress, Snapshot state) throws IOException {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            state.writeTo(out);
            snapshots.add(out.toByteArray());
        }

        @Override
        public List<Checkpoint> checkpoints() {
            return stored;
        }
    }
}
