package spsr.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static org.assertj.core.api.BDDAssertions.then;
import static org.assertj.core.api.BDDAssertions.within;

import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Route;
import com.microsoft.playwright.options.BoundingBox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Sky;
import spsr.core.Simulation;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The page of a completed job: its checks, bands, pictures and downloads. */
abstract class ResultsBehaviour extends Visit {
    private static String survey;

    @Test
    void aVisitorSubmitsAMapOpensTheWorstSourceAndDownloads() throws IOException {
        page.navigate(url);
        fillTheForm();
        page.locator("#field-frequencyGhz").press("Enter");
        assertThat(page.locator("#status")).hasText("Completed");
        String id = shownJob();

        double brightest = Arrays.stream(client.fluxes(id)).max().orElseThrow();
        assertThat(page.locator("#source-facts")).containsText(String.format(Locale.ROOT, "%.3f ±", brightest));
        assertThat(page.locator("#inputs")).containsText(Pattern.compile("Frame\\s*galactic.*Unit\\s*mK"));
        assertThat(page.locator("#sky-bar")).containsText("mK");
        assertThat(page.locator("#spectrum canvas")).hasCount(2);
        assertThat(page.locator("#convergence canvas")).hasCount(2);
        assertThat(page.locator("#check-map")).containsText("Power over blank sky's");
        assertThat(page.locator("#check-power")).containsText(Pattern.compile("Poisson power.*mK² sr.*% at ℓ = \\d"));
        assertThat(page.locator("#downloads li:has(a:text-is('filled.fits'))")).containsText("power spectra");
        assertThat(page.locator("#fluxes thead")).not().containsText("Shape");

        List<Double> residuals = Arrays.stream(client.column(id, "residuals.csv", "residual"))
                .boxed()
                .toList();
        int secondWorst = residuals.indexOf(
                residuals.stream().sorted(Comparator.reverseOrder()).toList().get(1));
        button("Worst residuals first").click();
        page.keyboard().press("ArrowDown");
        assertThat(page.locator("#link")).hasText(url + "/ui/jobs/" + id + "#source=" + (secondWorst + 1));
        assertThat(page.locator("#cutouts:not([aria-busy]) canvas")).hasCount(3);
        String name = page.locator("#source-title").textContent();
        page.reload();
        assertThat(page.locator("#source-title")).hasText(name);

        page.getByLabel("Filter sources by name").fill(name);
        assertThat(page.locator("#fluxes tbody tr")).hasCount(1);
        then(download("cleaned.fits", "map_cleaned.fits"))
                .hasBinaryContent(client.result(id, "cleaned.fits").bytes());
        then(download("mask.fits", "map_mask.fits")).isNotEmptyFile();
        button("Mask").click();
        assertThat(page.locator("#sky-picture")).hasAttribute("alt", "Mollweide view: Mask");
        assertThat(page.locator("#convergence")).containsText("χ² per pixel");

        page.setViewportSize(360, 700);
        page.waitForFunction("() => document.documentElement.scrollWidth <= 360");
        for (String heading : List.of("Flux", "Error", "Residual")) {
            BoundingBox box = page.locator("#fluxes th")
                    .filter(new Locator.FilterOptions().setHasText(heading))
                    .boundingBox();
            then(box.x + box.width)
                    .as("the right edge of %s on a phone", heading)
                    .isLessThan(360);
        }
    }

    @Test
    void aFlatImageIsShownAsItselfAndAClickOnItOpensASource() throws IOException {
        Oracles.python("""
                import sys
                import numpy as np
                from astropy.io import fits
                y, x = np.indices((80, 120))
                image = np.random.default_rng(1).normal(0, 0.01, x.shape)
                for flux, x0, y0 in (5, 30, 20), (3, 90, 60):
                    image += flux * np.exp(-4 * np.log(2) * ((x - x0) ** 2 + (y - y0) ** 2) / 16)
                fits.writeto(sys.argv[1], image, fits.Header(dict(CTYPE1='GLON-CAR', CTYPE2='GLAT-CAR', CDELT1=-0.01,
                             CDELT2=0.01, CRVAL1=10.0, CRPIX1=31.0, CRPIX2=21.0, BUNIT='Jy/beam', BMAJ=0.04)))
                """, folder.resolve("image.fits"));
        Path listed = Files.writeString(folder.resolve("two.csv"), "name,glon,glat\nleft,10,0\nright,9.4,0.4\n");
        String id = client.submit(
                new Form().file("map", folder.resolve("image.fits")).file("catalogue", listed));
        page.navigate(url + "/ui/jobs/" + id);

        assertThat(page.locator("#sky-picture")).hasAttribute("alt", "Flat view: Input");
        assertThat(page.locator("#source-title")).hasText("left");
        assertThat(page.locator("#spectrum canvas")).hasCount(2);
        // The 120 x 80 pixels fill the height of a frame of 160 x 80.
        BoundingBox frame = page.locator("#sky-overlay").boundingBox();
        page.locator("#sky-overlay")
                .click(new Locator.ClickOptions().setPosition(frame.width * 110.5 / 160, frame.height * 19.5 / 80));
        assertThat(page.locator("#source-title")).hasText("right");
        assertThat(page.locator("#cutouts:not([aria-busy]) canvas")).hasCount(3);
    }

