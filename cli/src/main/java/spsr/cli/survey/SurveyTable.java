package spsr.cli.survey;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.csv.CSVRecord;

/** Joins the bands' fluxes, which share their rows, into one table. */
final class SurveyTable {
    private static final List<String> POSITION = List.of("name", "glon", "glat", "ra", "dec");
    private static final String FLUX = "flux_jy";
    private static final String ERROR = "flux_err_jy";
    private static final List<String> MEASURED = List.of(FLUX, ERROR, "flags");
    private static final CSVFormat IN =
            CSVFormat.DEFAULT.builder().setHeader().setSkipHeaderRecord(true).get();
    private static final CSVFormat OUT =
            CSVFormat.DEFAULT.builder().setRecordSeparator('\n').get();

    /**
     * One band's part of the table.
     *
     * @param frequencyGhz NaN when it is not known
     * @param rows empty for a band that failed, whose cells stay empty
     */
    private record Column(String band, double frequencyGhz, List<CSVRecord> rows) {}

    private final List<Column> columns = new ArrayList<>();
    private List<CSVRecord> sources = List.of();

    void add(String band, double frequencyGhz, Path fluxes) throws IOException {
        try (CSVParser parser = CSVParser.parse(fluxes, StandardCharsets.UTF_8, IN)) {
            List<CSVRecord> rows = parser.getRecords();
            if (sources.isEmpty()) {
                sources = rows;
            } else if (!names(rows).equals(names(sources))) {
                throw new IOException(
                        fluxes + " lists other sources than the bands before it. Remove it, and run again.");
            }
            columns.add(new Column(band, frequencyGhz, rows));
        }
    }

    void addFailed(String band) {
        columns.add(new Column(band, Double.NaN, List.of()));
    }

    int size() {
        return sources.size();
    }

    void write(Path file) throws IOException {
        List<String> header = new ArrayList<>(POSITION);
        columns.forEach(column -> MEASURED.forEach(name -> header.add(name + "_" + column.band())));
        header.addAll(List.of("spectral_index", "spectral_index_err"));
        header.addAll(provenance());
        Path partial = file.resolveSibling("." + file.getFileName() + ".partial");
        try (CSVPrinter printer = new CSVPrinter(Files.newBufferedWriter(partial), OUT)) {
            printer.printRecord(header);
            for (int source = 0; source < size(); source++) {
                printer.printRecord(row(source));
            }
        }
        Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    }

    private List<String> row(int source) {
        List<String> cells = new ArrayList<>();
        POSITION.forEach(name -> cells.add(sources.get(source).get(name)));
        List<SpectralIndex.Flux> fluxes = new ArrayList<>();
        for (Column column : columns) {
            if (column.rows().isEmpty()) {
                MEASURED.forEach(_ -> cells.add(""));
            } else {
                CSVRecord row = column.rows().get(source);
                MEASURED.forEach(name -> cells.add(row.get(name)));
                fluxes.add(new SpectralIndex.Flux(column.frequencyGhz(), number(row, FLUX), number(row, ERROR)));
            }
        }
        Optional<SpectralIndex> index = SpectralIndex.fit(fluxes);
        cells.add(index.map(fit -> String.format(Locale.ROOT, "%.4f", fit.value()))
                .orElse(""));
        cells.add(index.map(fit -> String.format(Locale.ROOT, "%.4g", fit.error()))
                .orElse(""));
        provenance().forEach(name -> cells.add(sources.get(source).get(name)));
        return cells;
    }

    private List<String> provenance() {
        return !sources.isEmpty() && sources.getFirst().isMapped("seen_in") ? List.of("seen_in") : List.of();
    }

    private static double number(CSVRecord row, String column) {
        return row.get(column).isEmpty() ? Double.NaN : Double.parseDouble(row.get(column));
    }

    private static List<String> names(List<CSVRecord> rows) {
        return rows.stream().map(row -> row.get("name")).toList();
    }
}
