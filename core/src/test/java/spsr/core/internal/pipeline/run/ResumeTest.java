package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Spsr;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.testing.Recorder;

/** The default run, stopped after a round and taken up again, on a sky whose shapes take several rounds. */
class ResumeTest {
    private static final String[] TWO_BANDS = {"map=", "map.A=@map.fits", "map.B=@other.fits", "fwhmArcmin.B=200"};

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"single", "joint", "survey"})
    @Tag("slow")
    void everyResultIsTheSameByteForByte(String kind) throws IOException {
        Planted other = new Planted(folder);
        Planted sky = new Planted(folder);
        for (Direction place : sky.spaced(1)) {
            sky.rough(place, 100);
            other.paint(place, 50, 190, 210);
        }
        other.write("other.fits", "T", "Jy/sr", p -> other.map[p] + Planted.NOISE * other.random.nextGaussian());
        Arrays.stream(Planted.GRID.disc(sky.places.getFirst().offset(0.09, 0), 0.05))
                .forEach(p -> sky.map[p] = Double.NaN);
        Form form = sky.form("", _ -> "")
                .with(kind.equals("single") ? new String[0] : TWO_BANDS)
                .with("method=" + (kind.equals("joint") ? kind : ""));
        Recorder first = new Recorder();
        Outcome unbroken = Spsr.run(form.request(), folder.resolve("unbroken"), first);
        int last = first.saved.size();

        assertThat(last).isGreaterThan(4);
        // Amid the steps of the shapes, which in a survey are the second band's, and when only the writing is left.
        for (int round : new int[] {last - 2, last}) {
            Recorder again = Recorder.offering(first.saved.get(round - 1));
            Path out = folder.resolve("from " + round);
            Spsr.run(form.request(), out, again);

            assertThat(again.resumedFrom).isEqualTo(round);
            assertThat(again.saved).hasSize(last - round);
            assertThat(again.warnings).isEqualTo(first.warnings);
            assertThat(unbroken.files())
                    .filteredOn(file -> !file.endsWith("summary.json"))
                    .anyMatch(file -> file.endsWith("filled.fits"))
                    .allSatisfy(file -> assertThat(out.resolve(file))
                            .hasSameBinaryContentAs(folder.resolve("unbroken").resolve(file)));
        }
    }

    @Test
    void aRunThatIsCutShortSaysSoAndGoesOnWhenItIsGivenMoreRounds() throws IOException {
        Form form = PaintedSky.in(folder).with("method=");
        Recorder first = new Recorder();

        assertThat(Spsr.run(form.with("maxIterations=1").request(), folder.resolve("short"), first)
                        .stopReason())
                .isEqualTo("maxIterations");
        Recorder again = Recorder.offering(first.saved.getLast());
        assertThat(Spsr.run(form.request(), folder.resolve("long"), again).stopReason())
                .isEqualTo("converged");

        assertThat(first.warnings).anyMatch(warning -> warning.contains("before it converged"));
        assertThat(again.resumedFrom).isOne();
        assertThat(new Planted.Run(folder.resolve("long"), List.of()).column("flux_jy"))
                .isEqualTo(form.fluxes());
    }

    @Test
    void aCheckpointOfTheSparsePriorChoosesThatPrior() throws IOException {
        Form form = PaintedSky.in(folder).with("method=", "maxIterations=6");
        Recorder first = new Recorder();
        Spsr.run(form.with("diffusePrior=sparse").request(), folder.resolve("sparse"), first);

        Recorder again = Recorder.offering(first.saved.get(2));
        Spsr.run(form.request(), folder.resolve("resumed"), again);

        assertThat(again.resumedFrom).isEqualTo(3);
        assertThat(folder.resolve("resumed/fluxes.csv")).hasSameBinaryContentAs(folder.resolve("sparse/fluxes.csv"));
    }

    /** The files hold a second round: of one map, and of a survey's second band. They are what users have stored: never write them again. */
    @ParameterizedTest
    @ValueSource(strings = {"single", "survey"})
    void aStoredCheckpointOfTheDefaultStillResumes(String kind) throws IOException {
        Form one = PaintedSky.in(folder).with("method=");
        Form form = kind.equals("single") ? one : one.with("map=", "map.A=@map.fits", "map.B=@map.fits");
        Recorder old = new Recorder(() -> ResumeTest.class.getResourceAsStream(kind + "-3.checkpoint"));

        Spsr.run(form.request(), folder.resolve("out"), old);

        assertThat(old.resumedFrom).isGreaterThanOrEqualTo(kind.equals("single") ? 2 : 4);
        assertThat(old.warnings).noneMatch(warning -> warning.contains("passed over"));
        Planted.Run run = new Planted.Run(folder.resolve(kind.equals("single") ? "out" : "out/B"), List.of());
        assertThat(run.column("flux_jy")).containsExactly(new double[] {5, 8, 3}, within(0.02));
    }

    /** It is what users have stored, from when a survey's checkpoint had another form. */
    @Test
    void theStoredCheckpointOfAnEarlierSurveyIsPassedOverAndItsWorkDoneAgain() throws IOException {
        Form form = PaintedSky.in(folder).with("method=", "map=", "map.A=@map.fits", "map.B=@map.fits");
        Recorder old = new Recorder(() -> ResumeTest.class.getResourceAsStream("survey-1.checkpoint"));

        Spsr.run(form.request(), folder.resolve("again"), old);

        Spsr.run(form.request(), folder.resolve("fresh"), Monitor.NONE);
        assertThat(old.warnings).anyMatch(warning -> warning.contains("passed over"));
        assertThat(folder.resolve("again/survey.csv")).hasSameBinaryContentAs(folder.resolve("fresh/survey.csv"));
    }
}
