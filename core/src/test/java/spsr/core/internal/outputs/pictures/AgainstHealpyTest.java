package spsr.core.internal.outputs.pictures;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;
import spsr.core.Cutouts;
import spsr.core.InputFile;
import spsr.core.Limits;
import spsr.core.Monitor;
import spsr.core.Request;
import spsr.core.Spsr;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Cleans maps that healpy wrote, and compares the pictures with healpy's own projections and spectra. */
@Tag("slow")
class AgainstHealpyTest {
    private static final List<String> FORMS =
            List.of("ring", "nested-double", "equatorial", "ecliptic", "partial", "partial-nested");
    private static final int NSIDE = 64;
    private static final int WIDTH = 800;

    private static final String WRITE_INPUTS = """
            import sys, numpy as np, healpy as hp
            out, nside = sys.argv[1], int(sys.argv[2])
            np.random.seed(1)
            sky = hp.synfast(np.r_[0, 0, 1 / np.arange(2, 13) ** 2], nside) + 0.02 * np.random.randn(12 * nside**2)
            xyz = np.array(hp.pix2vec(nside, np.arange(sky.size)))
            sky += 3 + 0.5 * xyz[0]
            places = [(40, 35), (0.3, -50), (200, 89)]
            for lon, lat in places:
                sky += 2 * np.exp((hp.ang2vec(lon, lat, lonlat=True) @ xyz - 1) / (np.radians(3) / 2.355) ** 2)
            holed = sky.copy()
            holed[hp.query_disc(nside, hp.ang2vec(47, 40, lonlat=True), np.radians(3))] = hp.UNSEEN
            holed[xyz[1] > 0.6] = hp.UNSEEN
            def write(name, values, coord='G', dtype=np.float32, **more):
                hp.write_map(f'{out}/{name}.fits', values, coord=coord, dtype=dtype, column_units='mK', **more)
            write('ring', sky)
            write('nested-double', hp.reorder(sky, r2n=True), dtype=np.float64, nest=True,
                  extra_header=[(f'KEY{i}', i) for i in range(400)])
            write('equatorial', sky, 'C')
            write('ecliptic', hp.reorder(sky, r2n=True), 'E', nest=True)
            write('partial', holed, partial=True)
            write('partial-nested', hp.reorder(holed, r2n=True), dtype=np.float64, nest=True, partial=True)
            spots = sum(np.exp((hp.ang2vec(*place, lonlat=True) @ xyz - 1) / (np.radians(3) / 2.355) ** 2) for place in places)
            q, u = 0.02 * np.random.randn(2, sky.size) + np.outer([-0.6, 0.3], spots)
            write('polarised', hp.reorder([sky, q, u], r2n=True), nest=True, extra_header=[('POLCCONV', 'IAU')])
            for name, coord in ('mask', 'G'), ('equatorial-mask', 'C'), ('ecliptic-mask', 'E'):
                hp.write_map(f'{out}/{name}.fits', abs(xyz[2]) > 0.2, coord=coord, dtype=np.float32)
            open(f'{out}/sources.csv', 'w').write('glon,glat\\n' + ''.join(f'{l},{b}\\n' for l, b in places))
            """;

