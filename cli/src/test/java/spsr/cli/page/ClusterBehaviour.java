package spsr.cli.page;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.BDDAssertions.then;
import static spsr.cli.server.testing.Await.await;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import spsr.cli.server.testing.Await;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;

/** The page against {@code spsr api} and {@code spsr worker}, with tokens. */
abstract class ClusterBehaviour extends Visit {
    private static final String ALICE = "alice-token-0123456789";
    private static final String BOB = "bob-token-0123456789";
    private static final List<String> PICTURE_ROUTES = List.of(
            "/pictures", "/pictures/cleaned.png", "/spectrum", "/cutouts?glon=0&glat=0", "/cutouts.png?glon=0&glat=0");

    /** Its map takes 108 MB. */
    private static final int LARGE_NSIDE = 1500;

    @AutoClose
    private static Cluster cluster;

    private static Map<String, String> settings;
    private static Node api;

    @BeforeAll
    static void startACluster() throws Exception {
        cluster = Cluster.start();
        settings = Map.of(
                "SERVER_PORT", String.valueOf(Await.freePort()), "SPSR_AUTH_TOKENS", "alice:" + ALICE + ",bob:" + BOB);
        api = cluster.api(settings);
        cluster.worker(Map.of());
    }

    @BeforeEach
    void useTheCluster() {
        url = api.url();
        client = new Client(url).withToken(ALICE);
    }

    @Test
    void aTokenPastedWithItsHeaderSubmitsAMapAndDownloadsOverAHundredMegabytes() throws IOException {
        Path map = largeMap();
        page.navigate(url);
        assertThat(page.locator("#curl")).containsText("/jobs");
        giveToken("Bearer " + ALICE);
        assertThat(page.locator("#curl")).containsText("-H \"Authorization: Bearer $SPSR_TOKEN\"");
        field("map").setInputFiles(map);
        field("catalogue").setInputFiles(Files.writeString(folder.resolve("one.csv"), "glon,glat\n10,40\n"));
        field("fwhmArcmin").fill("10");
        field("frequencyGhz").fill("30");
        field("method").selectOption("fit-c");
        page.getByText("Noise and mask").click();
        field("mask").setInputFiles(Sky.file("mask.fits"));
        field("noiseSigma").fill("1");
        page.getByText("Solver and results").click();
        field("pictures").selectOption("false");
        field("writeMask").selectOption("false");
        run();

        Path cleaned = download("cleaned.fits", "large_cleaned.fits");
        then(Files.size(cleaned)).isGreaterThan(100 << 20);
        then(cleaned).hasBinaryContent(client.result(shownJob(), "cleaned.fits").bytes());
        expectStatus("401");
    }

    @Test
    void thePageOutlivesARestartAndWorksBehindAPrefix() throws IOException {
        try (PrefixProxy proxy = new PrefixProxy(url)) {
            page.navigate(proxy.url() + "/");
            giveToken("not-a-token");
            assertThat(page.locator("dialog")).containsText("not accepted");
            giveToken(BOB);
            assertThat(page.locator("#jobs-state")).containsText("No jobs yet");
            fillTheForm();
            api.kill();
            assertThat(page.locator("#outage")).isVisible();
            api = cluster.api(settings);
            assertThat(page.locator("#outage")).isHidden();

            button("Remove the sources").click();
            assertThat(page.locator("#cutouts canvas")).hasCount(3);
            assertThat(page.locator("#sky-picture")).hasJSProperty("naturalWidth", 800);
            then(page.url()).startsWith(proxy.url() + "/ui/jobs/");
            String id = shownJob();
            then(download("fluxes.csv", "map_fluxes.csv"))
                    .hasBinaryContent(
                            client.withToken(BOB).result(id, "fluxes.csv").bytes());
            page.close();
            onlyTheOwnerGetsThePictures("/jobs/" + id);
        }
        errors.removeIf(error -> error.matches("Failed to load resource: (net::ERR_.*|.*status of (401|503).*)"));
    }

    @Test
    void keptFilesAndCancellationsAreEachUsersOwn() {
        Client bob = client.withToken(BOB).with("Idempotency-Key", "one-key");
        Client alice = client.with("Idempotency-Key", "one-key");
        List<String> before = cluster.objects();
        String kept = alice.with("Prefer", "keep-files")
                .post(Sky.quickJob().field("lmax", "many"))
                .expect(400)
                .header("Kept-Files");
        Form mended = Sky.quickJob().without("map").field("map", kept);

        bob.post(mended).expect(404);
        String id = alice.submit(mended);
        bob.post("/submissions/cancel").expect(204);
        then(alice.submit(mended)).isEqualTo(id);
        alice.awaitStatus(id, "COMPLETED");
        alice.post("/submissions/cancel").expect(204);
        alice.get("/jobs/" + id).expect(404);
        await("the files' removal").until(() -> before.containsAll(cluster.objects()));
    }

    private void onlyTheOwnerGetsThePictures(String job) throws IOException {
        Client owner = client.withToken(BOB);
        for (String route : PICTURE_ROUTES) {
            new Client(url).get(job + route).expect(401);
            client.get(job + route).expect(404);
            byte[] body = owner.get(job + route).expect(200).bytes();
            then(ImageIO.read(new ByteArrayInputStream(body)) != null).isEqualTo(route.contains(".png"));
        }
        then(owner.get(job + "/cutouts?glon=0&glat=95").expect(400).at("/part")).isEqualTo("glat");
        then(owner.get(job + "/cutouts?glat=0").expect(400).text()).contains("glon");
        owner.get(job + "/pictures/other.png").expect(404);
    }

    private void giveToken(String token) {
        page.locator("dialog input").fill(token);
        page.keyboard().press("Enter");
    }

    /** White noise of 1 mK, in a binary table of one pixel a row. */
    private Path largeMap() throws IOException {
        int pixels = 12 * LARGE_NSIDE * LARGE_NSIDE;
        ByteBuffer map = ByteBuffer.allocate(2 * 2880 + Math.ceilDiv(4 * pixels, 2880) * 2880)
                .put(header("SIMPLE=T BITPIX=8 NAXIS=0 EXTEND=T"))
                .put(header("XTENSION='BINTABLE' BITPIX=8 NAXIS=2 NAXIS1=4 NAXIS2=" + pixels
                        + " PCOUNT=0 GCOUNT=1 TFIELDS=1 TTYPE1='TEMPERATURE' TFORM1='E' TUNIT1='mK'"
                        + " PIXTYPE='HEALPIX' ORDERING='RING' COORDSYS='G' NSIDE=" + LARGE_NSIDE));
        new SplittableRandom(1)
                .doubles(pixels, -Math.sqrt(3), Math.sqrt(3))
                .forEach(value -> map.putFloat((float) value));
        return Files.write(folder.resolve("large.fits"), map.array());
    }

    private static byte[] header(String cards) {
        StringBuilder header = new StringBuilder();
        for (String card : cards.split(" ", -1)) {
            String[] pair = card.split("=", 2);
            header.append((pair[1].startsWith("'") ? "%-8s= %-70s" : "%-8s= %20s" + " ".repeat(50))
                    .formatted(pair[0], pair[1]));
        }
        return "%-2880s".formatted(header + "END").getBytes(ISO_8859_1);
    }
}
