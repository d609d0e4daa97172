package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Spsr;
import spsr.core.internal.formats.fits.FitsWriter;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

class CleaningTest {
    @TempDir
    Path folder;

    private Form form;
    private Path out;

    @BeforeEach
    void paint() throws IOException {
        form = PaintedSky.in(folder);
        out = folder.resolve("out");
    }

    @ParameterizedTest
    @ValueSource(strings = {"fit-c", "fit-l", "gls", "spsr"})
    void everyRowComesBackWithItsFlags(String method) throws IOException {
        double[] map = PaintedSky.values();
        for (int pixel : PaintedSky.GRID.disc(Direction.ofDegrees(300, 50), Math.toRadians(12))) {
            map[pixel] = Double.NaN;
        }
        map[PaintedSky.GRID.pixel(Direction.ofDegrees(120, -60))] = Double.NaN;
        PaintedSky.write(folder.resolve("map.fits"), map);
        list(PaintedSky.CATALOGUE + "twin,30,40\nnear twin,30.01,40\nhole,300,50\nplane,90,0\n");

        Outcome outcome = form.with("method=" + method).clean(out);

        assertThat(column("name")).containsExactly("A", "B", "C", "twin", "near twin", "hole", "plane");
        assertThat(column("flags").subList(0, 6))
                .containsExactly("blend", "", "missing", "blend|duplicate", "blend|duplicate", "missing|unmeasured");
        assertThat(column("flags").getLast()).startsWith("masked");
        assertThat(column("flux_jy").stream()
                        .limit(5)
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .containsExactly(new double[] {5, 8, 3, 0, 0}, within(0.1));
        assertThat(column("flux_jy").get(5)).isEmpty();
        assertThat(outcome.understood().warnings()).anyMatch(text -> text.startsWith("2 of 7 sources"));
    }

    @Test
    void aFluxHeldAtZeroIsFlagged() throws IOException {
        double[] map = PaintedSky.values();
        PaintedSky.write(
                folder.resolve("map.fits"),
                IntStream.range(0, map.length).mapToDouble(p -> -map[p]).toArray());

        form.clean(out);

        assertThat(column("flux_jy")).containsOnly("0.0");
        assertThat(column("flags")).containsOnly("zero|poorFit");
    }

    @ParameterizedTest
    @ValueSource(strings = {"fit-l", "gls", "spsr"})
    void narrowSourcesThatShareTheirPixelsShareTheirFlux(String method) throws IOException {
        Direction left = PaintedSky.GRID.direction(3000);
        Direction right = PaintedSky.GRID.direction(3001 + 127);
        double[] map =
                new Random(3).doubles(PaintedSky.GRID.pixels(), -0.5, 0.5).toArray();
        map[3000] = 2 / PaintedSky.GRID.pixelAreaSr();
        map[3001 + 127] = 3 / PaintedSky.GRID.pixelAreaSr();
        PaintedSky.write(folder.resolve("map.fits"), map);
        StringBuilder rows = new StringBuilder("glon,glat\n");
        for (double t : new double[] {0, 1, 0.5, 0.1, 0.49}) {
            rows.append(left.lonDeg() + t * (right.lonDeg() - left.lonDeg()))
                    .append(',')
                    .append(left.latDeg() + t * (right.latDeg() - left.latDeg()))
                    .append('\n');
        }
        list(rows.toString());

        assertThat(form.with("fwhmArcmin=5", "method=" + method).fluxes())
                .containsExactly(new double[] {2, 3, 0, 0, 0}, within(0.02));
    }

    @Test
    void withNoUsableSourceTheMapComesBackUnchanged() throws IOException {
        double[] map = PaintedSky.values();
        IntStream.range(0, map.length / 2).forEach(p -> map[p] = Double.NaN);
        PaintedSky.write(folder.resolve("map.fits"), map);
        list("name,glon,glat\nA,30,40\n");

        Outcome outcome = form.with("method=spsr").clean(out);

        assertThat(outcome.stopReason()).isEqualTo("noSources");
        assertThat(SkyMap.read(out.resolve("cleaned.fits")).values())
                .isEqualTo(SkyMap.read(folder.resolve("map.fits")).values());
    }

    @Test
    void withNoCatalogueTheSourcesAreDetectedFirst() throws IOException {
        Outcome outcome = form.with("catalogue=").clean(out);
        Spsr.detect(form.with("catalogue=").request(), folder.resolve("found"), Monitor.NONE);

        assertThat(outcome.files()).contains("catalogue.csv");
        assertThat(column("glon").stream()
                        .limit(3)
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .containsExactly(new double[] {200, 30, 120}, within(0.3));
        assertThat(out.resolve("catalogue.csv"))
                .content()
                .startsWith("name,glon,glat,ra,dec,snr,flags,flux_jy,flux_err_jy,");
        assertThat(folder.resolve("found/catalogue.csv")).hasSameTextualContentAs(out.resolve("catalogue.csv"));
    }

    @Test
    void severalCataloguesAreMergedAndSayWhereEachSourceWasSeen() throws IOException {
        Files.writeString(folder.resolve("more.txt"), "name l b\nB2 201 -35\nD 10 70\n");

        form.with("catalogue=@list.csv,@more.txt").clean(out);

        assertThat(column("name")).containsExactly("A", "B", "C", "D");
        assertThat(column("seen_in")).containsExactly("list.csv", "list.csv|more.txt", "list.csv", "more.txt");
        assertThat(form.with("catalogue=@list.csv,@more.txt", "mergeRadiusArcmin=30")
                        .fluxes())
                .hasSize(5);
    }

    @Test
    void theExtendedSourcesAreSubtractedOnRequest() throws IOException {
        double[] map = PaintedSky.values();
        for (int pixel : PaintedSky.GRID.disc(Direction.ofDegrees(60, 0), Math.toRadians(3))) {
            map[pixel] += 300;
        }
        PaintedSky.write(folder.resolve("map.fits"), map);

        form.with("method=spsr", "components=true", "subtractExtended=true").clean(out);

        double[] cleaned = SkyMap.read(out.resolve("cleaned.fits")).values();
        double[] sources = SkyMap.read(out.resolve("sources.fits")).values();
        double[] extended = SkyMap.read(out.resolve("extended.fits")).values();
        assertThat(IntStream.range(0, map.length)
                        .mapToDouble(p -> cleaned[p] + sources[p] + extended[p])
                        .toArray())
                .containsExactly(map, within(1e-3));
        assertThat(extended[PaintedSky.GRID.pixel(Direction.ofDegrees(60, 0))]).isGreaterThan(10);
        assertThat(out.resolve("diffuse.fits")).exists();
    }

    @Test
    void anInputIsNeverOverwrittenEvenThroughALink() throws IOException {
        Files.createDirectory(out);
        Files.copy(folder.resolve("map.fits"), out.resolve("cleaned.fits"));
        Files.createSymbolicLink(folder.resolve("link.fits"), out.resolve("cleaned.fits"));

        assertThatThrownBy(() -> form.with("map=@link.fits").clean(out))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("overwrite");
        assertThat(out.toFile().list()).containsExactly("cleaned.fits");
        assertThat(out.resolve("cleaned.fits")).hasSameBinaryContentAs(folder.resolve("map.fits"));
    }

    @Test
    void aRunThatIsStoppedWhileItWritesLeavesTheEarlierResultsAlone() throws IOException {
        Outcome earlier = form.clean(out);
        String fluxes = Files.readString(out.resolve("fluxes.csv"));
        List<String> stages = new ArrayList<>();
        Monitor stopper = new Monitor() {
            @Override
            public void stage(String stage) {
                stages.add(stage);
            }

            @Override
            public boolean cancelled() {
                return stages.contains("writing");
            }
        };

        assertThatThrownBy(() -> Spsr.clean(form.with("fwhmArcmin=200").request(), out, stopper))
                .isInstanceOf(CancellationException.class);
        assertThat(out.toFile().list()).containsExactlyInAnyOrderElementsOf(earlier.files());
        assertThat(out.resolve("fluxes.csv")).hasContent(fluxes);
    }

    @Test
    void pixelsThatContradictTheOrderingAreRefusedEitherWay() throws IOException {
        for (boolean nested : new boolean[] {true, false}) {
            MapWriter.write(
                    folder.resolve("map.fits"),
                    MapLayout.of(PaintedSky.GRID, Frame.GALACTIC, nested, "T", "Jy/sr"),
                    p -> Math.sin(9 * PaintedSky.GRID.direction(p).x())
                            + PaintedSky.GRID.direction(p).z());

            assertThat(Inspections.warnings(Sky.read(form.request()).plan())).isEmpty();
            assertThatThrownBy(() -> Sky.read(form.with("ordering=" + (nested ? "ring" : "nested"))
                            .request()))
                    .hasMessageContainingAll("pixels are plainly " + (nested ? "NESTED" : "RING"), "'ordering'");
        }
    }

    @Test
    void aMaskInAnotherFrameIsRotatedUnlessItSharesTheMapsWrongHeader() throws IOException {
        MapWriter.write(
                folder.resolve("north.fits"),
                MapLayout.of(PaintedSky.GRID, Frame.EQUATORIAL, false, "MASK", ""),
                p -> PaintedSky.GRID.direction(p).latDeg() > 80 ? 0 : 1);
        BitSet extended = Plan.of(form.with("mask=@north.fits").request(), Task.CLEAN)
                .band()
                .read()
                .extended();

        assertThat(extended.get(PaintedSky.GRID.pixel(Direction.ofDegrees(122.93, 27.13))))
                .as("the celestial pole")
                .isTrue();
        assertThat(extended.get(0)).as("the Galactic pole").isFalse();
        assertThat(Spsr.inspect(form.with("frame=ecliptic").request()).warnings())
                .singleElement()
                .asString()
                .contains("mask", "overrides both");
    }

    @Test
    void noiseThatIsNotGivenIsEstimatedWithAWarning() throws IOException {

        PaintedSky.write(
                folder.resolve("map.fits"),
                new Random(2).doubles(PaintedSky.GRID.pixels(), 1, 2).toArray());
        Sky read = Sky.read(form.with("noiseSigma=").request());

        assertThat((double) read.observation().sigma()[0]).isCloseTo(Math.sqrt(1 / 12.0), within(0.01));
        assertThat(Inspections.warnings(read.plan())).singleElement().asString().contains("estimated");
    }

    @Test
    void hitsWithNoSigma0KeepTheirPatternAndTakeTheirLevelFromTheMap() throws IOException {
        Sky read = Sky.read(withHits(p -> p % 2 == 0 ? 1 : 4).request());

        assertThat(Arrays.copyOf(read.observation().sigma(), 2)).containsExactly(new float[] {2, 1}, within(0.06f));
        assertThat(Inspections.warnings(read.plan())).singleElement().asString().contains("'sigma0'");
    }

    @Test
    void aColumnOfHitsThatWasLeftAtZeroIsNotTakenForMissingPixels() throws IOException {
        Outcome outcome = withHits(_ -> 0).clean(out);

        assertThat(column("flags")).noneMatch(flags -> flags.contains("missing"));
        assertThat(outcome.understood().warnings()).anyMatch(text -> text.contains("'N_OBS'"));
    }

    /** White noise whose sigma is 2 in even pixels and 1 in odd ones. */
    private Form withHits(IntUnaryOperator hits) throws IOException {
        Random random = new Random(4);
        new FitsWriter()
                .column("T", 1, 'E', "Jy/sr")
                .column("N_OBS", 1, 'J', "")
                .card("ORDERING", "RING")
                .card("COORDSYS", "G")
                .write(folder.resolve("map.fits"), PaintedSky.GRID.pixels(), stream -> {
                    DataOutputStream rows = new DataOutputStream(stream);
                    for (int p = 0; p < PaintedSky.GRID.pixels(); p++) {
                        rows.writeFloat((float) random.nextGaussian(0, 2 - p % 2));
                        rows.writeInt(hits.applyAsInt(p));
                    }
                });
        return form.with("noiseSigma=");
    }

    private void list(String text) throws IOException {
        Files.writeString(folder.resolve("list.csv"), text);
    }

    private List<String> column(String name) throws IOException {
        return Form.column(out.resolve("fluxes.csv"), name);
    }
}
