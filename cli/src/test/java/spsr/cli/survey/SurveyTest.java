package spsr.cli.survey;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static spsr.cli.terminal.Invocation.spsr;
import static spsr.cli.terminal.Invocation.table;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.terminal.Invocation;
import spsr.core.Simulation;
import spsr.core.Spsr;
import spsr.core.testing.Oracles;

@Tag("slow")
class SurveyTest {
    @TempDir
    private Path folder;

    @Test
    void theFiveRealWmapBandsGiveThePublishedFluxesOf3C273And3C279() throws IOException {
        Path wmap = Oracles.publicData("data/wmap9");
        String page = Files.readString(Oracles.ROOT.resolve("docs/survey.md"));
        int start = page.indexOf("```yaml\n") + "```yaml\n".length();
        survey(page.substring(start, page.indexOf("```", start)).replace("wmap_band", wmap + "/wmap_band"))
                .succeeded();

        List<CSVRecord> sources = table(folder.resolve("out/survey.csv"));
        List<String> published = Files.readAllLines(wmap.resolve("wmap_ptsrc_catalog_9yr_v5p1.txt"));
        for (String rightAscension : List.of("1229", "1256")) {
            String line = published.stream()
                    .filter(row -> row.startsWith(rightAscension) && column(row, 32, 37) > 10)
                    .findAny()
                    .orElseThrow();
            CSVRecord source = sources.stream()
                    .filter(row -> Math.abs(number(row, "glon") - column(line, 18, 23)) < 0.3
                            && Math.abs(number(row, "glat") - column(line, 25, 30)) < 0.3)
                    .findAny()
                    .orElseThrow();
            assertThat(number(source, "flux_jy_K")).isCloseTo(column(line, 32, 37), withinPercentage(10));
            assertThat(number(source, "flux_jy_Ka")).isCloseTo(column(line, 38, 43), withinPercentage(10));
            assertThat(number(source, "flux_jy_Q")).isCloseTo(column(line, 44, 49), withinPercentage(10));
            assertThat(number(source, "spectral_index")).isCloseTo(column(line, 117, 120), within(0.3));
            assertThat(source.get("seen_in")).startsWith("K|Ka|Q");
        }
        assertThat(folder.resolve("out/W/cleaned.fits")).isNotEmptyFile();
    }

    @Test
    void aFolderThatGoesFromOneMethodToJointAndBackNeverKeepsTheFluxesOfAnotherMethodOrBuild() throws IOException {
        Simulation.of(300, 30, 0.002).nside(32).sources(20).writeTo(folder.resolve("low"));
        Simulation.of(200, 44, 0.002).nside(32).sources(20).writeTo(folder.resolve("high"));
        String yaml = """
                catalogue: low/catalogue.csv
                bands:
                  low: {map: low/map.fits, fwhmArcmin: 300, frequencyGhz: 30}
                  high: {map: high/map.fits, fwhmArcmin: 200, frequencyGhz: 44}
                """;
        Path table = folder.resolve("out/survey.csv");

        survey(yaml + "method: fit-l").succeeded();
        String local = Files.readString(table);
        assertThat(survey(yaml + "method: joint").succeeded().out()).contains("2 of 2 bands", "20 sources");
        assertThat(table).content().contains("flux_cov_jy2_low_high");
        assertThat(survey(yaml + "method: joint").succeeded().err()).contains("already cleaned");

        assertThat(survey(yaml + "method: fit-l").succeeded().err()).doesNotContain("already");
        assertThat(table).hasContent(local);
        assertThat(folder.resolve("out/summary.json")).doesNotExist();

        // The same number of bytes, as a service that was upgraded in between would leave them.
        Path summary = folder.resolve("out/low/summary.json");
        Files.writeString(
                summary,
                Files.readString(summary)
                        .replace(Spsr.build(), "x".repeat(Spsr.build().length())));
        assertThat(survey(yaml + "method: fit-l").succeeded().err()).contains("different builds");
        assertThat(summary).content().contains(Spsr.build());
    }

