package spsr.core.internal.estimation.solver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.InputFile;
import spsr.core.Limits;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.Request;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.pipeline.run.Sky;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.testing.Oracles;
import spsr.core.testing.Recorder;

/** The solvers on skies made by healpy alone, against the figures of the numpy reference. */
@Tag("slow")
class ReferenceSkiesTest {
    private static final Direction SPOT = Direction.ofDegrees(120, 50);
    /** {@code -Dspsr.hardNside=256} runs the other column of the reference's table. */
    private static final int NSIDE = Integer.getInteger("spsr.hardNside", 128);

    private final List<String> warnings = new ArrayList<>();
    private final Monitor monitor = new Monitor() {
        @Override
        public void warning(String warning) {
            warnings.add(warning);
        }
    };

    @ParameterizedTest
    @CsvSource({
        // factor on σ, within degrees of a spot, mK added, the reference's RMSE in mJy at 128 and 256, a warning
        "1,   180, 0,      184, 212, ",
        "0.5, 180, 0,      182, 205, cannot fit the map",
        "0.1, 180, 0,      182, 205, cannot fit the map",
        "2,   180, 0,      253, 252, ",
        "10,  180, 0,      354, 373, ",
        "0.1, 3,   0,      201, 215, eighth of the median",
        "1e6, 10,  0,      184, 212, ",
        "1,   180, 2725.5, 193, 214, "
    })
    void hardInputsDoAsWellAsTheReference(
            double factor, double radiusDeg, double added, double at128, double at256, String warning)
            throws IOException {
        SmallSky k = read(Oracles.sky("K", NSIDE, 1000), "52.8", "23");
        double radius = Math.toRadians(radiusDeg);
        Arrays.stream(k.sky().grid().disc(SPOT, radius)).forEach(p -> k.sky().sigma()[p] *= (float) factor);
        Arrays.setAll(k.sky().map(), p -> k.sky().map()[p] + added);
        for (int i = 0; factor > 1000 && i < k.beams().size(); i++) {
            if (k.beams().columns().get(i).centre().angleTo(SPOT) < radius) {
                k.truthJy()[i] = Double.NaN;
            }
        }
        Estimate estimate = k.solve(Map.of(), monitor);
        double rmse = rmseMjy(estimate.fluxJy(), k.truthJy());
        System.out.printf("σ × %s within %s°, %s mK added: RMSE %.0f mJy%n", factor, radiusDeg, added, rmse);
        assertThat(rmse).isLessThan(1.05 * (NSIDE == 128 ? at128 : at256));
        assertThat(estimate.stopReason())
                .isEqualTo(factor < 1 && radiusDeg == 180 ? "constraintOutOfReach" : "converged");
        if (warning == null) {
            assertThat(estimate.amplitudes().unsettled().cardinality()).isLessThan(10);
            assertThat(warnings).isEmpty();
        } else {
            assertThat(warnings).anyMatch(text -> text.contains(warning));
        }
    }

    @Test
    void onTheRealKBackgroundTheFluxesAreAsGoodAsTheReferencesAndTheirErrorsHonest(@TempDir Path folder)
            throws IOException {
        Oracles.python(
                "import sys, pathlib; sys.path.insert(0, sys.argv[1]); import real_sky;"
                        + " real_sky.real_sky(*map(pathlib.Path, sys.argv[2:]), 22.8, 60, 1, 1, 400)",
                Oracles.REFERENCE,
                folder,
                Oracles.publicData("data/wmap9/wmap_band_smth_imap_r7_9yr_K_v5.fits"));
        SmallSky real = read(folder, "60", "22.8");
        Estimate estimate = real.solve(Map.of());
        double rmse = rmseMjy(estimate.fluxJy(), real.truthJy());
        assertThat(rmse).isLessThan(1.03 * 439);
        double[] pulls = new double[real.truthJy().length];
        Arrays.setAll(pulls, i -> (estimate.fluxJy()[i] - real.truthJy()[i]) / estimate.errorJy()[i]);
        assertThat(rmseMjy(pulls, new double[pulls.length]) / 1e3).isBetween(0.8, 1.25);
    }

