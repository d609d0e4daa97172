package spsr.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.BDDAssertions.then;

import com.microsoft.playwright.Download;
import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.AriaRole;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Sky;
import tools.jackson.databind.JsonNode;

/** A new visitor's tab for each test. No test may leave an error on the console. */
abstract class Visit {
    final List<String> errors = new ArrayList<>();
    String url;
    Page page;
    Client client;

    @TempDir
    Path folder;

    @BeforeEach
    void openATab() {
        url = PageIT.service.url();
        client = new Client(url);
        page = PageIT.chromium.newTab(errors);
    }

    @AfterEach
    void theConsoleIsClean() {
        page.context().close();
        then(errors).isEmpty();
    }

    /** Chromium itself logs every request that is refused. */
    void expectStatus(String statuses) {
        then(errors.removeIf(error -> error.matches("Failed to load resource: .*status of (" + statuses + ").*")))
                .as("a refusal among %s", errors)
                .isTrue();
    }

    void openJob(String id) {
        page.navigate(url + "/ui/jobs/" + id);
    }

    Locator field(String name) {
        return page.locator("#field-" + name);
    }

    Locator marks() {
        return page.locator("#form [aria-invalid]");
    }

    /** Submits the form, and gives the job once its page says that it has completed. */
    JsonNode run() {
        button("Remove the sources").click();
        assertThat(page.locator("#status")).hasText("Completed");
        return client.job(shownJob());
    }

    /** A copy of the test sky's map, with one text of its header replaced by another of the same length. */
    Path mapWith(String name, String text, String other) throws IOException {
        String map = Files.readString(Sky.file("map.fits"), ISO_8859_1);
        then(map.indexOf(text)).isNotNegative();
        return Files.writeString(folder.resolve(name), map.replace(text, other), ISO_8859_1);
    }

    void fillTheForm() {
        page.locator("#field-map").setInputFiles(Sky.file("map.fits"));
        page.locator("#field-catalogue").setInputFiles(Sky.file("catalogue.csv"));
        page.locator("#field-fwhmArcmin").fill("240");
        page.locator("#field-frequencyGhz").fill("23");
    }

    Locator button(String name) {
        return page.getByRole(AriaRole.BUTTON, new Page.GetByRoleOptions().setName(name));
    }

    Path download(String name, String savedAs) {
        Download download =
                page.waitForDownload(() -> page.getByRole(AriaRole.LINK, new Page.GetByRoleOptions().setName(name))
                        .click());
        then(download.suggestedFilename()).isEqualTo(savedAs);
        return download.path();
    }

    String shownJob() {
        return page.url().replaceAll(".*/|#.*", "");
    }
}
