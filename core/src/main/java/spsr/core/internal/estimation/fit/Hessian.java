package spsr.core.internal.estimation.fit;

import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.LocalWeights;
import spsr.core.internal.estimation.sky.PixelNoise;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.beam.ShapeModes;
import spsr.core.internal.model.polarisation.Transport;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * B†C⁻¹B among some nearby sources, from their Fourier transforms and the {@link LocalWeights}. It steers the solver, whose answer
 * does not depend on it, and gives the errors. It knows a hole only as more noise. Safe to ask from several threads.
 */
public final class Hessian {
    private static final double[] ABSENT = {};

    private final SkyMaps maps;
    private final Templates templates;
    private final LocalWeights weights;
    private final DirectionIndex index;
    private final List<Surroundings> surroundings;

    /**
     * What lies under a source.
     *
     * @param noise N⁻¹ between the fields, averaged over the squared image
     * @param heights by band, the transform of 1 Jy at ℓ = 0
     * @param white B†N⁻¹B of 1 Jy, summed over the bands
     * @param holed whether an image touches a hole or an edge
     * @param rounding the stretch after which the beam is round
     */
    private record Surroundings(
            int region, double[][] noise, double[] heights, double white, boolean holed, Matrix2 rounding) {}

    public Hessian(GaussianSky sky, Templates templates) {
        this(sky, templates, 1);
    }

    /** With the noise's variance multiplied by a factor. */
    public Hessian(GaussianSky sky, Templates templates, double noiseFactor) {
        this.templates = templates;
        weights = sky.localWeights();
        maps = sky.maps();
        index = new DirectionIndex(
                templates.sources().stream().map(SourceTemplates::centre).toList());
        surroundings = Parallel.map(
                templates.sources().size(),
                i -> surroundings(templates.sources().get(i), sky.noise(), noiseFactor));
    }

    public Templates templates() {
        return templates;
    }

    public DirectionIndex index() {
        return index;
    }

    public boolean isBesideHole(int source) {
        return surroundings.get(source).holed;
    }

    /** The share of what a source would tell over the noise alone that the sky leaves. */
    public double noiseShare(int source, double[][] own) {
        double white = surroundings.get(source).white;
        return white > 0
                ? IntStream.range(0, maps.bands())
                                .map(band -> band * maps.fieldsPerBand())
                                .mapToDouble(f -> own[f][f])
                                .sum()
                        / white
                : 1;
    }

    private Surroundings surroundings(SourceTemplates source, PixelNoise noise, double noiseFactor) {
        double[][] matrix = new double[maps.size()][maps.size()];
        double[] heights = new double[maps.bands()];
        int region = 0;
        double white = 0;
        boolean holed = false;
        for (int band = 0; band < heights.length; band++) {
            Image image = source.images()[band];
            if (image == null) {
                continue;
            }
            int field = band * maps.fieldsPerBand();
            int[] pixels = image.pixels();
            float[]
                    values =
                            maps.isPolarised() ? image.values() : image.column().values(),
                    own = noise.weights(field);
            double power = 0, weighted = 0, peak = 0, lost = 0;
            Matrix2 polarised = Matrix2.ZERO;
            for (int i = 0; i < pixels.length; i++) {
                double square = (double) values[i] * values[i];
                if (maps.isPolarised()) {
                    square += (double) image.turned()[i] * image.turned()[i];
                    polarised = polarised.plus(
                            Matrix2.ofComplex(values[i], -image.turned()[i]).propagate(noise.matrix(band, pixels[i])));
                }
                power += square;
                weighted += square * own[pixels[i]];
                peak = square > peak ? square : peak;
                lost = own[pixels[i]] == 0 && square > lost ? square : lost;
            }
            if (maps.isPolarised()) {
                polarised.times(1 / power).addToBlock(matrix, band, band);
            } else {
                matrix[field][field] = weighted / power;
            }
            holed |= lost > 1e-6 * peak
                    || maps.ofBand(band)
                            .pixels()
                            .isAtEdge(
                                    image.column().centre(), 4 * image.imager().sigma(image.source()));
            // By Parseval's theorem. A narrow beam's power depends on where in its pixel the source lies.
            double[] transform = transform(image, 0);
            double modes = 0;
            for (int node = 0; node < transform.length; node++) {
                modes += transform[node] * transform[node] * weights.multipoles()[node] * weights.steps()[node];
            }
            double scale = maps.levels().under(field, image.column())
                    / maps.field(field).unit();
            heights[band] = Math.sqrt(2 * Math.PI * power / modes) * scale;
            white += weighted * scale * scale / noiseFactor;
            region = maps.basis().bins().region(image.column().centre());
        }
        return new Surroundings(
                region,
                Matrices.of(matrix.length, (a, b) -> matrix[a][b] / noiseFactor),
                heights,
                white,
                holed,
                rounding(source));
    }