    @Test
    @Tag("slow")
    void errorsInTheMaskAreGoodToAFactorOfTwo() throws IOException {
        SmallSky k = read(Oracles.sky("K", 128, 1000), "52.8", "23");
        Observation sky = k.sky();
        Random random = new Random(1);
        List<SourceBeams.Column> planted = Stream.generate(
                        () -> Direction.ofDegrees(random.nextDouble(360), random.nextDouble(-20, 20)))
                .filter(place -> sky.extended().get(sky.grid().pixel(place)))
                .limit(200)
                .map(sky.response()::column)
                .toList();
        double[] truthJy = planted.stream().mapToDouble(_ -> 300).toArray();
        new SourceBeams(planted).apply(truthJy, 1, sky.map());
        SourceBeams all = new SourceBeams(
                Stream.concat(planted.stream(), k.beams().columns().stream()).toList());

        Estimate estimate = new SmallSky(sky, all, truthJy).solve(Map.of("maxIterations", "80"));

        for (double[] latitudes : new double[][] {{0, 3}, {3, 20}}) {
            double[] pulls = IntStream.range(0, truthJy.length)
                    .filter(i -> {
                        double sin = Math.abs(planted.get(i).centre().z());
                        return sin >= Math.sin(Math.toRadians(latitudes[0]))
                                && sin < Math.sin(Math.toRadians(latitudes[1]));
                    })
                    .mapToDouble(i -> (estimate.fluxJy()[i] - truthJy[i]) / estimate.errorJy()[i])
                    .toArray();
            double rms = rmseMjy(pulls, new double[pulls.length]) / 1e3;
            System.out.printf(
                    "In the mask, %s° from the plane: %d pulls of rms %.2f%n",
                    Arrays.toString(latitudes), pulls.length, rms);
            assertThat(rms).isBetween(0.5, 2.0);
        }
    }

    @Test
    @Tag("slow")
    void sourcesSeveralBeamsWideConvergeAndHaveHonestErrors() throws IOException {
        SmallSky k = read(Oracles.sky("K", 64, 200), "52.8", "23");
        Observation sky = k.sky();
        float[] point = k.beams().columns().getFirst().values();
        double perJy =
                IntStream.range(0, point.length).mapToDouble(i -> point[i]).sum()
                        * sky.grid().pixelAreaSr();
        Response wide = BeamResponse.gaussian(sky.grid(), 4 * sky.beamWidth(), perJy);
        List<SourceBeams.Column> planted = IntStream.range(0, 40)
                .mapToObj(i -> wide.column(Direction.ofDegrees(137.508 * i, (i % 2 == 0 ? 1 : -1) * (30 + i))))
                .toList();
        double[] truthJy = planted.stream().mapToDouble(_ -> 300).toArray();
        new SourceBeams(planted).apply(truthJy, 1, sky.map());
        SourceBeams all = new SourceBeams(
                Stream.concat(planted.stream(), k.beams().columns().stream()).toList());

        Estimate estimate = new SmallSky(sky, all, truthJy).solve(Map.of());

        assertThat(estimate.stopReason()).isNotEqualTo("maxIterations");
        assertThat(estimate.details()).containsEntry("backOffs", 0);
        double[] pulls = new double[truthJy.length];
        Arrays.setAll(pulls, i -> (estimate.fluxJy()[i] - truthJy[i]) / estimate.errorJy()[i]);
        System.out.printf(
                "Wide sources: %d iterations, pulls of rms %.2f%n",
                estimate.history().size(), rmseMjy(pulls, new double[pulls.length]) / 1e3);
        assertThat(rmseMjy(pulls, new double[pulls.length]) / 1e3).isBetween(0.6, 1.4);
    }

    /** On this sky the long first steps make the cost rise, as the return of its first value shows. */
    @Test
    void aRunThatGivesUpOverRelaxationResumesOnEitherSideOfThat() throws IOException {
        SmallSky k = read(Oracles.sky("K", 64, 200), "52.8", "23");
        Map<String, String> options = Map.of("tolerance", "0", "maxIterations", "24");
        Recorder first = new Recorder();
        Estimate unbroken = k.solve(options, first);

        double start = unbroken.history().getFirst().residualRatio();
        assertThat(unbroken.history().stream().skip(1)).anyMatch(progress -> progress.residualRatio() == start);
        assertThat(unbroken.details()).containsEntry("backOffs", 0);
        for (byte[] saved : first.saved) {
            assertThat(k.solve(options, Recorder.offering(saved)))
                    .usingRecursiveComparison()
                    .isEqualTo(unbroken);
        }
    }

