package spsr.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.BDDAssertions.then;

import com.microsoft.playwright.Locator;
import com.microsoft.playwright.options.BoundingBox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import spsr.cli.server.testing.Sky;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The form for one map. */
abstract class FormBehaviour extends Visit {
    private static final String MARKUP = "<img src=x onerror=alert(1)>; it's \"here\"";

    @Test
    void aJobRunsAgainWithChangesAndNoUploadAndOutlivesTheFirst() {
        String first =
                client.submit(Sky.quickJob().field("name", "K / first try").field("ordering", "NEST"));
        client.awaitStatus(first, "COMPLETED");
        page.navigate(url + "/ui/jobs/" + first);
        page.getByText("Run again with changes").click();

        assertThat(page.locator("#field-method")).hasValue("fit-c");
        assertThat(page.locator("#field-ordering")).hasValue("NEST");
        assertThat(page.locator("#main-files")).containsText(Pattern.compile("map.fits .*from the earlier job"));
        button("Remove noise.fits").click();
        page.locator("#field-noiseSigma").fill("0.02");
        page.locator("#field-method").selectOption("fit-l");
        assertThat(page.locator("#curl")).containsText("-F map=job:" + first + "/map");
        assertThat(page.locator("#curl")).not().containsText("@");
        button("Remove the sources").click();
        assertThat(page.locator("#status")).hasText("Completed");

        String second = shownJob();
        client.delete("/jobs/" + first).expect(204);
        JsonNode job = client.job(second);
        then(job.at("/parameters/method").asString()).isEqualTo("fit-l");
        then(job.get("files").findValuesAsString("name")).containsExactly("map.fits", "catalogue.csv");
        client.submit(Sky.options().field("method", "fit-c").field("map", "job:" + second));
        then(download("fluxes.csv", "K-first-try_fluxes.csv"))
                .hasBinaryContent(client.result(second, "fluxes.csv").bytes());
        client.get("/jobs/" + second + "/results/fluxes.csv?prefix=a%2Fb").expect(400);
    }

    @Test
    void aPresetShowsItsValuesAndSendsOnlyItsName() {
        page.navigate(url);
        page.locator("#field-preset").selectOption("wmap-k");

        assertThat(page.locator("#field-frequencyGhz")).hasAttribute("placeholder", "22.8");
        assertThat(page.locator("#beam-fields")).containsText("σ₀: 1.429 mK_CMB");
        assertThat(page.locator("#curl")).not().containsText("22.8");
        page.locator("#field-preset").selectOption("");
        assertThat(page.locator("#field-frequencyGhz")).hasAttribute("placeholder", "");
    }

    @Test
    void aRefusalStandsBesideItsFieldAndTheFormStaysFilled() {
        page.navigate(url);
        fillTheForm();
        button("Remove map.fits").click();
        page.locator("#field-map").setInputFiles(Sky.file("catalogue.csv"));
        button("Remove the sources").click();

        assertThat(page.locator("#field-map-problem")).containsText("catalogue.csv");
        assertThat(page.locator("#field-map")).isFocused();
        assertThat(page.locator("#field-fwhmArcmin")).hasValue("240");
        assertThat(page.locator("#curl")).containsText("-F map=@catalogue.csv -F catalogue=@catalogue.csv");

        page.locator("#field-map").setInputFiles(Sky.file("map.fits"));
        page.getByText("Solver and results").click();
        page.locator("#field-lmax").fill("many");
        page.locator("#field-frequencyGhz").fill("23 GHz");
        page.getByText("Solver and results").click();
        button("Remove the sources").click();

        assertThat(page.locator("#field-lmax-problem")).containsText("whole number");
        assertThat(page.locator("#field-lmax-problem")).isVisible();
        assertThat(page.locator("#field-frequencyGhz-problem")).containsText("no unit");
        assertThat(page.locator("#field-frequencyGhz")).isFocused();
        assertThat(page.locator("#form-problem")).hasText("2 fields need a change.");
        assertThat(page.locator("#field-map-problem")).isEmpty();
        expectStatus("400");
    }

