package spsr.core.internal.pipeline.scoring;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.inputs.catalogues.Catalogue;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/**
 * The rows of a truth and of a run that are each other's nearest.
 *
 * @param q and {@code u}: the pairs of those, which are empty unless both tables have them
 * @param missed true sources that have no measured flux
 * @param spurious rows of the run that match no row of a simulated sky's truth
 * @param unplanted the same for a real map with planted sources, whose truth does not list the map's own
 */
public record Matches(List<Pair> pairs, List<Pair> q, List<Pair> u, int missed, int spurious, int unplanted) {
    /** The error is NaN where the run gives none. */
    public record Pair(double trueJy, double measuredJy, double errorJy) {}

    /** Those of I, Q and U, and then their errors. */
    private static final List<String> COLUMNS =
            List.of("flux_jy", "q_jy", "u_jy", "flux_err_jy", "q_err_jy", "u_err_jy");

    private record Row(Direction place, double[] jy) {}

    /** A row of the truth with no flux is a real source: it takes its match, and is not scored. */
    public static Matches of(Path truthFile, Path fluxesFile, double radius) throws IOException {
        List<Row> truth = read(Input.of("truth", truthFile));
        List<Row> measured = read(Input.of("fluxes", fluxesFile));
        DirectionIndex truthIndex = index(truth);
        DirectionIndex measuredIndex = index(measured);
        List<List<Pair>> pairs = List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        int matched = 0;
        for (int i = 0; i < truth.size(); i++) {
            Row known = truth.get(i);
            int[] nearest = measuredIndex.nearest(known.place, radius, 1);
            if (nearest.length > 0 && truthIndex.nearest(measured.get(nearest[0]).place, radius, 1)[0] == i) {
                Row found = measured.get(nearest[0]);
                matched++;
                for (int k = 0; k < pairs.size(); k++) {
                    if (Double.isFinite(known.jy[k]) && Double.isFinite(found.jy[k])) {
                        pairs.get(k).add(new Pair(known.jy[k], found.jy[k], found.jy[pairs.size() + k]));
                    }
                }
            }
        }
        int known =
                (int) truth.stream().filter(row -> Double.isFinite(row.jy[0])).count();
        int others = measured.size() - matched, unplanted = isPlanted(truthFile) ? others : 0;
        return new Matches(
                pairs.get(0), pairs.get(1), pairs.get(2), known - pairs.get(0).size(), others - unplanted, unplanted);
    }

    /** The description of such a sky names the map that it was made from. */
    private static boolean isPlanted(Path truthFile) throws IOException {
        Path description = truthFile.resolveSibling("sky.json");
        try {
            return Files.isRegularFile(description)
                    && JsonMapper.shared()
                            .readTree(Files.readAllBytes(description))
                            .has("map");
        } catch (JacksonException e) {
            throw new BadInputException(
                    "truth", description + " is not JSON: " + e.getOriginalMessage(), "Simulate it again.");
        }
    }

    private static List<Row> read(Input input) throws IOException {
        Table table = Table.read(input);
        int[] columns = COLUMNS.stream().mapToInt(table::find).toArray();
        if (columns[0] < 0) {
            throw input.refuse(
                    "has no column flux_jy.", "Give the truth.csv of a simulation, and the fluxes.csv of a run.");
        }
        var sources = Catalogue.read(input, Options.parse(Map.of())).sources();
        List<Row> rows = new ArrayList<>();
        table.forEach(row -> {
            double[] jy = new double[columns.length];
            Arrays.setAll(jy, k -> columns[k] < 0 ? Double.NaN : row.number(columns[k]));
            rows.add(new Row(sources.get(rows.size()).galactic(), jy));
        });
        return rows.stream().filter(row -> row.place.isFinite()).toList();
    }

    private static DirectionIndex index(List<Row> rows) {
        return new DirectionIndex(rows.stream().map(Row::place).toList());
    }
}
