package spsr.core.internal.pipeline.batch;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.SequencedMap;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import spsr.core.BadInputException;
import spsr.core.Monitor;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.outputs.results.Csv;
import spsr.core.internal.outputs.results.Staging;

/** Joins the flux tables of maps that went through one set-up, and says how far each source varies among those whose noise is stated. */
public final class BatchTable {
    /** In standard deviations, how far the probes must disagree with the stated noise for the errors to be scaled. */
    private static final double DISAGREES = 3;

    /** A map's scale moves the means, and so the others' scales. */
    private static final int ROUNDS = 20;

    /** Maps whose variance is less, over the stated one, are copies of each other, and say nothing of their noise. */
    private static final double ROUNDING = 1e-12;

    private static final List<String> ADDED = List.of("variability_chi2", "variability_dof", "variability_p");

    private final List<String> names;
    private final List<Path> folders;

    /** By map: its probes, their errors, and the factor on all of its errors. */
    private final List<double[]> probes = new ArrayList<>(), errors = new ArrayList<>();

    private final double[] scales;

    private BatchTable(SequencedMap<String, Path> results) {
        names = List.copyOf(results.sequencedKeySet());
        folders = List.copyOf(results.sequencedValues());
        Set<String> setups = new HashSet<>();
        for (Path folder : folders) {
            MapSummary summary = MapSummary.find(folder)
                    .filter(found -> !setups.add(found.setup()) || setups.size() == 1)
                    .orElseThrow(() -> new BadInputException(
                            "folders",
                            Input.quote(folder.toString()) + " does not hold a map that went through "
                                    + (setups.isEmpty() ? "a" : "the same") + " set-up.",
                            "Give the folders of one set-up's maps, each with its fluxes.csv and summary.json."));
            probes.add(toArray(summary.probes()));
            errors.add(toArray(summary.probeErrors()));
        }
        scales = new double[names.size()];
        Arrays.fill(scales, 1);
    }

    private static double[] toArray(List<Double> values) {
        return values.stream().mapToDouble(Double::doubleValue).toArray();
    }

    /** The folders are by the maps' names, and there is at least one. */
    public static void write(SequencedMap<String, Path> results, Path file, Monitor monitor) throws IOException {
        BatchTable table = new BatchTable(results);
        table.scaleErrors(monitor);
        Path out = file.toAbsolutePath().resolveSibling("");
        String name = String.valueOf(file.getFileName());
        try (Staging staging = new Staging(
                out,
                table.folders.stream()
                        .map(folder -> folder.resolve(LoadedSetup.FLUXES))
                        .toList())) {
            table.write(staging.folder().resolve(name));
            staging.publish(List.of(name));
        }
    }

    /** No noise map holds the atmosphere, or says that noise is correlated. All maps are scaled alike, and then any that stands out. */
    private void scaleErrors(Monitor monitor) {
        int count = probes.stream().mapToInt(values -> values.length).max().orElse(0);
        boolean[] apart = new boolean[scales.length];
        boolean together = false;
        for (int round = 0; round < ROUNDS; round++) {
            Scatter scatter = new Scatter(count);
            forEachProbe((map, i) -> scatter.add(i, probes.get(map)[i], scales[map] * errors.get(map)[i]));
            double[] squares = new double[scales.length], expected = new double[scales.length];
            forEachProbe((map, i) -> {
                squares[map] += scatter.square(i, probes.get(map)[i], scales[map] * errors.get(map)[i]);
                expected[map] += scatter.expected(i, scales[map] * errors.get(map)[i]);
            });
            int[] rest =
                    IntStream.range(0, scales.length).filter(map -> !apart[map]).toArray();
            double freedom =
                    Arrays.stream(rest).mapToDouble(map -> expected[map]).sum();
            double common = Arrays.stream(rest).mapToDouble(map -> squares[map]).sum() / freedom;
            together |= disagrees(common, freedom);
            for (int map = 0; map < scales.length; map++) {
                double own = squares[map] / expected[map];
                apart[map] |= disagrees(own / common, probes.get(map).length);
                double ratio = apart[map] ? own : together ? common : 1;
                scales[map] *= ratio > ROUNDING && Double.isFinite(ratio) ? Math.sqrt(ratio) : 1;
            }
        }
        DoubleSummaryStatistics range = Arrays.stream(scales).summaryStatistics();
        if (range.getMin() < 1 || range.getMax() > 1) {
            monitor.warning(String.format(
                    Locale.ROOT,
                    "On blank sky the maps do not differ as their stated noise says, so the table's %s is scaled by factors of %.2f to %.2f.",
                    LoadedSetup.NOISE_ERROR,
                    range.getMin(),
                    range.getMax()));
        }
    }

    private static boolean disagrees(double ratio, double freedom) {
        return freedom >= 1 && Math.abs(Math.log(ratio)) > DISAGREES * Math.sqrt(2 / freedom);
    }

    private void forEachProbe(BiConsumer<Integer, Integer> action) {
        IntStream.range(0, scales.length)
                .forEach(map -> IntStream.range(0, probes.get(map).length).forEach(i -> action.accept(map, i)));
    }

    /** Each table is read twice, so that only one is held at a time. */
    private void write(Path file) throws IOException {
        Csv.Cells first = read(0);
        int rows = first.rows().size(), noise = first.header().indexOf(LoadedSetup.NOISE_ERROR);
        Scatter scatter = new Scatter(rows);
        for (int map = 0; map < scales.length; map++) {
            Csv.Cells cells = read(map);
            for (int row = 0; row < rows; row++) {
                scatter.add(
                        row,
                        number(cells.text(row, "flux_jy")),
                        scales[map] * number(cells.text(row, LoadedSetup.NOISE_ERROR)));
            }
        }
        List<List<String>> added = IntStream.range(0, rows)
                .mapToObj(row -> scatter.freedom(row) < 1
                        ? List.of("", "", "")
                        : List.of(
                                Double.toString(scatter.chi2(row)),
                                Integer.toString(scatter.freedom(row)),
                                Double.toString(scatter.chance(row))))
                .toList();
        try (Writer out = Files.newBufferedWriter(file)) {
            out.write(Csv.line(joined("map", first.header(), ADDED)));
            for (int map = 0; map < scales.length; map++) {
                List<List<String>> own = read(map).rows();
                for (int row = 0; row < rows; row++) {
                    List<String> cells = joined(Csv.text(names.get(map)), own.get(row), added.get(row));
                    if (scales[map] != 1 && !cells.get(1 + noise).isEmpty()) {
                        cells.set(1 + noise, Double.toString(scales[map] * number(cells.get(1 + noise))));
                    }
                    out.write(Csv.line(cells));
                }
            }
        }
    }

    private Csv.Cells read(int map) throws IOException {
        return Csv.read(folders.get(map).resolve(LoadedSetup.FLUXES));
    }

    private static List<String> joined(String first, List<String> own, List<String> last) {
        List<String> cells = new ArrayList<>(List.of(first));
        cells.addAll(own);
        cells.addAll(last);
        return cells;
    }

    private static double number(String cell) {
        return cell.isEmpty() ? Double.NaN : Double.parseDouble(cell);
    }
}