    @Test
    void aFailedBandLosesNoOtherAndASecondRunDoesOnlyWhatIsMissing() throws IOException {
        Path sky = Oracles.sky("K", 128, 100);
        Files.copy(sky.resolve("map.fits"), folder.resolve("low.fits"));
        Files.writeString(folder.resolve("high.fits"), "a broken download");
        String yaml = """
                catalogue: %s
                method: fit-l
                fwhmArcmin: 52.8
                bands:
                  high: {map: high.fits, frequencyGhz: 25}
                  low: {map: low.fits, frequencyGhz: 23}
                """.formatted(sky.resolve("catalogue.csv"));

        Invocation first = survey(yaml);
        assertThat(first.status()).isEqualTo(2);
        assertThat(first.err()).contains("band high failed: map:");
        assertThat(table(folder.resolve("out/survey.csv")))
                .hasSameSizeAs(table(sky.resolve("catalogue.csv")))
                .allMatch(row -> row.get("flux_jy_high").isEmpty()
                        && !row.get("flux_jy_low").isEmpty());
        FileTime written = Files.getLastModifiedTime(folder.resolve("out/low/cleaned.fits"));

        Files.copy(sky.resolve("map.fits"), folder.resolve("high.fits"), StandardCopyOption.REPLACE_EXISTING);
        assertThat(survey(yaml).succeeded().err()).contains("low   already cleaned", "high  cleaned in");
        assertThat(Files.getLastModifiedTime(folder.resolve("out/low/cleaned.fits")))
                .isEqualTo(written);
        // One temperature at two low frequencies is the Rayleigh-Jeans law, S ∝ ν².
        assertThat(table(folder.resolve("out/survey.csv")))
                .filteredOn(row -> !row.get("spectral_index").isEmpty())
                .isNotEmpty()
                .allSatisfy(row -> assertThat(number(row, "spectral_index")).isCloseTo(2, within(0.05)));

        Files.delete(folder.resolve("out/high/sources.fits"));
        assertThat(survey(yaml).succeeded().err()).contains("low   already cleaned", "high  cleaned in");
        Files.copy(sky.resolve("clean.fits"), folder.resolve("low.fits"), StandardCopyOption.REPLACE_EXISTING);
        assertThat(survey(yaml).succeeded().err()).contains("high  already cleaned", "low   cleaned in");
        Files.writeString(folder.resolve("out/.survey/high.clean.json"), "{\"format\": 1, \"do");
        assertThat(survey(yaml).succeeded().err()).contains("low   already cleaned", "high  cleaned in");
    }

    @Test
    void bandsThatAreSearchedOneByOneKeepTheirNamesTheirClustersAndTheSkyThatTheyShare() throws IOException {
        Path sky = Files.createDirectory(folder.resolve("sky"));
        for (String file : List.of("map.fits", "clean.fits", "mask.fits", "truth.csv", "sky.json")) {
            Files.copy(Oracles.sky("K", 128, 100).resolve(file), sky.resolve(file));
        }
        Oracles.run(Oracles.pythonWith("healpy"), "-B", Oracles.REFERENCE.resolve("plant_clusters.py"), sky);
        survey("""
            {method: fit-l, fwhmArcmin: 52.8, mask: sky/mask.fits, counterparts: sky/truth.csv, bands: {
              low: {map: sky/map.fits, frequencyGhz: 23, characterise: true}, high: {map: sky/map.fits, frequencyGhz: 25}}}
            """).succeeded();

        assertThat(table(folder.resolve("out/low/detection/negative.csv"))).hasSizeGreaterThan(80);
        assertThat(folder.resolve("out/low/detection/counts.csv")).isNotEmptyFile();
        assertThat(folder.resolve("out/low/summary.json")).content().contains("negative.csv");
        List<CSVRecord> sources = table(folder.resolve("out/survey.csv"));
        assertThat(sources).filteredOn(row -> row.get("counterpart").isEmpty()).hasSizeLessThan(5);
        CSVRecord best = sources.getFirst();
        assertThat(best.get("seen_as"))
                .isEqualTo(best.get("name") + "|"
                        + table(folder.resolve("out/high/detection/catalogue.csv"))
                                .getFirst()
                                .get("name"));
        // The two bands are one map.
        assertThat(number(best, "flux_cov_jy2_low_high"))
                .isCloseTo(number(best, "flux_err_jy_low") * number(best, "flux_err_jy_high"), withinPercentage(1));
    }

    @Test
    void anotherMethodRepeatsTheCleaningButNotTheSearch() throws IOException {
        String yaml = "bands: {K: {map: %s, fwhmArcmin: 52.8, frequencyGhz: 23}}\nmethod: "
                .formatted(Oracles.sky("K", 128, 100).resolve("map.fits"));
        assertThat(survey(yaml + "fit-c").succeeded().err()).contains("K  searched in");
        assertThat(survey(yaml + "fit-l").succeeded().err()).contains("K  already searched", "K  cleaned in");
        assertThat(folder.resolve("out/K/summary.json")).content().contains("fit-l");
    }

    @Test
    void theFirstFormatOfTheLedgerStaysReadable() throws IOException {
        Files.createDirectories(folder.resolve(".survey"));
        Files.writeString(folder.resolve(".survey/K.clean.json"), """
                {"format": 1, "fingerprint": "f", "done": false, "results": {"fluxes.csv": 10},
                 "submission": {"server": "http://localhost:1", "key": "k", "job": "j", "files": "g"}}""");
        try (Ledger ledger = new Ledger(folder)) {
            assertThat(ledger.submission("K", Step.Kind.CLEAN))
                    .contains(new Ledger.Submission("http://localhost:1", "k", "j", "g"));
        }
    }

    private Invocation survey(String yaml) throws IOException {
        return spsr("survey", Files.writeString(folder.resolve("survey.yaml"), yaml), "--out", folder.resolve("out"));
    }

    private static double column(String line, int firstByte, int lastByte) {
        return Double.parseDouble(line.substring(firstByte - 1, lastByte));
    }

    private static double number(CSVRecord row, String column) {
        return Double.parseDouble(row.get(column));
    }
}
