package spsr.core.internal.pipeline.survey;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.checks.NullTest;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.outputs.results.Csv;

/** The null tests of bands that were fitted one by one, whose correlation is that of their flux errors. */
public final class NullTests {
    public static final String FILE = "null-test.csv";

    /** With fewer places in common, bands are taken as independent. */
    private static final int FEWEST = 50;

    /** In standard deviations. A source that the list lacks must not pass for sky that the bands share. */
    private static final double CLIP = 4;

    /** By band; empty for one that has none. */
    private final List<double[]> snrs = new ArrayList<>();

    private final Map<List<Integer>, double[][]> known = new HashMap<>();

    public static void write(NullTest test, Path folder) throws IOException {
        Csv.write(
                folder.resolve(FILE),
                List.of("glon", "glat", "snr"),
                test.snr().length,
                i -> DoubleStream.of(
                                test.places().get(i).lonDeg(),
                                test.places().get(i).latDeg(),
                                test.snr()[i])
                        .mapToObj(value -> Double.isNaN(value) ? "" : Float.toString((float) value))
                        .toList());
    }

    /** Adds the next band's, if the folder of its results has one. */
    void add(Optional<Path> folder) throws IOException {
        Optional<Path> file = folder.map(own -> own.resolve(FILE)).filter(Files::exists);
        snrs.add(
                file.isEmpty()
                        ? new double[0]
                        : Csv.read(file.get()).rows().stream()
                                .mapToDouble(row -> Math.clamp(Row.parse(row.getLast()), -CLIP, CLIP))
                                .toArray());
    }

    boolean hasAny() {
        return snrs.stream().anyMatch(own -> own.length > 0);
    }

    /** Between all bands, from the places that some of them share, so that it is positive among those. It is 0 for the others. */
    double[][] correlations(IntPredicate measured) {
        List<Integer> bands = IntStream.range(0, snrs.size())
                .filter(measured)
                .filter(band -> snrs.get(band).length > 0)
                .boxed()
                .toList();
        return known.computeIfAbsent(bands, _ -> {
            int[] common = IntStream.range(
                            0,
                            bands.stream()
                                    .mapToInt(band -> snrs.get(band).length)
                                    .min()
                                    .orElse(0))
                    .filter(i -> bands.stream().noneMatch(band -> Double.isNaN(snrs.get(band)[i])))
                    .toArray();
            double[][] sums = Matrices.of(
                    snrs.size(),
                    (a, b) -> common.length >= FEWEST && bands.contains(a) && bands.contains(b)
                            ? Arrays.stream(common)
                                    .mapToDouble(i -> snrs.get(a)[i] * snrs.get(b)[i])
                                    .sum()
                            : 0);
            // One independent place more keeps the matrix invertible, even for two copies of one map.
            return Matrices.of(sums.length, (a, b) -> sums[a][b] / Math.sqrt((sums[a][a] + 1) * (sums[b][b] + 1)));
        });
    }
}