    /** That of the first band, in the axes of the source's centre. */
    private Matrix2 rounding(SourceTemplates source) {
        Image first = source.images()[0];
        return first == null
                ? Matrix2.IDENTITY
                : maps.isPolarised()
                        ? first.imager().stated().rounding(source.centre())
                        : first.imager().withWidth(1).moments(first.source(), 0).power(-0.5);
    }

    private double[] transform(Image image, int mode) {
        double[] multipoles = weights.multipoles(), values = new double[multipoles.length];
        Imager imager = image.imager();
        DoubleUnaryOperator whole = imager.transform(image.source());
        double sigma = imager.sigma(image.source()), core = imager.coreShare();
        int last = imager.grid().lastMultipole();
        for (int node = 0; node < values.length && multipoles[node] <= last; node++) {
            values[node] = mode == 0
                    ? whole.applyAsDouble(multipoles[node])
                    : core * ShapeModes.transform(mode, multipoles[node] * sigma);
        }
        return values;
    }

    /** Between all templates of one source. */
    public double[][] of(int source) {
        return among(
                new int[] {source},
                IntStream.range(templates.start(source), templates.start(source + 1))
                        .toArray());
    }

    /**
     * Between some templates, under the weights of the first source's place, so that the matrix is sure to be positive.
     *
     * @param chosen places in the vector of amplitudes, source by source in the order of {@code sources}
     */
    public double[][] among(int[] sources, int[] chosen) {
        Surroundings place = surroundings.get(sources[0]);
        double[][][] local = weights.at(place.region, place.noise);
        Direction origin = templates.sources().get(sources[0]).centre();
        int[] ends = new int[sources.length + 1];
        List<Part> parts = new ArrayList<>();
        for (int s = 0, row = 0; s < sources.length; ends[++s] = parts.size()) {
            int start = templates.start(sources[s]);
            for (;
                    row < chosen.length && chosen[row] >= start && chosen[row] < templates.start(sources[s] + 1);
                    row++) {
                SourceTemplates own = templates.sources().get(sources[s]);
                for (SourceTemplates.Template part : own.parts(chosen[row] - start)) {
                    parts.add(new Part(row, part.mode(), transforms(sources[s], part, origin)));
                }
            }
        }
        double[][] matrix = new double[chosen.length][chosen.length];
        double[] byMultipole = new double[weights.multipoles().length];
        for (int s = 0; s < sources.length; s++) {
            for (int t = 0; t <= s; t++) {
                Separation apart = new Separation(sources[s], sources[t]);
                for (int i = ends[s]; i < ends[s + 1]; i++) {
                    for (int j = ends[t]; j < ends[t + 1] && j <= i; j++) {
                        Part one = parts.get(i), other = parts.get(j);
                        if (s != t || ShapeModes.symmetry(one.mode) == ShapeModes.symmetry(other.mode)) {
                            LocalWeights.overlap(local, one.transforms, other.transforms, byMultipole);
                            double overlap = apart.sum(one.mode, other.mode, byMultipole);
                            matrix[one.row][other.row] += overlap;
                            matrix[other.row][one.row] += i == j ? 0 : overlap;
                        }
                    }
                }
            }
        }
        return matrix;
    }

