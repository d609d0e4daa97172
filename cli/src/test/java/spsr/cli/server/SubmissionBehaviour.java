package spsr.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Answer;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Sky;
import tools.jackson.databind.JsonNode;

/** What POST accepts and refuses. */
interface SubmissionBehaviour {
    Deployment service();

    @Test
    default void aRefusalNamesThePartAndLeavesNothingBehind() throws IOException {
        record Mistake(String part, String mentions, Form form) {}
        byte[] map = Files.readAllBytes(Sky.file("map.fits"));
        Client user = service().newUser();
        List<String> before = service().objects();

        for (Mistake mistake : List.of(
                new Mistake("map", "map", Sky.job().without("map")),
                new Mistake("fwhm", "fwhmArcmin", Sky.job().field("fwhm", 60)),
                new Mistake("catalog", "catalogue", Sky.job().file("catalog", Sky.file("catalogue.csv"))),
                new Mistake("maxIterations", "-3", Sky.job().field("maxIterations", -3)),
                new Mistake("fwhmArcmin", "twice", Sky.job().field("fwhmArcmin", 10)),
                new Mistake("map", "@FILE", Sky.job().without("map").field("map", "map.fits")),
                new Mistake("lmax", "VALUE", Sky.job().file("lmax", Sky.file("catalogue.csv"))),
                new Mistake("map", "FITS", Sky.job().without("map").file("map", Sky.file("catalogue.csv"))),
                new Mistake(
                        "map",
                        "truncated",
                        Sky.job().without("map").file("map", "half.fits", Arrays.copyOf(map, map.length / 2))),
                new Mistake(
                        "catalogue",
                        "empty",
                        Sky.job().without("catalogue").file("catalogue", "none.csv", new byte[0])))) {
            Answer problem = user.post(mistake.form()).expect(400);
            assertThat(problem.at("/part")).as(problem.text()).isEqualTo(mistake.part());
            assertThat(problem.at("/detail")).contains(mistake.mentions());
            assertThat(problem.at("/remedy")).isNotBlank();
        }
        user.with("Content-Type", "application/json")
                .send("POST", "/jobs", "{}".getBytes(UTF_8))
                .expect(415);
        user.with("Content-Type", Form.CONTENT_TYPE)
                .send("POST", "/jobs", Arrays.copyOf(Sky.job().bytes(), 9000))
                .expect(400);
        user.with("Content-Type", "multipart/form-data")
                .send("POST", "/jobs", Sky.job().bytes())
                .expect(400);

        assertThat(user.get("/jobs").at("/total")).isEqualTo("0");
        assertThat(before).containsAll(service().objects());
        assertThat(service().uploadsInFlight()).isEmpty();
    }

    @Test
    default void aRefusalNamesEveryFieldAtFault() {
        Client user = service().newUser();
        Supplier<Form> badValues = () -> Sky.job().field("maxIterations", -3).field("method", "magic");

        Answer ofValues = user.post(badValues.get()).expect(400);
        Answer mixed = user.post(badValues
                        .get()
                        .file("catalog", Sky.file("catalogue.csv"))
                        .field("mask", "mask.fits"))
                .expect(400);

        assertThat(ofValues.json().get("errors").findValuesAsString("part"))
                .containsExactlyInAnyOrder("maxIterations", "method");
        assertThat(mixed.json().get("errors").findValuesAsString("part"))
                .containsExactlyInAnyOrder("catalog", "mask", "maxIterations", "method");
        assertThat(mixed.at("/part")).isEqualTo("catalog");
        assertThat(mixed.at("/detail")).contains("catalog: ", "mask: ", "maxIterations: ", "method: ");
    }

    @Test
    default void aDetectionGivesACatalogueThatAnotherJobCanCleanWith() {
        Client user = service().newUser();
        String search = user.submit(Sky.search());

        assertThat(user.awaitStatus(search, "COMPLETED").get("results").propertyNames())
                .contains("catalogue.csv")
                .doesNotContain("cleaned.fits", "fluxes.csv");
        String clean = user.submit(Sky.quickJob().without("catalogue").field("catalogue", "job:" + search));
        user.awaitStatus(clean, "COMPLETED");
        assertThat(user.fluxes(clean)).isNotEmpty().hasSameSizeAs(user.column(search, "catalogue.csv", "glon"));
    }

