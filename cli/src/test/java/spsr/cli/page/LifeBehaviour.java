package spsr.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.BDDAssertions.then;

import com.microsoft.playwright.Locator;
import com.microsoft.playwright.options.BoundingBox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import spsr.cli.server.testing.Sky;

/** The page of a job that runs, stops, is retried or is deleted. */
abstract class LifeBehaviour extends Visit {
    @Test
    void aRunningJobIsPlottedLiveAndCanBeAbortedRetriedAndDeleted() {
        String id = client.submit(Sky.endlessJob().field("diffusePrior", "sparse"));
        page.navigate(url + "/ui/jobs/" + id);
        assertThat(page.locator("#convergence")).containsText("ℓ₁ norm (mK_CMB)");
        Locator lastPlotted = page.locator("#convergence .u-value").first();
        assertThat(lastPlotted).hasText(Pattern.compile("\\d"));
        assertThat(lastPlotted).not().hasText(lastPlotted.textContent());
        assertThat(page.locator("#status")).hasText("Executing");

        button("Abort").click();
        assertThat(page.locator("#status")).hasText("Aborted");
        button("Retry").click();
        assertThat(page.locator("#status")).hasText("Executing");
        button("Abort").click();
        assertThat(page.locator("#status")).hasText("Aborted");
        then(client.get("/jobs/" + id + "/spectrum").expect(404).at("/cause")).contains("ABORTED");

        page.onceDialog(dialog -> dialog.accept());
        button("Delete").click();
        page.waitForURL(url + "/");
        client.get("/jobs/" + id).expect(404);
        // A poll may have come between the deletion and the leaving.
        errors.removeIf(error -> error.contains("status of 404"));
    }

    @Test
    void aSetupThatOneJobKeptCleansAFurtherMap() {
        String id = client.submit(Sky.job().field("keepSetup", true).field("pictures", false));
        client.awaitStatus(id, "COMPLETED");
        openJob(id);
        Path setup = download("setup.spsr", "map_setup.spsr");

        page.navigate(url);
        page.getByText("One set-up for many maps").click();
        field("setup").setInputFiles(setup);
        field("map").setInputFiles(Sky.file("map.fits"));
        run();

        assertThat(page.locator("#fluxes tbody tr")).hasCount(Sky.SOURCES);
        assertThat(page.locator("#downloads")).containsText("filled.fits");
    }

    @Test
    void aSecondClickDoesNotUndoTheFirstAndAQueuedRetryShowsNoOldPlots() {
        String id = client.submit(Sky.endlessJob());
        String next = client.submit(Sky.endlessJob());
        try {
            openJob(id);
            assertThat(page.locator("#convergence-plots")).isVisible();
            clickTwice("Abort", "Aborted");
            client.awaitStatus(next, "EXECUTING");
            then(client.job(id).get("status").asString()).isEqualTo("ABORTED");
            assertThat(page.locator("#convergence-plots")).isVisible();

            clickTwice("Retry", "Queued");
            assertThat(page.locator("#convergence-state")).hasText("Waiting for a worker");
            assertThat(page.locator("#convergence-plots")).isHidden();
            assertThat(page.locator("#facts")).not().containsText("Iterations");
            client.delete("/jobs/" + next);
            client.awaitStatus(id, "EXECUTING");
            assertThat(page.locator("#convergence-plots")).isVisible();
        } finally {
            page.close();
            List.of(id, next).forEach(each -> client.delete("/jobs/" + each));
        }
    }

    @Test
    void aCompletedJobThatIsDeletedElsewhereSaysSo() {
        String id = client.submit(Sky.quickJob());
        openJob(id);
        assertThat(page.locator("#source-title")).isVisible();
        client.delete("/jobs/" + id).expect(204);

        assertThat(page.locator("#job-state")).containsText("has been deleted");
        assertThat(page.locator("#status")).isHidden();
        expectStatus("404");
    }

    @Test
    void anAddressWithATrailingSlashOpensItsPageAlsoBehindAPrefix() throws IOException {
        String id = client.submit(Sky.quickJob());
        try (PrefixProxy proxy = new PrefixProxy(url)) {
            page.navigate(proxy.url() + "/ui/jobs/" + id + "/#source=3");
            assertThat(page.locator("#link")).hasText(proxy.url() + "/ui/jobs/" + id + "#source=3");
            assertThat(page.locator("#source-title")).isVisible();
            for (String path : List.of("/ui", "/ui/", "/ui/jobs", "/ui/jobs/")) {
                page.navigate(proxy.url() + path);
                assertThat(page).hasURL(proxy.url() + "/");
            }
            page.navigate("about:blank");
        }
        then(client.get("/docs/").expect(302).header("Location")).isEqualTo("../docs");
    }

    @Test
    void aFailedJobShowsItsReasonAndOffersARetry() throws IOException {
        // Each file is sound by itself, so only the worker finds that no pixel has both a value and a noise.
        String id = client.submit(Sky.quickJob()
                .without("map")
                .without("noise")
                .file("map", "map.fits", halfBlank("map.fits", 0))
                .file("noise", "noise.fits", halfBlank("noise.fits", 8)));
        page.navigate(url + "/ui/jobs/" + id);

        String cause = client.awaitStatus(id, "ERROR").at("/error/cause").asString();
        assertThat(page.locator("#error")).containsText(cause);
        assertThat(button("Retry")).isEnabled();
    }

    /** The second click lands on the same spot, after the page has answered the first. */
    private void clickTwice(String action, String status) {
        BoundingBox place = button(action).boundingBox();
        button(action).click();
        assertThat(page.locator("#status")).hasText(status);
        page.mouse().click(place.x + place.width / 2, place.y + place.height / 2);
        then(button(action).boundingBox().x).isEqualTo(place.x);
    }

    /** A map of the test sky with NaN in every other eight bytes. */
    private static byte[] halfBlank(String name, int first) throws IOException {
        byte[] map = Files.readAllBytes(Sky.file(name));
        int data = Math.ceilDiv(new String(map, ISO_8859_1).lastIndexOf("END" + " ".repeat(77)) + 1, 2880) * 2880;
        for (int at = data + first; at < map.length; at += 16) {
            Arrays.fill(map, at, at + 8, (byte) 0xff);
        }
        return map;
    }
}