    @Test
    void aMarkGoesWhenItsFaultIsMendedEvenInAnotherField() {
        page.navigate(url);
        field("map").setInputFiles(Sky.file("map.fits"));
        button("Remove the sources").click();
        assertThat(page.locator("#form-problem")).hasText("2 fields need a change.");
        expectStatus("400");

        field("name").fill("mends nothing");
        assertThat(marks()).hasCount(2);
        field("fwhmArcmin").fill("240");
        assertThat(marks()).hasId("field-frequencyGhz");
        assertThat(page.locator("#form-problem")).isEmpty();
        field("preset").selectOption("wmap-k");
        assertThat(marks()).hasCount(0);
        assertThat(page.locator("#form .notice")).hasCount(0);
    }

    @Test
    void aSecondCatalogueJoinsTheFirstAndEachCanBeRemoved() throws IOException {
        page.navigate(url);
        fillTheForm();
        for (String name : List.of("unwanted", "extra")) {
            field("catalogue")
                    .setInputFiles(Files.writeString(
                            folder.resolve(name + ".csv"), "name,glon,glat\n" + name + ",10.5,77.5\n"));
        }
        button("Remove unwanted.csv").click();
        field("method").selectOption("fit-c");

        then(run().get("files").findValuesAsString("name")).containsExactly("map.fits", "catalogue.csv", "extra.csv");
        assertThat(page.locator("#fluxes-pager")).containsText("of " + (Sky.SOURCES + 1));
    }

    @Test
    void theCurlLineWorksAndNamesStayText() throws IOException {
        Files.copy(Sky.file("map.fits"), folder.resolve("map.fits"));
        Path catalogue = Files.writeString(
                folder.resolve("it's; a,list.csv"), "name,glon,glat\n\"=<b>\"\"x\"\", y</b>\",90,30\n", UTF_8);
        page.navigate(url);
        fillTheForm();
        button("Remove catalogue.csv").click();
        page.locator("#field-catalogue").setInputFiles(catalogue);
        page.locator("#field-name").fill(MARKUP);
        page.locator("#field-method").selectOption("fit-c");

        Oracles.program("curl");
        String answer = Oracles.run(
                "sh", "-c", "cd \"$0\" && " + page.locator("#curl").textContent() + " --noproxy '*'", folder);
        then(JsonMapper.shared().readTree(answer).path("name").asString()).isEqualTo(MARKUP);
        page.getByLabel("Filter jobs by name").fill("<IMG");
        assertThat(page.locator("#jobs a")).hasText(new String[] {MARKUP});
        page.locator("#jobs a").click();

        assertThat(page.locator("h1")).hasText(MARKUP);
        assertThat(page.locator("#source-title")).hasText("=<b>\"x\", y</b>");
        assertThat(page.locator("main b, main img[src=x]")).hasCount(0);

        // Longitude 90 and latitude 30 lie at (-0.457, 0.404) of a Mollweide ellipse's half axes.
        assertThat(page.locator("#sky-overlay .marker")).isVisible();
        BoundingBox sky = page.locator("#sky-picture").boundingBox();
        page.locator("#sky-picture").scrollIntoViewIfNeeded();
        page.locator("#sky-overlay")
                .click(new Locator.ClickOptions().setPosition(sky.width * (1 - 0.457) / 2, sky.height * 0.596 / 2));
        assertThat(page.locator("#link")).containsText("#source=1");
    }

    @Test
    void oneButtonRunsASimulatedSky() {
        page.navigate(url);
        button("Run a simulated sky").click();

        assertThat(page.locator("#cutouts canvas")).hasCount(3);
        long sources =
                client.get("/sample/truth.csv").expect(200).text().lines().count() - 1;
        assertThat(page.locator("#fluxes-pager")).containsText(String.format(Locale.ROOT, "1–12 of %,d", sources));
        button("Next").click();
        assertThat(page.locator("#fluxes-pager")).containsText("13–24");
        client.get("/sample/nothing.fits").expect(404);
    }
}