    private static final String PROJECT = """
            import sys, numpy as np, healpy as hp
            from astropy.coordinates import SkyCoord
            out, nside, width = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
            pixel = lambda x, y, z: hp.vec2pix(nside, x, y, z)
            def read(path, field=0):
                values = hp.read_map(f'{out}/{path}.fits', field, dtype=np.float64)
                return np.where(hp.mask_bad(values), np.nan, values)
            def save(name, picture):  # healpy's first row is the lowest
                np.ascontiguousarray(picture[::-1], dtype=np.float64).tofile(f'{out}/{name}')
            for form in sys.argv[4:]:
                maps = dict(before=read(form), model=read(f'{form}/sources'), after=read(f'{form}/cleaned'))
                frame = dict(equatorial='fk5', ecliptic='barycentricmeanecliptic').get(form, 'galactic')
                for glon, glat in (40, 35), (0.3, -50), (200, 89):
                    at = SkyCoord(glon, glat, unit='deg', frame='galactic').transform_to(frame).spherical
                    view = hp.projector.GnomonicProj(rot=(at.lon.deg, at.lat.deg), xsize=120, reso=20 * 60 / 120)
                    for name, values in maps.items():
                        save(f'{form}-{glat}-{name}', view.projmap(values, pixel))
            view = hp.projector.GnomonicProj(rot=(40, 35), xsize=120, reso=20 * 60 / 120)
            for field, stokes in enumerate('IQU'):
                for name, path in ('before', 'polarised'), ('model', 'polarised/sources'), ('after', 'polarised/cleaned'):
                    save(f'{stokes}-{name}', view.projmap(read(path, field), pixel))
            view = hp.projector.MollweideProj(xsize=width)
            x, y = np.meshgrid((np.arange(width) + 0.5) * 4 / width - 2, (np.arange(width // 2) + 0.5) * 4 / width - 1)
            inside = x**2 / 4 + y**2 <= 1
            def mollweide(name, values):
                picture = np.full(x.shape, -np.inf)
                picture[inside] = values[pixel(*view.xy2vec(x[inside], y[inside]))]
                save(f'{name}-mollweide', picture)
            for name, path, field in ('input-q', '', 1), ('cleaned-u', '/cleaned', 2), ('sources-q', '/sources', 1), ('source-mask', '/source-mask', 0):
                mollweide(name, read('polarised' + path, field))
            for name, path in ('input', 'partial'), ('cleaned', 'partial/cleaned'), ('sources', 'partial/sources'), ('mask', 'mask'):
                mollweide(name, read(path))
                values = read(path)
                values[np.isnan(values) | (read('mask') == 0)] = hp.UNSEEN
                share = np.mean(values != hp.UNSEEN)
                (hp.anafast(hp.remove_dipole(values), lmax=2 * nside, iter=0) / share).tofile(f'{out}/{name}-cl')
            save('mollview', view.projmap(read('ring'), pixel))
            read('ring').tofile(f'{out}/ring-values')
            """;

    @TempDir
    static Path folder;

    @BeforeAll
    static void cleanEveryForm() throws IOException {
        Oracles.python(WRITE_INPUTS, folder, NSIDE);
        for (String form : FORMS) {
            // The sources lie at the same numbers in every frame, which only the field can make believed.
            String frame = form.matches("equatorial|ecliptic") ? form : "";
            clean(form, form, Map.of("method", "fit-l", "pictures", "true", "cutouts", "1", "frame", frame));
        }
        clean(
                "polarised",
                "polarised",
                Map.of("method", "fit-l", "pictures", "true", "stokes", "IQU", "sourceMask", "true"));
        Oracles.python(
                PROJECT,
                List.of(List.of(folder, NSIDE, WIDTH), FORMS).stream()
                        .flatMap(List::stream)
                        .toArray());
    }

    @ParameterizedTest
    @CsvSource({
        "partial, input, /skyScale",
        "partial, cleaned, /skyScale",
        "partial, sources, /sourceScale",
        "partial, mask, /maskScale",
        "polarised, source-mask, /maskScale",
        "polarised, input-q, /polarisation/Q/skyScale",
        "polarised, cleaned-u, /polarisation/U/skyScale",
        "polarised, sources-q, /polarisation/Q/sourceScale"
    })
    void everyPixelOfAViewHasTheColourOfHealpysValueThere(String form, String view, String scaleAt) throws IOException {
        BufferedImage png =
                ImageIO.read(folder.resolve(form + "/" + view + ".png").toFile());
        JsonNode scale = JsonMapper.shared()
                .readTree(folder.resolve(form + "/pictures.json"))
                .at(scaleAt);
        double[] expected = Oracles.readDoubles(folder.resolve(view + "-mollweide"));

        long wrong = IntStream.range(0, expected.length)
                .filter(i -> (png.getRGB(i % WIDTH, i / WIDTH) & 0xffffff) != colour(scale, expected[i]))
                .count();

        if (view.endsWith("mask") || form.equals("partial")) {
            assertThat(Arrays.stream(expected)
                            .filter(view.endsWith("mask") ? value -> value == 0 : Double::isNaN)
                            .count())
                    .as("holes")
                    .isGreaterThan(50);
        }
        assertThat(expected).hasSize(WIDTH * WIDTH / 2);
        // Results are rounded to float32, which moves a few values across the edge between two colours.
        assertThat(wrong).isLessThan(30);
    }