    @Test
    default void curlReceivesThe413HoweverItSends(@TempDir Path folder) throws IOException {
        Path large = Files.write(folder.resolve("large.fits"), new byte[20 * Deployment.UPLOAD_BYTES]);
        String token = service().newToken();

        for (String header : List.of("Expect: 100-continue", "Expect:", "Transfer-Encoding: chunked")) {
            String answer = Uploads.curl(
                    "-w",
                    "%{http_code}",
                    "--oauth2-bearer",
                    token,
                    "-H",
                    header,
                    "-F",
                    "map=@" + large,
                    service().api().url() + "/jobs");
            assertThat(answer).as(header).contains("limit of 2 MiB").endsWith("413");
        }
    }

    @Test
    default void aSmallGzipThatUnpacksPastTheLimitIsRefused() throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(packed)) {
            out.write("glon,glat\n".getBytes(UTF_8));
            out.write("\n".repeat(20 * Deployment.UPLOAD_BYTES).getBytes(UTF_8));
        }
        Form form = Sky.job().without("catalogue").file("catalogue", "sources.csv.gz", packed.toByteArray());

        assertThat(service().newUser().post(form).expect(413).at("/part")).isEqualTo("catalogue");
    }

    @Test
    default void aClientThatHangsUpLeavesNothing() throws IOException {
        String token = service().newToken();
        try (Socket _ = Uploads.half(service().api().url(), token)) {
            await("the upload's start").until(() -> !service().uploadsInFlight().isEmpty());
        }

        await("the upload's removal").until(() -> service().uploadsInFlight().isEmpty());
        assertThat(service().stranger().withToken(token).get("/jobs").at("/total"))
                .isEqualTo("0");
    }

    @Test
    default void anUploadPastTheScratchBudgetIsToldToWaitUntilOthersEnd() throws IOException {
        String token = service().newToken();
        String url = service().api().url();
        Client user = service().stranger().withToken(token);
        // Two of these leave less of the budget than a small job needs, though only half of each is sent.
        Form large = new Form().file("map", "large.fits", new byte[Deployment.UPLOAD_BYTES - 10_000]);
        try (Socket _ = Uploads.half(url, token, large);
                Socket _ = Uploads.half(url, token, large)) {
            await("both uploads").until(() -> service().uploadsInFlight().size() == 2);

            Answer refusal = user.post(Sky.quickJob()).expect(503);
            assertThat(refusal.at("/cause")).contains("scratch");
            assertThat(refusal.header("Retry-After")).isNotEmpty();
            assertThat(Uploads.curl(
                            "--oauth2-bearer",
                            token,
                            "-H",
                            "Transfer-Encoding: chunked",
                            "-F",
                            "map=@" + Sky.file("map.fits"),
                            url + "/jobs"))
                    .contains("503", "scratch");
        }

        await("their removal").until(() -> service().uploadsInFlight().isEmpty());
        Answer accepted = await("room").until(() -> user.post(Sky.quickJob()), answer -> answer.status() != 503);
        user.awaitStatus(accepted.expect(202).at("/id"), "COMPLETED");
    }

    @Test
    default void aFilesNameStaysText() throws IOException {
        Client user = service().newUser();
        String name = "; filename*=UTF-8''..%2F..%2F%C3%A9t%C3%A9%0D%0AX-Extra%3A%20yes%00.fits";
        String id =
                user.submit(Sky.quickJob().without("map").part("map", name, Files.readAllBytes(Sky.file("map.fits"))));

        assertThat(user.awaitStatus(id, "COMPLETED").get("name").asString()).isEqualTo("été  X-Extra: yes .fits");
        Answer download = user.result(id, "cleaned.fits");
        assertThat(download.header("X-Extra")).isEmpty();
        assertThat(download.header("Content-Disposition")).isEqualTo("attachment; filename=\"cleaned.fits\"");
    }

    @Test
    default void anIdempotencyKeyGivesTheSameJobEvenToRequestsThatRace() {
        Client user = service().newUser().with("Idempotency-Key", "band-K");
        List<String> before = service().objects();
        List<CompletableFuture<String>> posts = IntStream.range(0, 4)
                .mapToObj(_ ->
                        CompletableFuture.supplyAsync(() -> user.submit(Sky.quickJob()), Thread::startVirtualThread))
                .toList();
        String id = posts.getFirst().join();

        assertThat(posts).allMatch(post -> post.join().equals(id));
        user.awaitStatus(id, "COMPLETED");
        assertThat(user.submit(Sky.quickJob())).isEqualTo(id);
        assertThat(user.get("/jobs").at("/total")).isEqualTo("1");
        assertThat(service().objects()).allMatch(key -> before.contains(key) || key.contains(id));
        user.post(Sky.quickJob().field("name", "other")).expect(422);

        Client other = service().newUser().with("Idempotency-Key", "band-K");
        String others = other.submit(Sky.quickJob());
        assertThat(others).isNotEqualTo(id);
        other.awaitStatus(others, "COMPLETED");
    }

    @Test
    default void aJobReusesAnothersFilesAndOutlivesIt() {
        Client user = service().newUser();
        String first = user.submit(Sky.quickJob());
        user.awaitStatus(first, "COMPLETED");
        double[] fluxes = user.fluxes(first);
        String cleaned = user.result(first, "cleaned.fits").header("ETag");
        Function<String, Form> reusing = map -> Sky.options()
                .field("method", "fit-c")
                .field("map", map)
                .field("catalogue", "job:" + first)
                .field("noise", "job:" + first + "/noise");
        assertThat(service()
                        .newUser()
                        .post(reusing.apply("job:" + first))
                        .expect(404)
                        .at("/part"))
                .isEqualTo("map");
        assertThat(user.post(reusing.apply("job:" + first + "/other"))
                        .expect(400)
                        .at("/remedy"))
                .contains("cleaned.fits");
        String blocker = user.submit(Sky.endlessJob());
        String same = user.submit(reusing.apply("job:" + first));
        String ofResult = user.submit(reusing.apply("job:" + first + "/cleaned.fits"));

        assertThat('"' + user.job(ofResult).at("/files/0/sha256").asString() + '"')
                .isEqualTo(cleaned);
        user.delete("/jobs/" + ofResult).expect(204);
        assertThat(user.result(first, "cleaned.fits").header("ETag")).isEqualTo(cleaned);
        user.delete("/jobs/" + first).expect(204);
        user.delete("/jobs/" + blocker).expect(204);

        user.awaitStatus(same, "COMPLETED");
        assertThat(user.fluxes(same)).containsExactly(fluxes);
    }

    @Test
    default void aSetupServesItsOwnerAloneIsLoadedOnceAndOutlivesItsJob() {
        Client user = service().newUser();
        String first = user.submit(Sky.job().field("keepSetup", true).field("pictures", false));
        user.awaitStatus(first, "COMPLETED");
        double[] fluxes = user.fluxes(first);
        String checksum = user.result(first, "setup.spsr").header("ETag").replace("\"", "");
        Function<String, Form> further =
                job -> new Form().field("setup", "job:" + job).file("map", Sky.file("map.fits"));

        assertThat(service().newUser().post(further.apply(first)).expect(404).at("/part"))
                .isEqualTo("setup");
        assertThat(user.post(further.apply(first).field("method", "gls"))
                        .expect(400)
                        .at("/part"))
                .isEqualTo("method");
        String blocker = user.submit(Sky.endlessJob());
        user.awaitStatus(blocker, "EXECUTING");
        String second = user.submit(further.apply(first));
        user.delete("/jobs/" + first).expect(204);
        user.post(further.apply(first)).expect(404);
        String third = user.submit(further.apply(second));
        user.delete("/jobs/" + blocker).expect(204);

        user.awaitStatus(second, "COMPLETED");
        user.awaitStatus(third, "COMPLETED");
        double[] applied = user.fluxes(second);
        double[] errors = user.column(second, "fluxes.csv", "flux_err_jy");
        for (int i = 0; i < fluxes.length; i++) {
            assertThat(Math.abs(Math.max(0, applied[i]) - fluxes[i])).isLessThan(errors[i]);
        }
        assertThat(user.fluxes(third)).containsExactly(applied);
        assertThat(service().worker().log()).containsOnlyOnce("Loaded the set-up " + checksum);
    }

    @Test
    default void aRepeatedPartGivesEveryFileInItsOrder() {
        Client user = service().newUser();
        String id = user.submit(
                Sky.quickJob().file("catalogue", "more.csv", "name,glon,glat\nextra,10.5,77.5\n".getBytes(UTF_8)));

        JsonNode job = user.awaitStatus(id, "COMPLETED");
        assertThat(job.get("files").findValuesAsString("name"))
                .containsExactly("map.fits", "catalogue.csv", "noise.fits", "more.csv");
        assertThat(user.result(id, "fluxes.csv").text()).contains("extra,");
    }
}
