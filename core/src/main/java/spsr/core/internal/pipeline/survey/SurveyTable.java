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
    private final NullTests nullTests = new NullTests();
    private @Nullable BandFluxes sources;

    /**
     * One band of the table.
     *
     * @param frequencyGhz NaN when it is not known
     * @param fluxes absent for a band that failed
     * @param correlations of its errors with those of each band, by row; none where they were not fitted together
     */
    private record Member(String name, double frequencyGhz, Optional<BandFluxes> fluxes, List<double[]> correlations) {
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
        add(band, frequencyGhz, fluxes, List.of(), file.resolveSibling(""));
    }

    /** Adds a band, with the correlations of its errors if it was fitted along with the others, and the folder of its results. */
    public void add(String band, double frequencyGhz, BandFluxes fluxes, List<double[]> correlations, Path folder)
            throws IOException {
        nullTests.add(Optional.of(folder));
        sources = sources == null ? fluxes : sources;
        bands.add(new Member(band, frequencyGhz, Optional.of(fluxes), correlations));
    }

    /** Its cells stay empty. */
    public void addFailed(String band) throws IOException {
        nullTests.add(Optional.empty());
        bands.add(new Member(band, Double.NaN, Optional.empty(), List.of()));
    }

    public int size() {
        return sources == null ? 0 : sources.names().values().size();
    }

    /** Between the errors of one row's fluxes. */
    private SpectralIndex.Correlation correlation(int row) {
        double[][] onBlankSky =
                nullTests.correlations(band -> bands.get(band).flux(row).errorJy() > 0);
        return (a, b) -> {
            double value = bands.get(a).correlations.isEmpty()
                    ? onBlankSky[a][b]
                    : bands.get(a).correlations.get(b)[row];
            return Double.isNaN(value) ? 0 : value;
        };
    }

    private List<SpectralIndex.Flux> fluxes(int row) {
        return bands.stream().map(band -> band.flux(row)).toList();
    }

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
                .mapToObj(row -> SpectralIndex.fit(fluxes(row), correlation(row)))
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
        for (int a = 0;
                a < bands.size()
                        && (nullTests.hasAny() || !bands.get(a).correlations.isEmpty());
                a++) {
            for (int b = a + 1; b < bands.size(); b++) {
                columns.add(covariances(a, b));
            }
        }
        for (Member band : bands) {
            band.fluxes.ifPresent(own ->
                    own.polarised().forEach(column -> columns.add(column.named(column.name() + "_" + band.name))));
        }
        columns.add(new ResultColumn.Texts(
                "kind",
                "",
                IntStream.range(0, size())
                        .mapToObj(row -> SourceKind.of(fluxes(row), correlation(row))
                                .map(SourceKind::toString)
                                .orElse(""))
                        .toList()));
        columns.addAll(listed.otherNames());
        ResultColumn.writeCsv(file, columns, size());
    }

    private Numbers covariances(int a, int b) {
        return numbers(
                "flux_cov_jy2_" + bands.get(a).name + "_" + bands.get(b).name,
                row -> correlation(row).between(a, b)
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