    @Test
    void aPolarisedJobShowsItsChecksItsColumnsAndQBeforeAndAfter() throws IOException {
        Path sky = Files.createDirectory(folder.resolve("polarised"));
        Simulation.of(240, 23, 0.02)
                .nside(Sky.NSIDE)
                .seed(1)
                .sources(1)
                .polarised(true)
                .writeTo(sky);
        String id = client.submit(Sky.options()
                .file("map", sky.resolve("map.fits"))
                .file("catalogue", sky.resolve("catalogue.csv"))
                .field("noiseSigma", 20)
                .field("method", "fit-l")
                .field("stokes", "IQU")
                .field("refinePositions", true)
                .field("sourceMask", true));
        page.navigate(url + "/ui/jobs/" + id);

        // The stated noise is a thousand times the sky's.
        assertThat(page.locator("#check-noise")).containsText("Failed");
        assertThat(page.locator("#check-beam")).containsText("Not tested");
        assertThat(page.locator("#fluxes th"))
                .hasCount(client.result(id, "fluxes.csv")
                                .text()
                                .lines()
                                .findFirst()
                                .orElseThrow()
                                .split(",", -1)
                                .length
                        + 1);
        assertThat(page.locator("#fluxes thead")).containsText("Offsetarcmin");
        assertThat(page.locator("#source-facts"))
                .containsText(String.format(
                        Locale.ROOT,
                        "U%.3f ± %.3f Jy",
                        client.column(id, "fluxes.csv", "u_jy")[0],
                        client.column(id, "fluxes.csv", "u_err_jy")[0]));

        button("Source mask").click();
        assertThat(page.locator("#sky-picture")).hasAttribute("alt", "Mollweide view: Source mask");
        button("Cleaned").click();
        page.locator("#sky-stokes").getByText("Q").click();
        assertThat(page.locator("#sky-picture")).hasAttribute("alt", "Mollweide view: Cleaned Q");
        page.waitForResponse(
                Pattern.compile("cutouts.*stokes=Q"),
                () -> page.locator("#cutout-stokes").getByText("Q").click());
        assertThat(page.locator("#cutouts figcaption")).hasText(new String[] {"Before Q", "Model Q", "After Q"});
    }

    @Test
    void aJobThatOnlyDetectsShowsItsCatalogue() {
        String id = client.submit(Sky.search().field("characterise", true));
        page.navigate(url + "/ui/jobs/" + id);

        assertThat(page.locator("#fluxes thead")).containsText("S/N");
        double best = Arrays.stream(client.column(id, "catalogue.csv", "flux_jy"))
                .max()
                .orElseThrow();
        assertThat(page.locator("#source-facts")).containsText(String.format(Locale.ROOT, "Flux%.3f ±", best));
        assertThat(page.locator("#sky")).isHidden();
        assertThat(page.locator("#assessment canvas")).hasCount(3);
        assertThat(page.locator("#assessment-note")).containsText("square degrees were searched");
    }

    @Test
    void aFailedCheckOfAnotherBandStandsAtTheTop() throws IOException {
        openJob(survey());
        assertThat(page.locator("#band-switch [aria-pressed=true]")).hasText("low");
        assertThat(page.locator("#check-noise")).containsText("Passed");

        Locator failure = page.locator("#failures .notice");
        assertThat(failure).containsText("Band high: The check of the noise failed.");
        assertThat(failure).isInViewport();
        failure.getByText("Show").click();
        assertThat(page.locator("#check-noise")).containsText("Failed");
    }

    @Test
    void theMeasuredBeamHasItsError() throws IOException {
        openJob(survey());
        Locator width = page.locator("#check-beam div:has(> dt:text-is('Measured FWHM')) dd");
        assertThat(width).containsText("±");

        String[] shown = width.textContent().replace("′", "").split(" ± ", -1);
        JsonNode beam = client.result(survey(), "low/summary.json").json().at("/checks/beam");
        double errorArcmin = 240 * beam.get("widthFactorError").asDouble();
        then(Double.parseDouble(shown[0])).isCloseTo(beam.get("fwhmArcmin").asDouble(), within(errorArcmin / 20));
        then(Double.parseDouble(shown[1])).isCloseTo(errorArcmin, within(errorArcmin / 20));
    }

