package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Preset;
import spsr.core.internal.model.polarisation.Convention;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.units.MapUnit;

/**
 * Where the noise of one map's Q and U comes from.
 *
 * @param columns null when they have none of their own, and follow the pattern of the intensity's
 * @param factors for each of those columns, takes the σ that it implies to the map's unit; empty when the level must be
 *     estimated
 */
record CovarianceInput(
        NoiseInput intensity, @Nullable CovarianceColumns columns, List<Double> factors, Convention convention) {
    /** Rounding to single precision must leave a covariance that can be inverted. */
    private static final double MOST_CORRELATION = 1 - 1e-6;

    private record Understood(List<String> polNoiseColumns, NoiseKind polNoiseKind, OptionalDouble sigma0P)
            implements Report {}

    /** A separate file of noise is searched before the map's own. */
    static CovarianceInput of(NoiseInput intensity, PolarisedExposure sky, Options options) throws IOException {
        Exposure map = intensity.map();
        NoiseInput.PerPixel pixels = intensity.pixels();
        NoiseKind bare = pixels != null && NoiseKind.isElement(pixels.column().name(), "ii|tt")
                ? pixels.kind()
                : options.find(InputOptions.NOISE_KIND)
                        .filter(_ -> pixels == null)
                        .map(NoiseKind::ofField)
                        .orElse(NoiseKind.ofElement(
                                map.file().columns().stream()
                                        .map(FitsColumn::name)
                                        .toList(),
                                "QQ"));
        Optional<CovarianceColumns> separate = pixels == null || pixels.file() == map.file()
                ? Optional.empty()
                : CovarianceColumns.find(pixels.file(), bare).or(() -> CovarianceColumns.likeSky(pixels));
        CovarianceColumns columns =
                (separate.isPresent() ? separate : CovarianceColumns.find(map.file(), bare)).orElse(null);
        if (columns != null && !columns.file().hasPositive(columns.q())) {
            columns.file()
                    .input()
                    .warn("has no value above zero in column "
                            + Input.quote(columns.q().name()) + ", so that is not used as the noise of Q and U.");
            columns = null;
        }
        if (columns == null) {
            map.file()
                    .input()
                    .warn("comes with no noise for Q and U, so a level for each is estimated from the map. To state it,"
                            + " add the columns QQ_COV, QU_COV and UU_COV to the map or to 'noise'.");
            return new CovarianceInput(intensity, null, List.of(), sky.convention());
        }
        return of(intensity, columns, separate.isEmpty(), sky.convention(), options);
    }

    private static CovarianceInput of(
            NoiseInput intensity, CovarianceColumns columns, boolean inMapFile, Convention ofMap, Options options) {
        Exposure map = intensity.map();
        MapFile file = columns.file();
        Optional<MapUnit> unit = NoiseInput.givenUnit(options);
        OptionalDouble sigma0 =
                columns.kind() == NoiseKind.HITS ? sigma0(map, file, unit, options) : OptionalDouble.empty();
        List<Double> factors = columns.all().stream()
                .flatMap(column -> {
                    NoiseKind kind = column.equals(columns.cross()) && !columns.crossIsWeight()
                            ? NoiseKind.VARIANCE
                            : columns.kind();
                    return kind == NoiseKind.HITS
                            ? sigma0.stream().boxed()
                            : Stream.of(unit.map(map::convert)
                                    .orElseGet(() -> NoiseInput.statedFactor(
                                            map, new NoiseInput.PerPixel(file, column, kind), inMapFile)));
                })
                .toList();
        if (factors.isEmpty()) {
            file.input()
                    .warn("does not give the noise of one hit in Q and U (SIGMA0_P), so it is estimated from the map.");
        }
        if (file.frame() != map.file().frame()) {
            file.input().warn("has other axes than the map, so only the mean of its noise in Q and U is used.");
        }
        file.input()
                .report(new Understood(
                        columns.all().stream().map(FitsColumn::name).toList(), columns.kind(), sigma0));
        Convention convention = inMapFile ? ofMap : PolarisedExposure.statedOr(file, map.file(), ofMap);
        return new CovarianceInput(intensity, columns, factors, convention);
    }

    private static OptionalDouble sigma0(Exposure map, MapFile file, Optional<MapUnit> unit, Options options) {
        OptionalDouble stated = NoiseInput.statedSigma0(map, file, unit, List.of("SIGMA0_P", "SIGMA0P"));
        return stated.isPresent() ? stated : NoiseInput.presetSigma0(map, options, Preset::polarisedSigma0Mk);
    }

    boolean isStated() {
        return !factors.isEmpty();
    }

    long memoryBytes() {
        return columns == null ? intensity.memoryBytes() : 3 * Regrid.memoryBytes(columns.file(), intensity.map());
    }

    /** In COSMO's convention and the map's unit, up to a common factor unless it is stated. A NaN σ marks a missing pixel. */
    PolarisedNoise read() throws IOException {
        if (columns == null) {
            float[] sigma = intensity.read(_ -> {});
            return new PolarisedNoise(sigma, sigma.clone(), new float[sigma.length]);
        }
        MapFile file = columns.file();
        Regrid regrid = Regrid.between(file, intensity.map());
        float[] qq = file.readFloats(columns.q(), regrid.from());
        float[] uu = file.readFloats(columns.u(), regrid.from());
        float[] qu = columns.cross() == null ? new float[qq.length] : file.readFloats(columns.cross(), regrid.from());
        CovarianceColumns own = columns;
        double impossible = Parallel.sum(qq.length, (from, to) -> toCovariances(own, qq, qu, uu, from, to));
        if (impossible > 0) {
            file.input()
                    .warn("has " + Input.count((long) impossible)
                            + " pixels whose Q and U are correlated by 100% or more,"
                            + " which count as missing in Q and U.");
        }

        PolarisedNoise noise = new PolarisedNoise(regrid.mean(qq, -1), regrid.mean(uu, -1), regrid.mean(qu, -1));
        boolean turned = regrid.fromFrame() != regrid.toFrame();
        Parallel.ranges(noise.sigmaQ().length, (from, to) -> {
            for (int p = from; p < to; p++) {
                // Until a pixel is set, the three arrays hold QQ, UU and QU.
                Matrix2 mean = Matrix2.symmetric(noise.sigmaQ()[p], noise.correlation()[p], noise.sigmaU()[p]);
                noise.set(p, turned ? mean.reshaped(mean.mean(), 0) : mean);
            }
        });
        return noise;
    }

    /** Replaces the stored values, and gives the number of pixels whose matrix is no covariance. */
    private int toCovariances(CovarianceColumns own, float[] qq, float[] qu, float[] uu, int from, int to) {
        double[] scales = {1, 1, 1};
        Arrays.setAll(scales, i -> isStated() ? Math.pow(factors.get(i * (factors.size() - 1) / 2), 2) : 1);
        int impossible = 0;
        for (int p = from; p < to; p++) {
            if (qq[p] < 0 || uu[p] < 0) {
                throw NoiseInput.negative(
                        new NoiseInput.PerPixel(own.file(), qq[p] < 0 ? own.q() : own.u(), own.kind()));
            }
            double q = scales[0] * variance(own.kind(), qq[p]), u = scales[2] * variance(own.kind(), uu[p]);
            Matrix2 covariance = own.crossIsWeight()
                    ? Matrix2.symmetric(1 / q, qu[p] / scales[1], 1 / u).inverse()
                    : Matrix2.symmetric(q, qu[p] * scales[1], u);
            boolean observed = qq[p] > 0 && uu[p] > 0 && !Float.isNaN(qu[p]);
            boolean possible = covariance.qq() > 0
                    && Math.abs(covariance.qu()) < MOST_CORRELATION * Math.sqrt(covariance.qq() * covariance.uu());
            impossible += observed && !possible ? 1 : 0;
            boolean kept = observed && possible && covariance.qq() + covariance.uu() < Float.MAX_VALUE;
            qq[p] = kept ? (float) covariance.qq() : Float.NaN;
            qu[p] = kept ? (float) covariance.qu() * convention.signOfU() : Float.NaN;
            uu[p] = kept ? (float) covariance.uu() : Float.NaN;
        }
        return impossible;
    }

    private static double variance(NoiseKind kind, double stored) {
        return kind.adds() ? 1 / stored : kind == NoiseKind.SIGMA ? stored * stored : stored;
    }
}
