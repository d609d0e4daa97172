package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.Outcome;

class RowsAndRerunsTest {
    @TempDir
    Path folder;

    private Form form;
    private Path out;

    @BeforeEach
    void paint() throws IOException {
        form = PaintedSky.in(folder);
        out = folder.resolve("out");
    }

    @Test
    void aRowWithNoPositionIsFlaggedInItsPlaceAndChangesNoOtherFlux() throws IOException {
        Files.writeString(folder.resolve("gap.csv"), PaintedSky.CATALOGUE.replace("B,", "X,,\nB,"));
        Files.writeString(folder.resolve("more.csv"), "name,glon,glat\nY,,\nA2,30,40\n");
        double[] whole = form.fluxes();

        Outcome outcome = form.with("catalogue=@gap.csv,@more.csv", "pictures=true", "cutouts=5")
                .clean(out);

        Path fluxes = out.resolve("fluxes.csv");
        assertThat(Files.readAllLines(fluxes))
                .contains("X,,,,,,,noPosition,gap.csv,,X", "Y,,,,,,,noPosition,more.csv,,Y");
        assertThat(Form.column(fluxes, "flux_jy")).containsExactly("" + whole[0], "", "" + whole[1], "" + whole[2], "");
        assertThat(Form.column(out.resolve("catalogue.csv"), "name")).containsExactly("A", "X", "B", "C", "Y");
        assertThat(Form.column(out.resolve("residuals.csv"), "lat")).containsExactly("40.0", "", "-35.0", "-60.0", "");
        assertThat(outcome.files()).contains("cutout-3.png").doesNotContain("cutout-2.png");
        for (String table : List.of("fluxes.csv", "fluxes.fits", "fluxes.vot")) {
            assertThat(form.with("catalogue=@out/" + table, "method=given").fluxes())
                    .containsExactly(whole[0], Double.NaN, whole[1], whole[2], Double.NaN);
        }
    }

    @Test
    void aRerunLeavesOnlyItsOwnResultsAndWhatIsTheUsers() throws IOException {
        Outcome first = form.with("catalogue=@list.csv,@list.csv", "writeMask=true", "sourceMask=true")
                .clean(out);
        Files.writeString(out.resolve("notes.txt"), "mine");
        Files.setLastModifiedTime(
                out.resolve("source-mask.fits"), FileTime.from(Instant.now().plusSeconds(60)));

        Outcome second = form.with("catalogue=@out/catalogue.csv").clean(out);

        assertThat(first.files()).contains("mask.fits");
        List<String> expected = new ArrayList<>(second.files());
        expected.addAll(List.of("notes.txt", "source-mask.fits", "catalogue.csv"));
        try (Stream<Path> files = Files.list(out)) {
            assertThat(files.map(file -> file.getFileName().toString())).containsExactlyInAnyOrderElementsOf(expected);
        }
    }

    @Test
    void aSummaryCannotHaveFilesRemovedThatNoRunWrote() throws IOException {
        Path mine = Files.writeString(Files.createDirectory(out).resolve("mine.txt"), "mine");
        Path outside = Files.writeString(folder.resolve("outside.txt"), "mine");
        for (String summary : List.of(
                "{\"results\": [\"mine.txt\"]}",
                "{\"formatVersion\": 1, \"results\": [\"mine.txt\"",
                "{\"formatVersion\": 1, \"results\": [\"../outside.txt\", \"" + outside + "\"]}")) {
            Files.writeString(out.resolve("summary.json"), summary);

            form.clean(out);

            assertThat(List.of(mine, outside)).allMatch(Files::exists);
        }
    }
}