    /** One of the {@link SourceTemplates#parts} of a row's template. */
    private record Part(int row, int mode, double[][] transforms) {}

    /** By field. Q and U are carried into the axes of the origin. */
    private double[][] transforms(int source, SourceTemplates.Template template, Direction origin) {
        SourceTemplates own = templates.sources().get(source);
        double[] jy = template.jy();
        if (maps.isPolarised()) {
            Matrix2 turn = new Transport(own.centre()).to(origin);
            jy = new double[jy.length];
            for (int band = 0; band < maps.bands(); band++) {
                turn.addProduct(template.jy()[2 * band], template.jy()[2 * band + 1], jy, band);
            }
        }
        double[][] transforms = new double[jy.length][];
        for (int f = 0; f < jy.length; f++) {
            Image image = own.images()[maps.band(f)];
            transforms[f] = image == null || jy[f] == 0 ? ABSENT : transform(image, template.mode());
            for (int node = 0; node < transforms[f].length; node++) {
                transforms[f][node] *= jy[f] * surroundings.get(source).heights[maps.band(f)];
            }
        }
        return transforms;
    }

    /** The mean over a wave's direction of two modes that lie apart, which is a sum of two Bessel functions. */
    private final class Separation {
        private final double distance;
        /** The direction from the first source to the second, in the axes of each. */
        private final double firstAngle, secondAngle;

        private final double[][] bessels = new double[2 * ShapeModes.symmetry(ShapeModes.COUNT - 1) + 1][];

        Separation(int first, int second) {
            Direction from = templates.sources().get(first).centre(),
                    to = templates.sources().get(second).centre();
            double[] forth = rounded(first, to), back = rounded(second, from);
            double plain = Math.hypot(to.dot(from.east()), to.dot(from.north()));
            distance = first == second || plain == 0
                    ? 0
                    : Math.sqrt(from.chord2(to)) * Math.hypot(forth[0], forth[1]) / plain;
            firstAngle = distance == 0 ? 0 : Math.atan2(forth[1], forth[0]);
            secondAngle = distance == 0 ? 0 : Math.atan2(-back[1], -back[0]);
        }

        /** The step from a source to a place, in the plane in which the beam is round. */
        private double[] rounded(int source, Direction place) {
            Direction centre = templates.sources().get(source).centre();
            return surroundings.get(source).rounding.times(place.dot(centre.east()), place.dot(centre.north()));
        }

        double sum(int firstMode, int secondMode, double[] byMultipole) {
            int m = ShapeModes.symmetry(firstMode), n = ShapeModes.symmetry(secondMode);
            if (m + n == 0) {
                return Matrices.dot(bessel(0), byMultipole);
            }
            double a = m * firstAngle - ShapeModes.phase(firstMode), b = n * secondAngle - ShapeModes.phase(secondMode);
            return (sign(n) * Math.cos(a + b) * Matrices.dot(bessel(m + n), byMultipole)
                            + sign(Math.max(n - m, 0))
                                    * Math.cos(a - b)
                                    * Matrices.dot(bessel(Math.abs(m - n)), byMultipole))
                    / 2;
        }

        private static int sign(int power) {
            return 1 - power % 2 * 2;
        }

        /** Where the multipoles lie too far apart to follow its waves, it fades, as its mean between them does. */
        private double[] bessel(int order) {
            if (bessels[order] == null) {
                bessels[order] = new double[weights.multipoles().length];
                for (int node = 0; node < bessels[order].length; node++) {
                    double phase = weights.steps()[node] * distance / Math.PI, fourth = phase * phase * phase * phase;
                    bessels[order][node] = distance == 0
                            ? (order == 0 ? 1 : 0)
                            : Bessel.j(order, weights.multipoles()[node] * distance) / (1 + fourth * (1 + fourth));
                }
            }
            return bessels[order];
        }
    }
}