    @Test
    void theFluxesAtTheStopAreThoseOfARunTenTimesAsLong() throws IOException {
        SmallSky k = read(Oracles.sky("K", 64, 200), "52.8", "23");
        Estimate estimate = k.solve(Map.of());
        String tenfold = String.valueOf(10 * estimate.history().size());
        Estimate longer = k.solve(Map.of("tolerance", "0", "maxIterations", tenfold));
        assertThat(rmseMjy(estimate.fluxJy(), longer.fluxJy())).isLessThan(rmseMjy(estimate.fluxJy(), k.truthJy()) / 4);
    }

    /** Both take the reference's B, so that only the algorithms are compared. */
    @Test
    void thePublishedAlgorithmsIteratesAreTheReferences() throws IOException {
        Path folder = Oracles.sky("K", 64, 200);
        List<double[]> rows = Oracles.python("""
                        import sys, itertools
                        sys.path.insert(0, sys.argv[1])
                        import model, solvers
                        sky = model.Sky(sys.argv[2])
                        for column in sky.B.T.sorted_indices():
                            print(*column.indices)
                            print(*column.data)
                        for flux, ratio, l1 in itertools.islice(solvers.primal_dual(sky), 100):
                            print(ratio, l1, *flux)
                        """, Oracles.REFERENCE, folder)
                .lines()
                .map(line -> Stream.of(line.split(" "))
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .toList();
        SmallSky k = read(folder, "52.8", "23");
        SourceBeams beams = new SourceBeams(IntStream.range(0, 200)
                .mapToObj(i -> column(k.beams().columns().get(i).centre(), rows.get(2 * i), rows.get(2 * i + 1)))
                .toList());
        List<double[]> expected = rows.subList(400, rows.size());
        Estimate estimate =
                new SmallSky(k.sky(), beams, k.truthJy()).solve(Map.of("method", "spsr-paper", "maxIterations", "100"));
        assertThat(estimate.history()).hasSameSizeAs(expected);
        for (Progress progress : estimate.history()) {
            double[] row = expected.get(progress.iteration() - 1);
            assertThat(progress.residualRatio()).isCloseTo(row[0], withinPercentage(0.1));
            assertThat(progress.l1Norm()).isCloseTo(row[1], withinPercentage(0.1));
        }
        assertThat(estimate.fluxJy()).containsExactly(Arrays.copyOfRange(expected.getLast(), 2, 202), within(0.001));
    }

    private static SourceBeams.Column column(Direction centre, double[] pixels, double[] values) {
        float[] singles = new float[values.length];
        IntStream.range(0, values.length).forEach(i -> singles[i] = (float) values[i]);
        return new SourceBeams.Column(
                centre, Arrays.stream(pixels).mapToInt(p -> (int) p).toArray(), singles);
    }

    private static SmallSky read(Path folder, String fwhmArcmin, String frequencyGhz) throws IOException {
        Map<String, List<InputFile>> files = new HashMap<>();
        for (String name : List.of("map.fits", "noise.fits", "mask.fits", "catalogue.csv")) {
            if (Files.exists(folder.resolve(name))) {
                files.put(name.substring(0, name.indexOf('.')), List.of(InputFile.of(folder.resolve(name))));
            }
        }
        Map<String, String> options = Map.of("fwhmArcmin", fwhmArcmin, "frequencyGhz", frequencyGhz);
        Sky read = Sky.read(new Request(files, options, Limits.DEFAULT));
        Observation sky = read.observation();
        SourceBeams beams = new SourceBeams(read.plan().sources().orElse(List.of()).stream()
                .map(source -> sky.response().column(source.galactic()))
                .toList());
        double[] truthJy = Files.readAllLines(folder.resolve("truth.csv")).stream()
                .skip(1)
                .map(line -> line.substring(line.lastIndexOf(',') + 1))
                .mapToDouble(flux -> flux.isEmpty() ? Double.NaN : Double.parseDouble(flux))
                .toArray();
        return new SmallSky(sky, beams, truthJy);
    }

    /** Over the entries that both have. */
    private static double rmseMjy(double[] a, double[] b) {
        return 1e3
                * Math.sqrt(IntStream.range(0, a.length)
                        .mapToDouble(i -> Math.pow(a[i] - b[i], 2))
                        .filter(square -> !Double.isNaN(square))
                        .average()
                        .orElseThrow());
    }
}
