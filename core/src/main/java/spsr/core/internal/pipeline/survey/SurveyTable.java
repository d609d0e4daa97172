package spsr.core.internal.pipeline.survey;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.estimation.joint.SpectralIndex;
import spsr.core.internal.outputs.results.BandFluxes;
import spsr.core.internal.outputs.results.ResultColumn;
import spsr.core.internal.outputs.results.ResultColumn.Numbers;

/** Joins the bands' flux tables, which share their rows, into one. */
public final class SurveyTable {
    public static final String FILE = "survey.csv";

    private final List<Member> bands = new ArrayList<>();
    private @Nullable BandFluxes sources;

    /** That of a source's errors between two different bands. Only the rows with a position count as sources. */
    @FunctionalInterface
    interface Correlation {
        double between(int source, int first, int second);
    }

    /**
     * One band of the table.
     *
     * @param frequencyGhz NaN when it is not known
     * @param fluxes absent for a band that failed
     */
    private record Member(String name, double frequencyGhz, Optional<BandFluxes> fluxes) {
        SpectralIndex.Flux flux(int row) {
            return new SpectralIndex.Flux(
                    frequencyGhz,
                    fluxes.map(own -> own.fluxJy().values()[row]).orElse(Double.NaN),
                    fluxes.map(own -> own.errorJy().values()[row]).orElse(Double.NaN));
        }
    }

    /** Adds the {@code fluxes.csv} of an earlier run. */
    public void add(String band, double frequencyGhz, Path file) throws IOException {
        BandFluxes fluxes = BandFluxes.read(file);
        if (sources != null && !fluxes.names().equals(sources.names())) {
            throw new IOException(file + " lists other sources than the bands before it. Remove it, and run again.");
        }
        add(band, frequencyGhz, fluxes);
    }

    void add(String band, double frequencyGhz, BandFluxes fluxes) {
        sources = sources == null ? fluxes : sources;
        bands.add(new Member(band, frequencyGhz, Optional.of(fluxes)));
    }

    /** Its cells stay empty. */
    public void addFailed(String band) {
        bands.add(new Member(band, Double.NaN, Optional.empty()));
    }

    public int size() {
        return sources == null ? 0 : sources.names().values().size();
    }

    /** For bands whose errors are taken as independent. */
    public void write(Path file) throws IOException {
        write(file, null);
    }

    /** With a correlation, the covariance of each pair of bands follows the other columns. */
    void write(Path file, @Nullable Correlation correlation) throws IOException {
        BandFluxes listed = sources == null ? BandFluxes.blank(0) : sources;
        List<ResultColumn> columns = new ArrayList<>(List.of(listed.names()));
        columns.addAll(listed.angles());
        for (Member band : bands) {
            BandFluxes own = band.fluxes.orElseGet(() -> BandFluxes.blank(size()));
            for (ResultColumn column : List.of(own.fluxJy(), own.errorJy(), own.flags())) {
                columns.add(column.named(column.name() + "_" + band.name));
            }
        }
        List<SpectralIndex.Correlation> byRow = correlations(listed, correlation);
        List<Optional<SpectralIndex>> indices = IntStream.range(0, size())
                .mapToObj(row -> SpectralIndex.fit(
                        bands.stream().map(band -> band.flux(row)).toList(), byRow.get(row)))
                .toList();
        columns.add(numbers(
                "spectral_index",
                row -> indices.get(row).map(SpectralIndex::value).orElse(Double.NaN),
                value -> String.format(Locale.ROOT, "%.4f", value)));
        columns.add(numbers(
                "spectral_index_err",
                row -> indices.get(row).map(SpectralIndex::error).orElse(Double.NaN),
                value -> String.format(Locale.ROOT, "%.4g", value)));
        listed.seenIn().ifPresent(columns::add);
        for (int a = 0; correlation != null && a < bands.size(); a++) {
            for (int b = a + 1; b < bands.size(); b++) {
                columns.add(covariances(a, b, byRow));
            }
        }
        ResultColumn.writeCsv(file, columns, size());
    }

    private List<SpectralIndex.Correlation> correlations(BandFluxes listed, @Nullable Correlation correlation) {
        double[] longitudes = listed.angles().getFirst().values();
        List<SpectralIndex.Correlation> byRow = new ArrayList<>();
        int placed = 0;
        for (double longitude : longitudes) {
            int source = Double.isNaN(longitude) ? -1 : placed++;
            byRow.add(
                    correlation == null || source < 0
                            ? SpectralIndex.Correlation.NONE
                            : (a, b) -> correlation.between(source, a, b));
        }
        return byRow;
    }

    private Numbers covariances(int a, int b, List<SpectralIndex.Correlation> byRow) {
        return numbers(
                "flux_cov_jy2_" + bands.get(a).name + "_" + bands.get(b).name,
                row -> byRow.get(row).between(a, b)
                        * bands.get(a).flux(row).errorJy()
                        * bands.get(b).flux(row).errorJy(),
                Double::toString);
    }

    private Numbers numbers(String name, IntToDoubleFunction byRow, DoubleFunction<String> format) {
        double[] values = new double[size()];
        Arrays.setAll(values, byRow);
        return new Numbers(name, "", "", values, format);
    }
}
