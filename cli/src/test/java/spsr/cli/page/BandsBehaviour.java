package spsr.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static org.assertj.core.api.BDDAssertions.then;
import static org.assertj.core.api.BDDAssertions.within;

import com.microsoft.playwright.Locator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Sky;
import tools.jackson.databind.JsonNode;

/** The form for several bands. */
abstract class BandsBehaviour extends Visit {
    @Test
    void aFaultIsMarkedAndMendedAtItsOwnBandAndLeavesTheOthersHeadersAlone() throws IOException {
        page.navigate(url);
        fillTheForm();
        field("method").selectOption("fit-c");
        button("Several bands").click();
        field("band-band1").fill("stated");
        fillBand(2, "bare", mapWith("bare.fits", "'mK      '", "'        '"));
        button("Add a band").click();
        fillBand(3, "unordered", mapWith("unordered.fits", "ORDERING=", "COMMENT  "));
        button("Remove the sources").click();

        assertThat(band(2).locator(".notice")).containsText("states no unit");
        assertThat(band(3).locator(".notice")).containsText("RING or NESTED");
        assertThat(marks()).hasCount(2);
        expectStatus("400");
        for (String ofOneMap : List.of("unit", "ordering", "frame")) {
            assertThat(page.locator(".field[hidden] #field-" + ofOneMap)).hasCount(1);
            assertThat(field(ofOneMap + "-band1")).hasCount(0);
        }
        field("unit-band2").fill("uK");
        assertThat(marks()).hasCount(1);
        field("ordering-band3").selectOption("nested");
        assertThat(marks()).hasCount(0);

        then(run().get("options").propertyNames())
                .contains("unit.bare", "ordering.unordered")
                .doesNotContain("unit", "ordering");
        // The same pixels, in mK by the header and in µK by the field.
        double stated = brightest("stated");
        then(brightest("bare")).isCloseTo(stated / 1000, within(stated * 1e-8));
        then(brightest("unordered")).isEqualTo(stated);
    }

    @Test
    void whatOneMapWasGivenDoesNotSpreadToOtherBands() {
        page.navigate(url);
        fillTheForm();
        page.getByText("Map details").click();
        field("ordering").selectOption("nested");
        field("frame").selectOption("equatorial");
        button("Several bands").click();
        fillBand(2, "other", Sky.file("map.fits"));

        assertThat(field("frame-band1")).hasValue("equatorial");
        then(page.locator("#curl").textContent())
                .contains("frame.band1=equatorial", "ordering.band1=nested")
                .doesNotContain("frame=", "ordering=", "frame.other", "ordering.other");
    }

    @Test
    void aBandWithNoBeamOrNoMapIsMarkedUntilItHasOne() {
        page.navigate(url);
        fillTheForm();
        button("Several bands").click();
        fillBand(2, "blind", Sky.file("map.fits"));
        field("fwhmArcmin-band2").fill("");
        button("Add a band").click();
        field("preset-band3").selectOption("wmap-w");
        field("fwhmArcmin-band3").fill("240");
        button("Remove the sources").click();

        assertThat(band(2).locator(".notice")).containsText("No beam");
        assertThat(band(2).locator("[aria-invalid]")).isFocused();
        expectStatus("400");
        assertThat(band(3).locator(".notice")).containsText("has no map");
        field("map-band3").setInputFiles(Sky.file("map.fits"));
        field("fwhmArcmin-band1").fill("241");
        assertThat(marks()).hasCount(1);
        field("fwhmArcmin-band2").fill("240");
        assertThat(marks()).hasCount(0);
    }

    @Test
    void aBandIsNamedAfterItsLatestPresetUnlessTheUserHasNamedIt() {
        page.navigate(url);
        button("Several bands").click();
        field("preset-band1").selectOption("wmap-k");
        field("preset-band1").selectOption("wmap-v");
        field("band-band2").fill("mine");
        field("preset-band2").selectOption("wmap-w");

        assertThat(field("band-band1")).hasValue("V");
        assertThat(page.locator("#curl")).containsText("-F preset.V=wmap-v -F preset.mine=wmap-w");
    }