    @Test
    void aCheckThatThePageHasNeverHeardOfIsShownWithItsErrors() throws IOException {
        ObjectNode summary =
                (ObjectNode) client.result(survey(), "low/summary.json").json();
        summary.withObject("/checks/seams")
                .put("stepArcmin", 1.2345)
                .put("stepErrorArcmin", 0.123)
                .put("passed", false);
        page.route(
                "**/low/summary.json", route -> route.fulfill(new Route.FulfillOptions().setBody(summary.toString())));
        openJob(survey());

        assertThat(page.locator("#check-seams dl")).hasText("Step1.23′ ± 0.12′");
        assertThat(page.locator("#failures")).containsText("Band low: The check of the seams failed.");
    }

    @Test
    void whileABandLoadsNothingOfTheLastOneShows() throws IOException {
        String id = survey();
        List<Route> held = new ArrayList<>();
        Pattern ofHigh =
                Pattern.compile("results/high/.*csv|cutouts\\?band=high.*stokes|(pictures|spectrum).*band=high");
        page.route(ofHigh, held::add);
        openJob(id);
        assertThat(page.locator("#band-cutouts canvas")).hasCount(4);
        assertThat(page.locator("#flux-plot circle")).hasCount(2);
        assertThat(page.locator("#source-facts")).containsText(brightest("low"));
        assertThat(page.locator("#spectrum canvas").first()).isVisible();
        assertThat(page.locator("#sky-picture")).isVisible();
        String name = page.locator("#source-title").textContent();

        page.locator("#band-switch").getByText("high").click();
        then(page.locator("main").innerText()).contains("Map, band high").doesNotContain(brightest("low"));
        then(page.locator(":is(#sky-picture, #fluxes, #cutouts canvas, #spectrum canvas):visible")
                        .count())
                .isZero();
        page.waitForCondition(() -> {
            while (!held.isEmpty()) {
                held.removeFirst().resume();
            }
            return page.locator("#fluxes").isVisible();
        });
        page.unroute(ofHigh);
        assertThat(page.locator("#source-facts")).containsText(brightest("high"));
        assertThat(page.locator("#source-title")).hasText(name);
        assertThat(page.locator("#band-cutouts figure").last()).containsText(brightest("high"));

        page.reload();
        assertThat(page.locator("#band-switch [aria-pressed=true]")).hasText("high");
        then(download("high/cleaned.fits", "low-high_high_cleaned.fits")).isNotEmptyFile();
        then(client.get("/jobs/" + id + "/spectrum").expect(400).at("/remedy")).contains("low", "high");
        client.get("/jobs/" + id + "/pictures/mask.png?band=middle").expect(404);
    }

    @Test
    void aSharedLinkScrollsToItsSourceOrSaysThatThereIsNone() throws IOException {
        for (int width : List.of(1280, 390)) {
            page.setViewportSize(width, 700);
            page.navigate("about:blank");
            openJob(survey() + "#band=high&source=3");
            assertThat(page.locator("#cutouts canvas")).hasCount(3);
            assertThat(page.locator("#sky-picture")).isVisible();
            assertThat(page.locator("#source-title")).hasText("SIM00003");
            assertThat(page.locator("#source-facts")).isInViewport();
        }
        openJob(survey() + "#source=999");
        assertThat(page.locator("#sources-absent")).containsText("row 999");
    }

    private String brightest(String band) {
        double[] fluxes = client.column(survey, "survey.csv", "flux_jy_" + band);
        return String.format(Locale.ROOT, "%.3f ±", Arrays.stream(fluxes).max().orElseThrow());
    }

    /** One sky of bright sources as two bands, of which the second states a thousand times its noise. */
    private String survey() throws IOException {
        if (survey == null) {
            Simulation.of(240, 23, 0.02)
                    .nside(64)
                    .seed(1)
                    .sources(Sky.SOURCES)
                    .fluxesJy(300, 1000)
                    .writeTo(folder);
            survey = client.submit(Sky.options()
                    .field("method", "fit-l")
                    .file("catalogue", folder.resolve("catalogue.csv"))
                    .file("map.low", folder.resolve("map.fits"))
                    .file("noise.low", folder.resolve("noise.fits"))
                    .file("map.high", folder.resolve("map.fits"))
                    .field("frequencyGhz.high", 46)
                    .field("noiseSigma.high", 20));
            client.awaitStatus(survey, "COMPLETED");
        }
        return survey;
    }
}