    @ParameterizedTest
    @ValueSource(ints = {WIDTH, WIDTH / 8})
    void aViewIsTheSameWayRoundAsMollviewAlsoWhenItAveragesPixels(int width) throws IOException {
        double[] map = Oracles.readDoubles(folder.resolve("ring-values"));
        double[] mollview = Oracles.readDoubles(folder.resolve("mollview"));
        Raster ours = new Mollweide(new Grid(NSIDE), width)
                .project(List.of(pixel -> map[pixel]))
                .getFirst();

        int block = WIDTH / width;
        double meanDifference = IntStream.range(0, mollview.length)
                .mapToDouble(i -> Math.abs(mollview[i] - ours.at(i % WIDTH / block, i / WIDTH / block)))
                .filter(Double::isFinite)
                .average()
                .orElseThrow();

        // The sky's rms is 0.6, so a flip gives about 0.6. A block's mean differs from its members by the gradient.
        assertThat(meanDifference).isLessThan(block == 1 ? 0.02 : 0.08);
    }

    @ParameterizedTest
    @FieldSource("FORMS")
    void cutOutsEqualHealpysGnomonicViews(String form) throws IOException {
        for (double[] place : new double[][] {{40, 35}, {0.3, -50}, {200, 89}}) {
            Map<String, Object> ours = Cutouts.read(
                            new Folder(folder.resolve(form)), place[0], place[1], OptionalDouble.of(20))
                    .describe();
            for (String panel : List.of("before", "model", "after")) {
                double[] expected = Oracles.readDoubles(folder.resolve(form + "-" + (int) place[1] + "-" + panel));
                List<?> values = (List<?>) ours.get(panel);

                long wrong = IntStream.range(0, expected.length)
                        .filter(i -> !same((Float) values.get(i), expected[i]))
                        .count();

                assertThat(values).hasSize(expected.length);
                // Astropy's frames lie 0.02 arcsec from ours, so a sample on a pixel's edge may fall on either side.
                assertThat(wrong).as("%s at latitude %s", panel, place[1]).isLessThan(5);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"I", "Q", "U"})
    void eachStokesParameterHasItsOwnCutOuts(String stokes) throws IOException {
        Map<String, Object> ours = Cutouts.read(
                        new Folder(folder.resolve("polarised")), 40, 35, OptionalDouble.of(20), stokes)
                .describe();

        for (String panel : List.of("before", "model", "after")) {
            assertThat(numbers(ours, panel))
                    .containsExactly(Oracles.readDoubles(folder.resolve(stokes + "-" + panel)), within(2e-6));
        }
        double bottom = (Double) ((Map<?, ?>) ours.get("sourceScale")).get("min");
        assertThat(bottom).as("only the source's Q is negative").isCloseTo(stokes.equals("Q") ? -0.6 : 0, within(0.1));
    }

    @ParameterizedTest
    @CsvSource({"ring, Q", "polarised, V"})
    void aStokesParameterThatWasNotCleanedIsRefused(String form, String stokes) {
        assertThatThrownBy(() -> Cutouts.read(new Folder(folder.resolve(form)), 0, 0, OptionalDouble.empty(), stokes))
                .isInstanceOfSatisfying(
                        BadInputException.class, e -> assertThat(e.part()).isEqualTo("stokes"));
    }

    @Test
    void aCutOutFromTheResultsIsThePictureThatTheRunWrote() throws IOException {
        Path out = folder.resolve("nested-double");
        double[][] places = {{40, 35}, {0.3, -50}, {200, 89}};
        int row = IntStream.range(0, 3)
                .filter(i -> Files.exists(out.resolve("cutout-" + (i + 1) + ".png")))
                .findFirst()
                .orElseThrow();

        byte[] png = Cutouts.read(new Folder(out), places[row][0], places[row][1], OptionalDouble.empty())
                .png();

        assertThat(out.resolve("cutout-" + (row + 1) + ".png")).hasBinaryContent(png);
    }

    @Test
    void beforeIsTheInputAlsoWhenExtendedSourcesAreSubtracted() throws IOException {
        Map<String, String> options =
                Map.of("pictures", "true", "subtractExtended", "true", "diffusePrior", "sparse", "maxIterations", "20");
        clean("ring", "extended", options);

        Map<String, Object> plain = Cutouts.read(new Folder(folder.resolve("ring")), 90, 0, OptionalDouble.empty())
                .describe();
        Map<String, Object> ours = Cutouts.read(new Folder(folder.resolve("extended")), 90, 0, OptionalDouble.empty())
                .describe();

        assertThat(numbers(ours, "before")).containsExactly(numbers(plain, "before"), within(1e-5));
        assertThat(Arrays.stream(numbers(ours, "model")).map(Math::abs).max().orElseThrow())
                .isGreaterThan(1e-3);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ring", "partial"})
    void aCutOutReadsLittleOfTheMaps(String form) throws IOException {
        Folder results = new Folder(folder.resolve(form));

        Cutouts.read(results, 40, 35, OptionalDouble.of(5));

        assertThat(results.bytesRead()).isLessThan(2 * results.size("cleaned.fits") / 5);
    }

    @ParameterizedTest
    @CsvSource({"400, 0, 5, glon", "0, 91, 5, glat", "0, NaN, 5, glat", "0, 0, 31, widthDeg", "0, 0, 0, widthDeg"})
    void aPlaceOrWidthOutOfRangeIsRefused(double glon, double glat, double width, String part) {
        Folder results = new Folder(folder.resolve("ring"));

        assertThatThrownBy(() -> Cutouts.read(results, glon, glat, OptionalDouble.of(width)))
                .isInstanceOfSatisfying(
                        BadInputException.class, e -> assertThat(e.part()).isEqualTo(part));
    }

    @Test
    void theSpectraAreAnafastsOfTheMaskedMaps() throws IOException {
        double[] before = Oracles.readDoubles(folder.resolve("input-cl"));
        double[] after = Oracles.readDoubles(folder.resolve("cleaned-cl"));
        List<String> lines = Files.readAllLines(folder.resolve("partial/spectrum.csv"));

        assertThat(lines).hasSize(2 * NSIDE).startsWith("ell,cl_before,cl_after");
        for (String line : lines.subList(1, lines.size())) {
            String[] cells = line.split(",", -1);
            int ell = Integer.parseInt(cells[0]);
            assertThat(Double.parseDouble(cells[1])).isCloseTo(before[ell], withinPercentage(0.05));
            assertThat(Double.parseDouble(cells[2])).isCloseTo(after[ell], withinPercentage(0.05));
        }
    }

    @Test
    void aRunDrawsNothingUnlessAsked() throws IOException {
        assertThat(clean("ring", "bare", Map.of("method", "fit-c")))
                .contains("cleaned.fits")
                .doesNotContain("input.png", "pictures.json", "spectrum.csv", "residuals.csv");
    }

    private static List<String> clean(String form, String out, Map<String, String> more) throws IOException {
        Map<String, String> options = new HashMap<>(more);
        options.putAll(Map.of("fwhmArcmin", "180", "frequencyGhz", "30"));
        String mask = form.matches("equatorial|ecliptic") ? form + "-mask.fits" : "mask.fits";
        Map<String, List<InputFile>> files = Map.of(
                "map", List.of(InputFile.of(folder.resolve(form + ".fits"))),
                "mask", List.of(InputFile.of(folder.resolve(mask))),
                "catalogue", List.of(InputFile.of(folder.resolve("sources.csv"))));
        return Spsr.clean(new Request(files, options, Limits.DEFAULT), folder.resolve(out), Monitor.NONE)
                .files();
    }

    /** The colour that the published description of a scale gives a value. */
    private static int colour(JsonNode scale, double value) {
        if (!Double.isFinite(value)) {
            return Double.isNaN(value) ? 0x999999 : 0xffffff;
        }
        double low = stretch(scale, scale.get("min").asDouble());
        double high = stretch(scale, scale.get("max").asDouble());
        JsonNode colours = scale.get("colours");
        long level = (long) Math.floor(colours.size() * (stretch(scale, value) - low) / (high - low));
        return Integer.decode(
                colours.get(Math.clamp(level, 0, colours.size() - 1)).asString());
    }

    private static double stretch(JsonNode scale, double value) {
        double x = (value - scale.get("centre").asDouble())
                / scale.get("softening").asDouble();
        return Math.log(x + Math.hypot(x, 1));
    }

    private static boolean same(Float ours, double expected) {
        return ours == null ? Double.isNaN(expected) : Math.abs(ours - expected) < 2e-6;
    }

    private static double[] numbers(Map<String, Object> cutouts, String panel) {
        return ((List<?>) cutouts.get(panel))
                .stream().mapToDouble(value -> (Float) value).toArray();
    }
}
