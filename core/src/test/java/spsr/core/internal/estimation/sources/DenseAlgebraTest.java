package spsr.core.internal.estimation.sources;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.stat.regression.SimpleRegression;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.fit.Hessian;
import spsr.core.internal.estimation.fit.Image;
import spsr.core.internal.estimation.fit.Posterior;
import spsr.core.internal.estimation.fit.SourceTemplates;
import spsr.core.internal.estimation.fit.Templates;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.beam.ShapeModes;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.testing.TestSky;

/** The engine against C as a matrix, at nside 8, with a hole and noise that varies threefold. */
class DenseAlgebraTest {
    private static final Direction HOLE = Direction.ofDegrees(200, -30);
    private static final double HOLE_RADIUS = 0.35;
    private static final Direction PAIR = Direction.ofDegrees(20, 35);

    /** Two that are 0.7 FWHM apart, three alone, of which one is beside a pole, and one on the rim of the hole. */
    private static final List<Direction> PLACES = List.of(
            PAIR,
            PAIR.offset(0.15, 0.17),
            Direction.ofDegrees(100, 0),
            Direction.ofDegrees(310, -25),
            Direction.ofDegrees(170, 75),
            HOLE.offset(HOLE_RADIUS + 0.05, 0));

    private static final int AT_HOLE = 5;
    private static final Map<Maps, Problem> SOLVED = new EnumMap<>(Maps.class);

    enum Maps {
        ONE_BAND,
        THREE_BANDS,
        Q_AND_U,
        Q_AND_U_OF_TWO_BANDS
    }

    /** A fit at its end, with B and the covariance of the fluxes by dense algebra. */
    private record Problem(SourceFit fit, DenseSky dense, RealMatrix images, RealMatrix covariance) {
        double error(int source, int field) {
            int at = source * fit.maps.size() + field;
            return Math.sqrt(covariance.getEntry(at, at));
        }
    }

    @ParameterizedTest
    @EnumSource
    void theSolverAppliesTheInverseOfC(Maps fields) {
        Problem problem = solved(fields);
        float[][] values = problem.fit.background.reload(_ -> {});

        GaussianSky.Solution solution = problem.fit.background.model().solve(values, 1e-8, 1000, Monitor.NONE);

        RealMatrix exact = problem.dense.weigh(problem.dense.data());
        assertThat(solution.solver().converged()).isTrue();
        assertThat(problem.dense.column(solution.weighted()).subtract(exact).getFrobeniusNorm()
                        / exact.getFrobeniusNorm())
                .isLessThan(1e-4);
    }

    @ParameterizedTest
    @EnumSource
    void theFluxesAreThoseOfGeneralisedLeastSquares(Maps fields) {
        Problem problem = solved(fields);
        double[] exact = problem.covariance
                .multiply(problem.images.transposeMultiply(problem.dense.weigh(problem.dense.data())))
                .getColumn(0);

        // Where a run stops. The sky in a hole settles last, and with it the flux on its rim.
        assertThat(worstMiss(problem, Arrays.copyOf(exact, AT_HOLE * problem.fit.maps.size())))
                .isLessThan(0.1);
        assertThat(worstMiss(problem, exact)).isLessThan(0.5);
        problem.fit.round(1e-5, Monitor.NONE);
        assertThat(worstMiss(problem, exact)).isLessThan(1e-3);
    }

