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
import spsr.core.internal.outputs.results.BandFluxes;
import spsr.core.internal.outputs.results.ResultColumn;
import spsr.core.internal.outputs.results.ResultColumn.Numbers;

/** Joins the bands' flux tables, which share their rows, into one. */
public final class SurveyTable {
    public static final String FILE = "survey.csv";

    private final List<Member> bands = new ArrayList<>();
    private @Nullable BandFluxes sources;

    /**
     * One band of the table.
     *
     * @param frequencyGhz NaN when it is not known
     * @param fluxes absent for a band that failed
     * @param correlations of its errors with those of each band, by row; none where they were not fitted together
     */
    private record Member(String name, double frequencyGhz, Optional<BandFluxes> fluxes, List<double[]> correlations) {
        double correlation(int band, int row) {
            return correlations.isEmpty() || Double.isNaN(correlations.get(band)[row])
                    ? 0
                    : correlations.get(band)[row];
        }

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
        add(band, frequencyGhz, fluxes, List.of());
    }

    /** Adds a band, with the correlations of its errors if it was fitted along with the others. */
    public void add(String band, double frequencyGhz, BandFluxes fluxes, List<double[]> correlations) {
        sources = sources == null ? fluxes : sources;
        bands.add(new Member(band, frequencyGhz, Optional.of(fluxes), correlations));
    }

    /** Its cells stay empty. */
    public void addFailed(String band) {
        bands.add(new Member(band, Double.NaN, Optional.empty(), List.of()));
    }

    public int size() {
        return sources == null ? 0 : sources.names().values().size();
    }

    /** The covariance of each pair of bands that were fitted together follows the other columns, and then Q and U. */
    public void write(Path file) throws IOException {
        BandFluxes listed = sources == null ? BandFluxes.blank(0) : sources;
        List<ResultColumn> columns = new ArrayList<>(List.of(listed.names()));
        columns.addAll(listed.angles());
        for (Member band : bands) {
            BandFluxes own = band.fluxes.orElseGet(() -> BandFluxes.blank(size()));
            for (ResultColumn column : List.of(own.fluxJy(), own.errorJy(), own.flags())) {
                columns.add(column.named(column.name() + "_" + band.name));
            }
        }

        List<Optional<SpectralIndex>> indices = IntStream.range(0, size())
                .mapToObj(row -> SpectralIndex.fit(
                        bands.stream().map(band -> band.flux(row)).toList(),
                        (a, b) -> bands.get(a).correlation(b, row)))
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
        for (int a = 0; a < bands.size() && !bands.get(a).correlations.isEmpty(); a++) {
            for (int b = a + 1; b < bands.size(); b++) {
                columns.add(covariances(a, b));
            }
        }
        for (Member band : bands) {
            band.fluxes.ifPresent(own ->
                    own.polarised().forEach(column -> columns.add(column.named(column.name() + "_" + band.name))));
        }
        ResultColumn.writeCsv(file, columns, size());
    }

    private Numbers covariances(int a, int b) {
        return numbers(
                "flux_cov_jy2_" + bands.get(a).name + "_" + bands.get(b).name,
                row -> bands.get(a).correlation(b, row)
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
