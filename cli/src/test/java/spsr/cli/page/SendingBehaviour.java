package spsr.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static org.assertj.core.api.BDDAssertions.then;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import spsr.cli.server.testing.Answer;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Sky;
import tools.jackson.databind.JsonNode;

/** What becomes of a post: its refusal, the files that are kept, and its cancellation. */
abstract class SendingBehaviour extends Visit {
    private final String name = UUID.randomUUID().toString();

    @AutoClose
    private PrefixProxy proxy;

    @BeforeEach
    void startAProxy() throws IOException {
        proxy = new PrefixProxy(url);
    }

    @Test
    void allMistakesAreMarkedAtOnceAndMendedWithNoSecondUpload() throws IOException {
        page.navigate(proxy.url() + "/");
        Path map = mapWith("bare.fits", "'mK      '", "'        '");
        field("map").setInputFiles(map);
        field("catalogue").setInputFiles(Files.writeString(folder.resolve("odd.csv"), "name,u,v\na,10,70\n"));
        field("frequencyGhz").fill("23");
        field("method").selectOption("fit-c");
        page.getByText("Solver and results").click();
        field("cutouts").fill("many");
        button("Remove the sources").click();

        assertThat(page.locator("#form-problem")).hasText("4 fields need a change.");
        expectStatus("400");
        field("unit").fill("mK");
        field("fwhmArcmin").fill("240");
        field("cutouts").fill("");
        field("catalogue").setInputFiles(Sky.file("catalogue.csv"));
        assertThat(marks()).hasCount(0);
        assertThat(page.locator("#curl")).containsText("map=@bare.fits");
        JsonNode job = run();

        then(job.get("files").findValuesAsString("name")).containsExactly("bare.fits", "catalogue.csv");
        then(proxy.postedBytes()).hasSize(2);
        then(proxy.postedBytes().getFirst()).isGreaterThan(Files.size(map));
        then(proxy.postedBytes().getLast()).isLessThan(Files.size(map) / 10);
    }

    @Test
    void filesThatAreNoLongerKeptAreSentAgainUnasked() {
        refuseOnce();
        // Later refusals of the same user take their place.
        for (int refusal = 0; refusal < 3; refusal++) {
            client.with("Prefer", "keep-files")
                    .post(Sky.job().field("lmax", "many"))
                    .expect(400);
        }
        run();

        expectStatus("404");
        then(proxy.postedBytes()).hasSize(3);
    }

    @Test
    void aFileThatHasChangedSinceItWasKeptIsNotUsed() throws IOException {
        Path list = Files.writeString(folder.resolve("list.csv"), "name,glon,glat\nold,10,70\n");
        page.navigate(url);
        field("map").setInputFiles(Sky.file("map.fits"));
        field("catalogue").setInputFiles(list);
        button("Remove the sources").click();
        assertThat(marks()).hasCount(2);
        expectStatus("400");
        Files.writeString(list, "name,glon,glat\nnewer,10,70\n");
        Files.setLastModifiedTime(list, FileTime.fromMillis(1_000_000_000_000L));
        field("fwhmArcmin").fill("240");
        field("frequencyGhz").fill("23");
        field("method").selectOption("fit-c");
        button("Remove the sources").click();

        assertThat(field("catalogue-problem")).containsText("has changed");
        field("catalogue").setInputFiles(list);
        run();
        assertThat(page.locator("#source-title")).hasText("newer");
    }

    @Test
    void overHttpOneRefusalHoldsTheFaultsOfPartsValuesAndFiles() throws IOException {
        Answer refusal = client.with("Prefer", "keep-files")
                .post(new Form()
                        .file("map.K", mapWith("bare.fits", "'mK      '", "'        '"))
                        .field("preset.K", "wmap-k")
                        .file("map.V", Sky.file("map.fits"))
                        .field("frequencyGhz.V", 61)
                        .field("map.W", "W.fits")
                        .field("preset.W", "wmap-w")
                        .field("lmax", "many"))
                .expect(400);

        then(refusal.json().get("errors").findValuesAsString("part"))
                .containsExactlyInAnyOrder("map.W", "lmax", "unit.K", "beam.V");
        String kept = refusal.header("Kept-Files");
        Form mended = Sky.options().field("method", "fit-c").field("map", kept + "/map.V");
        then(client.job(client.submit(mended)).at("/files/0/name").asString()).isEqualTo("map.fits");
        then(client.post(mended).expect(404).at("/part")).isEqualTo("map");
        then(client.post(Sky.job().field("lmax", "many")).expect(400).header("Kept-Files"))
                .isEmpty();
    }

    @Test
    void aPostThatIsCancelledWhileItsFilesAreCheckedMakesNoJob() {
        proxy.holdPosts(PrefixProxy.Hold.REQUEST);
        startChecking();
        cancel();

        then(proxy.release()).isEqualTo(409);
        then(jobs()).isZero();
        then(run().get("name").asString()).isEqualTo(name);
        then(jobs()).isOne();
    }

    @Test
    void aPostThatIsCancelledJustAfterItsJobWasMadeLeavesNone() {
        proxy.holdPosts(PrefixProxy.Hold.ANSWER);
        startChecking();
        await("the job").until(() -> jobs() == 1);
        cancel();

        then(proxy.release()).isEqualTo(202);
        then(jobs()).isZero();
    }

    private void refuseOnce() {
        page.navigate(proxy.url() + "/");
        fillTheForm();
        field("method").selectOption("fit-c");
        field("fwhmArcmin").fill("wide");
        button("Remove the sources").click();
        assertThat(marks()).hasCount(1);
        expectStatus("400");
        field("fwhmArcmin").fill("240");
    }

    private void startChecking() {
        page.navigate(proxy.url() + "/");
        fillTheForm();
        field("method").selectOption("fit-c");
        field("name").fill(name);
        button("Remove the sources").click();
        assertThat(page.locator("#upload")).containsText("Checking the files");
        assertThat(field("name")).isDisabled();
    }

    private void cancel() {
        button("Cancel").click();
        assertThat(page.locator("#form-note")).hasText("Cancelled. There is no job.");
    }

    private int jobs() {
        return client.get("/jobs?name=" + name).json().get("total").asInt();
    }
}