    /** The Hessian takes the sky as flat and its multipoles as continuous, which errs by about 1/ℓ. The last maps end at ℓ = 8. */
    @ParameterizedTest
    @CsvSource({"ONE_BAND, 10", "THREE_BANDS, 10", "Q_AND_U, 3", "Q_AND_U_OF_TWO_BANDS, 25"})
    void theErrorsAreThoseOfTheInverseHessian(Maps fields, double percent) {
        Problem problem = solved(fields);
        SkyMaps maps = problem.fit.maps;
        FitErrors errors = new FitErrors(problem.fit, Monitor.NONE);
        problem.fit.sources.forEach(source -> source.setExcess(1));

        for (int i = 0; i < PLACES.size(); i++) {
            double[][] covariance = errors.covariance(i);
            for (int f = 0; f < maps.size(); f++) {
                assertThat(Math.sqrt(covariance[f][f]))
                        .as("source %d, field %d", i, f)
                        .isCloseTo(problem.error(i, f), withinPercentage(percent));
                for (int g = 0; g < f; g++) {
                    double exact = problem.covariance.getEntry(i * maps.size() + f, i * maps.size() + g);
                    assertThat(covariance[f][g] / Math.sqrt(covariance[f][f] * covariance[g][g]))
                            .isCloseTo(exact / problem.error(i, f) / problem.error(i, g), within(0.06));
                }
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"ONE_BAND", "Q_AND_U"})
    void theNoiseIsTheStatedOneScaledAndWithAnEvenPartAddedAndAHoleHasNoWeight(Maps fields) {
        GaussianSky model = solved(fields).fit.background.model();
        SkyMaps.Field field = model.maps().field(0);
        SimpleRegression variances = new SimpleRegression();

        for (int p = 0; p < field.values().length; p++) {
            double stated = Math.pow(field.sigma()[p] / field.unit(), 2);
            if (!field.isObserved(p)) {
                assertThat(model.noise().weights(0)[p]).isZero();
            } else if (model.maps().isPolarised()) {
                Matrix2 noise = model.noise().matrix(0, p).inverse();
                variances.addData(stated, noise.qq());
                variances.addData(stated, noise.uu());
                assertThat(noise.qu())
                        .isCloseTo(stated * correlation(field.pixels().direction(p)), within(0.02));
            } else {
                variances.addData(stated, 1 / model.noise().weights(0)[p]);
            }
        }
        assertThat(variances.getR()).isGreaterThan(1 - 1e-6);
        // So small a map has only 33 modes from which to measure the level.
        assertThat(variances.getSlope()).isBetween(0.5, 1.001);
    }

    @Test
    void theMatchedFilterIsTheGradientOverItsScatterAtEveryPixel() {
        Problem problem = solved(Maps.ONE_BAND);
        SourceFit fit = problem.fit;
        Observation sky = fit.maps.field(0).band();
        int[] pixels = IntStream.range(0, sky.map().length)
                .filter(p -> p % 3 == 0 && sky.grid().direction(p).angleTo(HOLE) > 2 * HOLE_RADIUS)
                .toArray();
        RealMatrix images = problem.dense.columns(Arrays.stream(pixels)
                .mapToObj(
                        p -> image(fit.maps, 0, sky.response().column(sky.grid().direction(p))))
                .toList());
        RealMatrix weighted = problem.dense.weigh(images);
        fit.background.reload(_ -> {});
        fit.background.settle(Monitor.NONE);

        MatchedFilter.Scores scores = new MatchedFilter(fit.background).of(0, fit.pointSource(new double[] {1}, 0));

        double[] gradient = weighted.transposeMultiply(problem.dense.data()).getColumn(0);
        double misses = 0, squares = 0, worst = 0;
        for (int i = 0; i < pixels.length; i++) {
            double scatter = Math.sqrt(images.getColumnVector(i).dotProduct(weighted.getColumnVector(i)));
            worst = Math.max(worst, Math.abs(scores.unit().applyAsDouble(pixels[i]) / scatter - 1));
            misses += Math.pow(scores.values()[pixels[i]] - gradient[i] / scatter, 2);
            squares += Math.pow(gradient[i] / scatter, 2);
        }
        assertThat(worst).isLessThan(0.15);
        assertThat(Math.sqrt(misses / squares)).isLessThan(0.06);
    }

    @Test
    void theHessianCouplesTheShapesOfNeighboursAsTheMatrixDoes() {
        TestSky sky = new TestSky(12, 3, 1).diffuse(_ -> 3).noise(_ -> 1);
        Background background =
                new Background(SkyMaps.of(List.of(sky.observation()), SkyMaps.Layout.of(sky.observation())));
        background.reload(_ -> {});
        GaussianSky model = background.measure();
        BandSources band = sky.source(PAIR, 0)
                .source(PAIR.offset(0.15, 0.1), 0)
                .source(PAIR.offset(-0.1, 0.3), 0)
                .band();
        Templates templates = new Templates(
                model.maps(),
                IntStream.range(0, 3)
                        .mapToObj(i -> new SourceTemplates(
                                sky.places.get(i),
                                new Image[] {
                                    new Image(
                                                    band.imager(),
                                                    band.sources().get(i),
                                                    band.beams().columns().get(i))
                                            .withModes()
                                },
                                IntStream.range(0, ShapeModes.COUNT)
                                        .mapToObj(mode -> SourceTemplates.Template.in(0, 1, mode, 1))
                                        .toList()))
                        .toList());
        int[] all = IntStream.range(0, templates.size()).toArray();
        DenseSky dense = new DenseSky(model);
        RealMatrix images = dense.columns(Arrays.stream(all)
                .mapToObj(at -> {
                    double[] unit = new double[all.length];
                    unit[at] = 1;
                    float[][] image = model.maps().newMaps();
                    templates.apply(unit, 1, image);
                    return image;
                })
                .toList());
        double[][] exact = images.transposeMultiply(dense.weigh(images)).getData();

        double[][] found = new Hessian(model, templates).among(new int[] {0, 1, 2}, all);

        double strongest = 0;
        for (int a : all) {
            assertThat(found[a][a]).isCloseTo(exact[a][a], withinPercentage(15));
            for (int b : all) {
                double norm = Math.sqrt(exact[a][a] * exact[b][b]);
                assertThat(found[a][b] / Math.sqrt(found[a][a] * found[b][b]))
                        .as("%d with %d", a, b)
                        .isCloseTo(exact[a][b] / norm, within(0.05));
                strongest = Math.max(
                        strongest, a / ShapeModes.COUNT == b / ShapeModes.COUNT ? 0 : Math.abs(exact[a][b]) / norm);
            }
        }
        assertThat(strongest).isGreaterThan(0.5);
    }

    @Test
    void drawsHaveTheCovarianceOfTheFluxes() {
        Problem problem = solved(Maps.THREE_BANDS);
        Templates templates = problem.fit.templates();
        Posterior posterior =
                new Posterior(new Hessian(problem.fit.background.model(), templates), new double[templates.size()]);
        SplittableRandom random = new SplittableRandom(1);

        RealMatrix draws = new Array2DRowRealMatrix(Stream.generate(() -> posterior.draw(random, _ -> 1))
                .limit(20_000)
                .toArray(double[][]::new));

        RealMatrix found = draws.transposeMultiply(draws).scalarMultiply(1.0 / draws.getRowDimension());
        double worst = 0;
        for (int a = 0; a < 3 * AT_HOLE; a++) {
            for (int b = 0; b <= a; b++) {
                worst = Math.max(
                        worst,
                        Math.abs(found.getEntry(a, b) - problem.covariance.getEntry(a, b))
                                / (problem.error(a / 3, a % 3) * problem.error(b / 3, b % 3)));
            }
        }
        assertThat(worst).isLessThan(0.2);
    }

    @Test
    void aSolveThatIsCutShortFailsAndSaysSo() {
        SourceFit fit = solved(Maps.ONE_BAND).fit;

        ConjugateGradients.Result result = fit.background
                .model()
                .solve(fit.background.reload(_ -> {}), 1e-8, 2, Monitor.NONE)
                .solver();

        assertThat(result.converged()).isFalse();
        assertThatThrownBy(result::orFail).hasMessageContaining("not converged after 2 steps");
    }

    /** In errors. */
    private static double worstMiss(Problem problem, double[] exactJy) {
        int fields = problem.fit.maps.size();
        return IntStream.range(0, exactJy.length)
                .mapToDouble(at -> Math.abs(problem.fit.sources.get(at / fields).amplitudes[at % fields] - exactJy[at])
                        / problem.error(at / fields, at % fields))
                .max()
                .orElseThrow();
    }

    private static Problem solved(Maps fields) {
        return SOLVED.computeIfAbsent(fields, _ -> {
            List<float[][]> images = new ArrayList<>();
            SourceFit fit = switch (fields) {
                case ONE_BAND -> scalar(images, sky(8, 2.5, 1, 0));
                case THREE_BANDS -> scalar(images, sky(8, 2.5, 1, 0), sky(8, 2, 1, 1), sky(4, 2, 1, 2));
                case Q_AND_U -> polarised(images, 8);
                case Q_AND_U_OF_TWO_BANDS -> polarised(images, 6, 4);
            };
            while (!fit.isOver()) {
                fit.round(Monitor.NONE);
            }
            DenseSky dense = new DenseSky(fit.background.model());
            RealMatrix b = dense.columns(images);
            return new Problem(fit, dense, b, MatrixUtils.inverse(b.transposeMultiply(dense.weigh(b))));
        });
    }

    /** Bands with one seed share their diffuse sky, and each has noise of its own. */
    private static TestSky sky(int nside, double fwhmPixels, int seed, int band) {
        TestSky sky = new TestSky(nside, fwhmPixels, seed).diffuse(_ -> 4);
        IntStream.range(0, band).forEach(_ -> sky.noise(_ -> 0));
        sky.noise(at -> (1 + band) * (1 + (band == 1 ? at.z() : at.x()) / 2));
        PLACES.forEach(place -> sky.source(place, 30));
        return sky.missing(at -> at.angleTo(HOLE) < HOLE_RADIUS);
    }

    private static double correlation(Direction at) {
        return 0.4 * at.y();
    }

    private static SourceFit scalar(List<float[][]> images, TestSky... skies) {
        List<BandSources> bands = Stream.of(skies).map(TestSky::band).toList();
        SkyMaps maps = SkyMaps.of(bands.stream().map(BandSources::sky).toList(), layout(bands));
        for (int i = 0; i < PLACES.size(); i++) {
            for (int band = 0; band < skies.length; band++) {
                images.add(image(maps, band, bands.get(band).beams().columns().get(i)));
            }
        }
        return fit(maps, bands, SourceLists.of(bands, FluxBound.NONE));
    }

    private static SourceFit polarised(List<float[][]> images, int... nsides) {
        List<PolarisedSky> skies = new ArrayList<>();
        List<BandSources> bands = new ArrayList<>();
        List<PolarisedBeams> beams = new ArrayList<>();
        for (int nside : nsides) {
            TestSky q = sky(nside, 2.5, 1, skies.size()), u = sky(nside, 2.5, 2, skies.size());
            PolarisedNoise noise = new PolarisedNoise(q.sigma, u.sigma, new float[q.map.length]);
            Fields.set(noise.correlation(), p -> correlation(q.grid.direction(p)));
            skies.add(PolarisedSky.of(
                    q.grid, q.map, u.map, noise, q.extended, q.observation().response(), MapFilter.NONE));
            bands.add(q.band());
            beams.add(PolarisedBeams.of(q.grid, q.beams(), q.fwhm, Monitor.NONE));
        }
        SkyMaps maps = SkyMaps.polarised(skies, layout(bands));
        for (int i = 0; i < PLACES.size(); i++) {
            for (int f = 0; f < maps.size(); f++) {
                double[] jy = new double[2 * PLACES.size()];
                jy[2 * i + f % 2] = 1 / maps.field(f).unit();
                images.add(maps.newMaps());
                beams.get(f / 2).apply(jy, 1, images.getLast()[f - f % 2], images.getLast()[f - f % 2 + 1]);
            }
        }
        return fit(maps, bands, SourceLists.polarised(bands, beams));
    }

    private static float[][] image(SkyMaps maps, int field, SourceBeams.Column column) {
        float[][] image = maps.newMaps();
        new SourceBeams(List.of(column))
                .apply(new double[] {1}, 1 / maps.field(field).unit(), image[field]);
        return image;
    }

    private static SkyMaps.Layout layout(List<BandSources> bands) {
        return new SkyMaps.Layout(
                new int[bands.size()],
                bands.stream()
                        .mapToInt(band -> SkyMaps.Layout.of(band.sky()).lmax()[0])
                        .toArray(),
                true);
    }

    private static SourceFit fit(SkyMaps maps, List<BandSources> bands, List<FittedSource> sources) {
        return new SourceFit(
                maps, bands.stream().map(BandSources::imager).toList(), sources, FitSettings.plain(FluxBound.NONE));
    }
}
