package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.Monitor;
import spsr.core.Setup;
import spsr.core.Spsr;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.testing.Recorder;

/** Sources of 5 Jy, one of which has a neighbour of 300 Jy that the catalogue lacks. It would add 25 Jy to that one. */
class UnlistedSourcesTest {
    private static final double FWHM = Math.toRadians(Planted.FWHM_ARCMIN / 60);

    @TempDir
    Path folder;

    private static Direction unlisted(Planted sky) {
        return sky.places.get(5).offset(1.35 * FWHM, 0);
    }

    private static Planted painted(Planted sky) {
        sky.spaced(1).forEach(place -> sky.source(place, place, 5, 0));
        return sky.paint(unlisted(sky), 300, Planted.FWHM_ARCMIN, Planted.FWHM_ARCMIN);
    }

    @ParameterizedTest
    @ValueSource(strings = {"method=", "fitShapes=false", "refinePositions=true"})
    void itsNeighbourHasItsOwnFluxAndItStaysInBothMaps(String option) throws IOException {
        Planted sky = painted(new Planted(folder));

        Planted.Run run = sky.run(option);

        assertThat(run.column("flux_jy")).hasSize(12);
        assertThat(run.column("flux_jy")[5]).isCloseTo(5, withinPercentage(15));
        assertThat(run.cells("flags")).allMatch(String::isEmpty);
        assertThat(Math.abs(sky.pulls(run)[5])).isLessThan(3);
        assertThat(run.summary().at("/solver/unlistedSources").asInt()).isOne();
        int peak = Planted.GRID.pixel(unlisted(sky));
        assertThat(run.map("cleaned.fits")[peak]).isCloseTo(sky.map[peak], withinPercentage(1));
        assertThat(run.map("filled.fits")[peak]).isCloseTo(sky.map[peak], withinPercentage(1));
    }

    @Test
    void aRowThatMissesItsSourceIsFlagged() throws IOException {
        Planted sky = new Planted(folder);
        sky.spaced(1).forEach(place -> sky.source(place, place, 20, 0));
        sky.listed.set(5, unlisted(sky));

        Planted.Run run = sky.run("method=");

        assertThat(run.summary().at("/solver/unlistedSources").asInt()).isOne();
        assertThat(run.cells("flags").get(5)).contains("poorFit");
        assertThat(run.cells("flags")).filteredOn(flags -> !flags.isEmpty()).hasSize(1);
    }

    @Test
    void itIsPartOfTheDiffuseSky() throws IOException {
        Planted sky = painted(new Planted(folder));

        Planted.Run run = sky.run("method=", "components=true");

        int peak = Planted.GRID.pixel(unlisted(sky));
        assertThat(run.map("diffuse.fits")[peak]).isCloseTo(sky.map[peak], withinPercentage(1));
    }

    @Test
    void itsNeighbourHasItsOwnQ() throws IOException {
        Planted sky = painted(new Planted(folder).polarised());

        Planted.Run run = sky.run("stokes=IQU");

        assertThat(run.column("q_jy")[5]).isCloseTo(5 * Planted.POLARISED_SHARE, withinPercentage(30));
    }

    @Test
    void itsNeighbourHasItsOwnFluxInEachBandOfAJointFit() throws IOException {
        Planted other = new Planted(folder), sky = painted(new Planted(folder));
        sky.places.forEach(place -> other.paint(place, 8, 120, 120));
        other.paint(unlisted(sky), 200, 120, 120);
        Arrays.setAll(other.map, p -> other.map[p] - other.background[p] + Planted.NOISE * other.random.nextGaussian());
        other.write("other.fits", "T", "Jy/sr", p -> other.map[p]);

        Path out = sky.run("method=joint", "map=", "map.A=@map.fits", "map.B=@other.fits", "fwhmArcmin.B=120")
                .out();

        assertThat(new Planted.Run(out.resolve("A"), List.of()).column("flux_jy")[5])
                .isCloseTo(5, withinPercentage(15));
        assertThat(new Planted.Run(out.resolve("B"), List.of()).column("flux_jy")[5])
                .isCloseTo(8, withinPercentage(15));
    }

    @Test
    void aSetUpFitsItInEveryMap() throws IOException {
        Planted sky = painted(new Planted(folder));
        Form further = new Form(
                folder, "setup=@" + sky.run("keepSetup=true").out().resolve("setup.spsr"), "map=@further.fits");
        sky.paint(unlisted(sky), -150, Planted.FWHM_ARCMIN, Planted.FWHM_ARCMIN);
        sky.write("further.fits", "T", "Jy/sr", p -> sky.map[p]);

        Setup.load(further.request()).apply(further.request(), folder.resolve("out"), Monitor.NONE);

        Planted.Run run = new Planted.Run(folder.resolve("out"), List.of());
        int peak = Planted.GRID.pixel(unlisted(sky));
        assertThat(run.column("flux_jy")[5]).isCloseTo(5, withinPercentage(15));
        assertThat(run.map("cleaned.fits")[peak]).isCloseTo(sky.map[peak], withinPercentage(1));
    }

    @Test
    void aRunThatIsResumedAtAnyRoundGivesTheSameFiles() throws IOException {
        Form form = painted(new Planted(folder)).form("", _ -> "").with("method=");
        Recorder first = new Recorder();
        Spsr.run(form.request(), folder.resolve("unbroken"), first);

        for (byte[] checkpoint : first.saved) {
            Recorder again = Recorder.offering(checkpoint);
            Spsr.run(form.request(), folder.resolve("resumed"), again);

            assertThat(again.resumedFrom).isPositive();
            for (String file : List.of("fluxes.csv", "filled.fits")) {
                assertThat(folder.resolve("resumed/" + file))
                        .hasSameBinaryContentAs(folder.resolve("unbroken/" + file));
            }
        }
    }

    /** The file holds a fifth round. It is what users have stored: never write it again. */
    @Test
    void aStoredCheckpointThatHoldsOneStillResumes() throws IOException {
        Form form = painted(new Planted(folder)).form("", _ -> "").with("method=");
        Recorder old = new Recorder(() -> UnlistedSourcesTest.class.getResourceAsStream("unlisted-5.checkpoint"));

        Spsr.run(form.request(), folder.resolve("out"), old);

        Planted.Run run = new Planted.Run(folder.resolve("out"), List.of());
        assertThat(old.resumedFrom).isEqualTo(5);
        assertThat(run.column("flux_jy")[5]).isCloseTo(5, withinPercentage(15));
        assertThat(run.summary().at("/solver/unlistedSources").asInt()).isOne();
    }
}
