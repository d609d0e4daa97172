package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.Spsr;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;

/** Files of WMAP, Planck and other HEALPix software. */
@Tag("slow")
class PublicDataTest {
    @TempDir
    Path folder;

    private Path data;
    private Form realK;

    @BeforeEach
    void findData() {
        data = Oracles.publicData("data");
        realK = new Form(
                folder,
                "map=@" + data.resolve("wmap9/wmap_band_smth_imap_r7_9yr_K_v5.fits"),
                "catalogue=@" + data.resolve("wmap9/wmap_ptsrc_catalog_9yr_v5p1.txt"),
                "fwhmArcmin=60",
                "frequencyGhz=22.8",
                "method=fit-l");
    }

    @ParameterizedTest
    @CsvSource({"spsr", "fit-l"})
    void brightSourcesInTheRealKMapHaveTheFluxesThatWmapPublished(String method) throws IOException {
        double[] published = Files.readAllLines(data.resolve("wmap9/wmap_ptsrc_catalog_9yr_v5p1.txt")).stream()
                .filter(line -> !line.startsWith("#") && !line.isBlank())
                .mapToDouble(line -> Double.parseDouble(line.substring(31, 37)))
                .toArray();

        double[] ours = realK.with("method=" + method).fluxes();

        double[] ratios = IntStream.range(0, published.length)
                .filter(i -> published[i] > 3)
                .mapToDouble(i -> ours[i] / published[i])
                .sorted()
                .toArray();
        assertThat(ratios).hasSize(40);
        assertThat((ratios[19] + ratios[20]) / 2).isBetween(0.95, 1.03);
    }

    @Test
    void errorsInTheRealVMapAreAsLargeAsTheMissesFromWmapsFluxes() throws IOException {
        double[] published = Files.readAllLines(data.resolve("wmap9/wmap_ptsrc_catalog_9yr_v5p1.txt")).stream()
                .filter(line -> !line.startsWith("#") && !line.isBlank())
                .mapToDouble(line -> Double.parseDouble(line.substring(49, 55)))
                .toArray();
        Path map = data.resolve("wmap9/wmap_band_smth_imap_r7_9yr_V_v5.fits");

        realK.with("map=@" + map, "frequencyGhz=60.8", "method=").clean(folder.resolve("out"));

        Planted.Run run = new Planted.Run(folder.resolve("out"), List.of());
        double[] jy = run.column("flux_jy"), errors = run.column("flux_err_jy");
        assertThat(Planted.rms(IntStream.range(0, jy.length)
                        .filter(i -> published[i] > 0)
                        .mapToDouble(i -> (jy[i] - published[i]) / errors[i])
                        .toArray()))
                .isBetween(0.7, 1.25);
    }

