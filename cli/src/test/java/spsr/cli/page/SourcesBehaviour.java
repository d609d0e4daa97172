package spsr.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.BDDAssertions.then;

import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import spsr.cli.server.testing.Sky;

/** Finding a source in the flux table. */
abstract class SourcesBehaviour extends Visit {
    private static final String LONG_NAME = "PCCS2 030 G289.95+64.36 (3C 273)";
    private static String job;

    @BeforeEach
    void openAJobOfFourSources() {
        if (job == null) {
            // 3C 273, and a place just south of the equator, where the sign stands before a zero.
            String list =
                    "name,ra,dec\nquasar,187.27792,2.05239\nsouth,30,-0.5\nnorth,30,0.5\n" + LONG_NAME + ",300,-60\n";
            job = client.submit(
                    Sky.quickJob().without("catalogue").file("catalogue", "four.csv", list.getBytes(UTF_8)));
        }
        openJob(job);
        assertThat(page.locator("#fluxes tbody tr")).hasCount(4);
    }

    @Test
    void aPositionFindsTheNearestSourceInEveryUsualNotation() {
        for (String[] search : new String[][] {
            {"289.951, 65.360", "quasar", "60.0"},
            {"02 00 00 −00 30 00", "south", "0.0"},
            {"12h29m06.7s +02d03m09s", "quasar", "0.0"},
            {"2:00 +0:40", "north", "10.0"},
            {"J122906.7+020309", "quasar", "0.0"},
            {"PMN J0200-0045", "south", "15.0"},
            {"SDSS J020000.00+003130.0", "north", "1.5"},
            {"J0200+007", "north", "12.0"},
            {"PCCS2 030 G289.95+63.36", "quasar", "60.0"}
        }) {
            expectNearest(search[0], search[1], search[2]);
        }
        page.getByLabel("Search by position").fill("");
        page.getByLabel("Frame of the position").selectOption("equatorial");
        expectNearest("187°16′40″ +2°13′09″", "quasar", "10.0");
        expectNearest("30 -0.75", "south", "15.0");

        for (String unclear :
                List.of("10,5 20,3", "12 29 61 +02 03 09", "10 95", "M87", "B1226+023", "0003-066", "J2561+0203")) {
            page.getByLabel("Search by position").fill(unclear);
            assertThat(page.locator("#position-note")).containsText("Give two numbers");
            assertThat(page.locator("#fluxes thead")).not().containsText("Distance");
        }
    }

    @Test
    void aSearchInHoursLeavesTheChosenFrameForTheNextOne() {
        expectNearest("2:00 +0:40", "north", "10.0");
        assertThat(page.getByLabel("Frame of the position")).hasValue("equatorial");

        expectNearest("289.951 64.360", "quasar", "0.0");
        assertThat(page.getByLabel("Frame of the position")).hasValue("galactic");
    }

    @Test
    void aSearchFindsTheNearestSourceEvenIfAFilterHidIt() {
        page.getByLabel("Filter sources by name").fill("north");
        assertThat(page.locator("#fluxes tbody tr")).hasCount(1);

        expectNearest("02 00 00 -00 45 00", "south", "15.0");
        assertThat(page.getByLabel("Filter sources by name")).isEmpty();
    }

    @Test
    void aLongNameIsShownWholeOnAPhone() {
        page.setViewportSize(390, 800);

        page.waitForFunction("() => document.documentElement.scrollWidth <= 390");
        then(page.locator("#fluxes").getByText(LONG_NAME).evaluate("""
                name => [name, name.parentElement].every(each => each.scrollWidth <= each.clientWidth)
                    && name.getBoundingClientRect().right < 200""")).isEqualTo(true);
    }

    private void expectNearest(String position, String name, String arcmin) {
        page.getByLabel("Search by position").fill(position);
        assertThat(page.locator("#fluxes tbody tr:first-child td:nth-child(-n+2)"))
                .hasText(new String[] {name, arcmin});
        assertThat(page.locator("#source-title")).hasText(name);
        assertThat(page.locator("#position-note")).containsText("is " + name + ", " + arcmin + "′ away");
        assertThat(page.locator("#source-facts")).containsText("Distance" + arcmin + "′");
    }
}
