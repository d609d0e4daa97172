package spsr.core.internal.estimation.sources;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.basis.SkyBasis;
import spsr.core.internal.estimation.basis.SphereBasis;
import spsr.core.internal.estimation.basis.TileBasis;
import spsr.core.internal.estimation.fit.Templates;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Subset;
import spsr.core.internal.sphere.healpix.Wcs;
import spsr.core.testing.TestSky;

/** ⟨Ax, y⟩ = ⟨x, A†y⟩ for random x and y, without which conjugate gradients solve nothing. */
class AdjointTest {
    private static final Grid GRID = new Grid(16);
    private static final List<Direction> PLACES =
            List.of(Direction.ofDegrees(10, 88), Direction.ofDegrees(0, 5), Direction.ofDegrees(4, 7));

    private final Random random = new Random(1);

    static Stream<SkyBasis> bases() {
        SkyBasis two = new SphereBasis(List.of(GRID, new Grid(6)), new int[] {44, 12}, false);
        BitSet some = new BitSet();
        some.set(100, 300);
        Grid fine = new Grid(128);
        Pixels image = Wcs.about(Direction.ofDegrees(30, 40), 1e-3, 80, 50, 170, 101);
        Pixels patch = new Subset(fine, Arrays.stream(fine.disc(Direction.ofDegrees(30, 40), 0.4)), 0);
        return Stream.of(
                TileBasis.of(List.of(image, image), List.of(_ -> true, _ -> true), new int[] {2500, 1500}, 2e-3),
                TileBasis.of(List.of(patch, patch), List.of(_ -> true, _ -> true), new int[] {256, 200}, 0.02),
                two,
                two.coarse(new int[] {9, 5}),
                two.within(List.of(some, some)),
                new SphereBasis(List.of(GRID, GRID), new int[] {32, 32}, true),
                new SphereBasis(List.of(GRID, GRID), new int[] {32, 32}, true).scalar());
    }

    @ParameterizedTest
    @MethodSource("bases")
    void ofABasis(SkyBasis basis) {
        float[][] coefficients = random(2, f -> basis.bins().start(basis.bins().upTo(basis.lmax(f) - 2)));
        float[][] maps = random(2, f -> basis.pixels(f).pixels());
        float[][] synthesised = Fields.zerosLike(maps), analysed = Fields.zerosLike(coefficients);

        basis.synthesise(coefficients, synthesised);
        basis.adjoint(maps, analysed);

        assertAdjoint(maps, synthesised, Fields.dot(coefficients, analysed));
    }

    @Test
    void ofTheWienerFilterBetweenBands() {
        Background background = new Background(maps(skies()));
        background.reload(_ -> {});
        GaussianSky sky = background.measure();
        float[][] x = random(2, f -> sky.newCoefficients()[f].length), y = random(2, f -> x[f].length);
        float[][] forward = sky.newCoefficients(), back = sky.newCoefficients();

        sky.wiener(false).apply(x, 1, 0, forward);
        sky.wiener(true).apply(y, 1, 0, back);

        assertAdjoint(y, forward, Fields.dot(x, back));
    }

    @Test
    void ofImagesWithTheirShapesInTwoBands() {
        List<BandSources> bands = skies().stream().map(TestSky::band).toList();
        SkyMaps maps = maps(skies());
        List<FittedSource> sources = SourceLists.of(bands, FluxBound.NONE);
        for (FittedSource source : sources) {
            source.setShaped(true);
            Arrays.setAll(source.referenceJy, _ -> 1 + random.nextDouble());
        }

        assertAdjoint(maps, sources, 2 + FittedSource.SHARED + 2 * FittedSource.PER_BAND);
    }

    @Test
    void ofImagesWhoseAxesTurn() {
        TestSky sky = skies().getFirst();
        PolarisedNoise noise = new PolarisedNoise(sky.sigma, sky.sigma, new float[sky.map.length]);
        SkyMaps maps = SkyMaps.polarised(
                List.of(PolarisedSky.of(
                        GRID,
                        sky.map,
                        sky.map,
                        noise,
                        sky.extended,
                        sky.observation().response(),
                        MapFilter.NONE)),
                SkyMaps.Layout.of(sky.observation()));

        assertAdjoint(
                maps,
                SourceLists.polarised(
                        List.of(sky.band()), List.of(PolarisedBeams.of(GRID, sky.beams(), sky.fwhm, Monitor.NONE))),
                2);
    }

    /** Template by template, since their sizes differ widely. */
    private void assertAdjoint(SkyMaps maps, List<FittedSource> sources, int perSource) {
        Templates templates = new Templates(
                maps,
                sources.stream()
                        .map(source -> source.templates(maps, new double[] {1, 1}))
                        .toList());
        float[][] y = random(maps.size(), f -> maps.field(f).values().length);
        double[] projected = templates.adjoint(y, _ -> true);

        assertThat(projected).hasSize(perSource * PLACES.size());
        for (int at = 0; at < projected.length; at++) {
            double[] unit = new double[projected.length];
            unit[at] = 1;
            float[][] image = maps.newMaps();
            templates.apply(unit, 1, image);
            assertAdjoint(y, image, projected[at]);
        }
    }

    /** For a y of unit variance, the product is about as large as Ax. */
    private static void assertAdjoint(float[][] y, float[][] forward, double throughAdjoint) {
        double size = Math.sqrt(Fields.dot(forward, forward));
        assertThat(size).isPositive();
        assertThat(Fields.dot(y, forward)).isCloseTo(throughAdjoint, within(1e-5 * size));
    }

    private static List<TestSky> skies() {
        List<TestSky> skies = List.of(
                new TestSky(16, 3, 1).diffuse(_ -> 10).noise(_ -> 1),
                new TestSky(12, 2, 1).diffuse(_ -> 30).noise(_ -> 7));
        skies.forEach(sky -> PLACES.forEach(place -> sky.source(place, 0)));
        return skies;
    }

    private static SkyMaps maps(List<TestSky> skies) {
        return SkyMaps.of(
                skies.stream().map(TestSky::observation).toList(),
                new SkyMaps.Layout(new int[2], new int[] {32, 24}, true));
    }

    private float[][] random(int fields, IntUnaryOperator length) {
        float[][] values = new float[fields][];
        for (int f = 0; f < fields; f++) {
            values[f] = new float[length.applyAsInt(f)];
            for (int i = 0; i < values[f].length; i++) {
                values[f][i] = (float) random.nextGaussian();
            }
        }
        return values;
    }
}