    @Test
    void theBrightestSourcesOfAPatchWithNoGalaxyAreFoundWithTheirFluxesInTheWholeMap() throws IOException {
        SkyMap whole = SkyMap.read(data.resolve("wmap9/wmap_band_smth_imap_r7_9yr_K_v5.fits"));
        Grid grid = (Grid) whole.layout().grid();
        MapWriter.write(
                folder.resolve("cap.fits"),
                whole.layout(),
                p -> grid.direction(p).latDeg() > 53 ? whole.values()[p] : Double.NaN);
        Form cap = realK.with("map=@cap.fits", "catalogue=", "method=gls");

        cap.clean(folder.resolve("out"));

        assertThat(Sky.read(cap.request()).observation().extended().cardinality())
                .isZero();
        String table = Files.readString(folder.resolve("out/fluxes.csv"));
        double[] lon = Csv.numbers(table, "glon");
        double[] lat = Csv.numbers(table, "glat");
        double[] flux = Csv.numbers(table, "flux_jy");
        // 3C 273, 3C 279 and M87, with WMAP's fluxes.
        for (double[] known : new double[][] {{289.95, 64.36, 24.17}, {305.10, 57.06, 17.68}, {283.78, 74.49, 21.44}}) {
            assertThat(IntStream.range(0, flux.length)
                            .filter(i ->
                                    Direction.ofDegrees(lon[i], lat[i]).angleTo(Direction.ofDegrees(known[0], known[1]))
                                            < 0.003)
                            .mapToObj(i -> flux[i] / known[2]))
                    .singleElement()
                    .satisfies(ratio -> assertThat(ratio).isBetween(0.9, 1.1));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            map=@equatorial.fits            | frame    | if the map is equatorial
            map=@equatorial.fits catalogue= | frame    | Galactic plane
            ordering=WRONG                  | map      | pixels are plainly
            map=@patch.fits ordering=nested | map      | pixels are plainly RING
            mask=@inverted.fits             | mask     | inverted
            """)
    void whatTheRealMapContradictsIsRefused(String fields, String part, String cause) throws IOException {
        SkyMap k = SkyMap.read(data.resolve("wmap9/wmap_band_smth_imap_r7_9yr_K_v5.fits"));
        Grid grid = (Grid) k.layout().grid();
        MapLayout ring = MapLayout.of(grid, Frame.GALACTIC, false, "T", "mK");
        Path turned = folder.resolve("equatorial.fits");
        MapWriter.write(
                turned, ring, p -> k.values()[grid.pixel(Frame.EQUATORIAL.to(Frame.GALACTIC, grid.direction(p)))]);
        Files.writeString(
                turned,
                Files.readString(turned, StandardCharsets.ISO_8859_1).replace("COORDSYS=", "COMMENT  "),
                StandardCharsets.ISO_8859_1);
        MapWriter.write(
                folder.resolve("patch.fits"), ring, p -> grid.direction(p).x() > 0.96 ? k.values()[p] : Double.NaN);
        MapWriter.write(
                folder.resolve("inverted.fits"),
                ring,
                p -> Math.abs(grid.direction(p).latDeg()) < 15 ? 1 : 0);
        Form form = realK.with(
                fields.replace("WRONG", k.layout().nested() ? "ring" : "nested").split(" +", -1));

        assertThatThrownBy(() -> form.clean(folder.resolve("out")))
                .hasMessageStartingWith(part + ":")
                .hasMessageContaining(cause);
    }

    @Test
    void everyMapHasThePixelsThatHealpyReads() throws IOException {
        List<Path> maps;
        try (Stream<Path> files = Files.walk(data)) {
            maps = files.filter(file -> file.toString().matches(".*\\.fits(\\.gz)?"))
                    .filter(file -> !file.toString().matches(".*(TRUNCATED|gaussbeam|PCCS).*"))
                    .toList();
        }
        Oracles.python("""
                import os, sys, healpy as hp, numpy as np
                from astropy.io import fits
                for path in sys.argv[2:]:
                    table = fits.open(path)[1]
                    if 'PIX' in table.columns.names:
                        sky = np.full(12 * table.header['NSIDE'] ** 2, np.nan)
                        sky[hp.nest2ring(table.header['NSIDE'], table.data['PIX'])] = table.data['CHANNEL0']
                    else:
                        sky = hp.read_map(path, field=int('many_columns' in path), dtype=float)
                    np.where(hp.mask_bad(sky), np.nan, sky).tofile(os.path.join(sys.argv[1], os.path.basename(path)))
                """, Stream.concat(Stream.of(folder), maps.stream()).toArray());

        assertThat(maps).hasSizeGreaterThanOrEqualTo(16);
        for (Path map : maps) {
            assertThat(SkyMap.read(map).values())
                    .as(map.getFileName().toString())
                    .isEqualTo(Oracles.readDoubles(folder.resolve(map.getFileName())));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "map, formats/bayestar.fits.gz, 'pix-1'",
        "map, formats/hpx_cmap_explicit.fits, no unit",
        "map, formats/wmap_band_iqumap_r9_7yr_W_v4_udgraded32_smoothed10deg_fortran.fits, no unit",
        "map, formats/TRUNCATED_wmap_band_iqumap_r9_7yr_W_v4.fits, (99.2%) are missing",
        "map, formats/gaussbeam_10arcmin_lmax512_pol.fits, flat FITS image",
        "map, planck/COM_PCCS_030_R2.04.fits, catalogue",
        "catalogue, wmap9/wmap_ampl_bl_K_9yr_v5p1.txt, no columns that are plainly positions"
    })
    void aFileThatCannotServeIsRefusedForWhatItIs(String part, String file, String cause) {
        assertThat(realK.with(part + "=@" + data.resolve(file)).refusal().reason())
                .contains(cause);
    }

    @ParameterizedTest
    @CsvSource({
        "formats/gaussbeam_10arcmin_lmax512_pol.fits, 10, 0.01",
        "wmap9/wmap_ampl_bl_K_9yr_v5p1.txt, 48, 1",
        "planck/beam_likelihood_100hm1x100hm2.dat, 9.7, 0.3"
    })
    void aBeamHasItsKnownWidth(String file, double fwhmArcmin, double tolerance) throws IOException {
        Map<String, Object> parameters = Spsr.inspect(
                        realK.with("fwhmArcmin=", "beam=@" + data.resolve(file)).request())
                .parameters();

        assertThat((double) parameters.get("fwhmArcmin")).isCloseTo(fwhmArcmin, within(tolerance));
    }

    @Test
    void planckCatalogueAndMaskServeAMapWhoseBeamIsFarBelowItsPixels() throws IOException {
        double[] fluxJy = realK.with(
                        "map=@" + data.resolve("planck/HFI_SkyMap_857_128_R2.00_NESTED.fits"),
                        "catalogue=@" + data.resolve("planck/COM_PCCS_030_R2.04.fits"),
                        "mask=@" + data.resolve("planck/com_mask_cutoff_0.9_nside_128.fits"),
                        "preset=planck-857",
                        "fwhmArcmin=",
                        "frequencyGhz=")
                .fluxes();

        assertThat(fluxJy).hasSize(1560);
        // Such a source lies in one pixel, so its flux is about that pixel's excess over its neighbours.
        Oracles.python(
                """
                import sys, healpy as hp
                from astropy.io import fits
                sky, table = hp.read_map(sys.argv[1], dtype=float), fits.getdata(sys.argv[2])
                pixels = hp.ang2pix(128, table['GLON'], table['GLAT'], lonlat=True)
                excess = sky[pixels] - sky[hp.get_all_neighbours(128, pixels)].mean(axis=0)
                (1e6 * hp.nside2pixarea(128) * excess).tofile(sys.argv[3])
                """,
                data.resolve("planck/HFI_SkyMap_857_128_R2.00_NESTED.fits"),
                data.resolve("planck/COM_PCCS_030_R2.04.fits"),
                folder.resolve("excess"));
        double[] excessJy = Oracles.readDoubles(folder.resolve("excess"));
        double[] ratios = IntStream.range(0, 1560)
                .filter(i -> excessJy[i] > 1000)
                .mapToDouble(i -> fluxJy[i] / excessJy[i])
                .sorted()
                .toArray();
        assertThat(ratios).hasSizeGreaterThan(100);
        assertThat(ratios[ratios.length / 2]).isBetween(0.8, 1.25);
        assertThat(fluxJy).doesNotContain(Double.NaN);
    }

    @Test
    void fluxesComeBackWithinOnePercentThroughTheWingsOfWmapsKBeam() throws IOException {
        Path beam = data.resolve("wmap9/wmap_ampl_bl_K_9yr_v5p1.txt");
        Oracles.python("""
                import os, sys, healpy as hp, numpy as np
                os.chdir(sys.argv[1])
                bl, pixels = np.loadtxt(sys.argv[2])[:, 1], np.arange(500, 786432, 60000)
                spikes = np.zeros(786432)
                spikes[pixels] = 10 / hp.nside2pixarea(256)
                alm = hp.almxfl(hp.map2alm(spikes, lmax=750, iter=0), bl * hp.pixwin(256)[:751])
                hp.write_map('map.fits', hp.alm2map(alm, 256), coord='G', column_units='Jy/sr', dtype=np.float32)
                hp.write_map('mask.fits', np.ones(12), dtype=np.float32)
                np.savetxt('list.txt', np.transpose(hp.pix2ang(256, pixels, lonlat=True)), header='glon glat')
                """, folder, beam);
        Form form = new Form(
                folder, "map=@map.fits", "mask=@mask.fits", "catalogue=@list.txt", "noiseSigma=1", "method=fit-l");

        form.with("beam=@" + beam).clean(folder.resolve("out"));

        assertThat(Form.column(folder.resolve("out/fluxes.csv"), "flux_jy"))
                .hasSize(14)
                .allSatisfy(flux -> assertThat(Double.parseDouble(flux)).isCloseTo(10, within(0.1)));
        SkyMap cleaned = SkyMap.read(folder.resolve("out/cleaned.fits"));
        double leftJy = IntStream.range(0, cleaned.values().length)
                        .mapToDouble(p -> cleaned.values()[p])
                        .sum()
                * cleaned.layout().grid().pixelAreaSr();
        assertThat(leftJy).as("of 140 Jy").isCloseTo(0, within(1.4));
    }
}