    @Test
    void leavingSeveralBandsKeepsWhatWasEnteredAndSendsOnlyWhatShows() {
        page.navigate(url);
        button("Several bands").click();
        assertThat(field("method")).hasValue("joint");
        fillBand(1, "low", Sky.file("map.fits"));
        fillBand(2, "high", Sky.file("clean.fits"));
        String several = page.locator("#curl").textContent();

        button("One map").click();
        assertThat(field("fwhmArcmin")).hasValue("240");
        assertThat(field("method")).hasValue("");
        assertThat(page.locator("#set-aside")).containsText("high");
        assertThat(page.locator("#curl"))
                .hasText("curl -F map=@map.fits -F fwhmArcmin=240 -F frequencyGhz=23 " + url + "/jobs");
        button("Several bands").click();
        assertThat(page.locator("#curl")).hasText(several);

        band(1).getByText("Remove this band").click();
        button("One map").click();
        assertThat(page.locator("#curl")).containsText("-F map=@clean.fits");
    }

    @Test
    void anAddedFieldCanBeRemoved() {
        page.navigate(url);
        button("Several bands").click();
        band(1).getByLabel("Give this band another field").selectOption("unit");
        page.keyboard().type("K");
        assertThat(page.locator("#curl")).containsText("unit.band1=K");

        button("Remove the field Unit").click();
        assertThat(field("unit-band1")).hasCount(0);
        assertThat(page.locator("#curl")).not().containsText("unit");
    }

    @Test
    void aNameMayHoldASpaceButTwoBandsMayNotShareOne() {
        page.navigate(url);
        fillTheForm();
        button("Several bands").click();
        field("band-band1").fill("23 GHz");
        fillBand(2, "23_ghz", Sky.file("map.fits"));
        assertThat(field("band-band1-note")).hasText("Sent as 23_GHz");
        assertThat(field("band-band2-problem")).containsText("Another band has this name");
        field("band-band2").fill("high");
        field("frequencyGhz-band2").fill("46");

        then(run().at("/parameters/method").asString()).isEqualTo("joint");
        assertThat(page.locator("#band-switch button")).hasText(new String[] {"23_GHz", "high"});
    }

    @Test
    void aJobRunsAgainWithItsBandsInOrderAndWithANewCatalogueForThemAll() throws IOException {
        Form form = Sky.options().field("method", "fit-c").field("pictures", false);
        for (String band : List.of("z", "a", "m")) {
            form.file("map." + band, Sky.file("map.fits")).file("catalogue." + band, Sky.file("catalogue.csv"));
        }
        page.navigate(url + "/?from=" + client.submit(form.field("frequencyGhz.m", 46)));
        field("catalogue").setInputFiles(Files.writeString(folder.resolve("new.csv"), "name,glon,glat\nnew,10,70\n"));
        JsonNode job = run();

        then(job.at("/parameters/bands").toString()).isEqualTo("[\"z\",\"a\",\"m\"]");
        then(job.at("/parameters/frequencyGhz.a").asDouble()).isEqualTo(23);
        then(job.at("/parameters/frequencyGhz.m").asDouble()).isEqualTo(46);
        assertThat(page.locator("#fluxes tbody button")).hasText(new String[] {"new"});
    }

    @Test
    void aSharedFieldSaysWhichBandsPassItOverAndIsNotSentInVain() {
        page.navigate(url);
        button("Several bands").click();
        field("catalogue").setInputFiles(Sky.file("catalogue.csv"));
        for (int band = 1; band <= 2; band++) {
            fillBand(band, "b" + band, Sky.file("map.fits"));
            assertThat(marks()).hasCount(0);
            band(band).getByLabel("Give this band another field").selectOption("catalogue");
            field("catalogue-band" + band).setInputFiles(Sky.file("truth.csv"));
            assertThat(field("catalogue-note")).containsText("Not used for b1");
        }
        assertThat(field("catalogue-problem")).containsText("No band would use this");

        button("Use it for every band").click();
        assertThat(marks()).hasCount(0);
        assertThat(page.locator("#curl")).not().containsText("truth.csv");
    }

    private Locator band(int number) {
        return page.locator(".band:has(#field-band-band" + number + ")");
    }

    private void fillBand(int number, String name, Path map) {
        field("band-band" + number).fill(name);
        field("map-band" + number).setInputFiles(map);
        field("fwhmArcmin-band" + number).fill("240");
        field("frequencyGhz-band" + number).fill("23");
    }

    private double brightest(String band) {
        return Arrays.stream(client.column(shownJob(), "survey.csv", "flux_jy_" + band))
                .max()
                .orElseThrow();
    }
}
