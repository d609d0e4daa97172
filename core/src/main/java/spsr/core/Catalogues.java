package spsr.core;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.catalogues.Catalogue;
import spsr.core.internal.inputs.catalogues.Merge;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.outputs.results.Staging;
import spsr.core.internal.pipeline.survey.SurveyTable;

/** Joins the catalogues of several bands. */
public final class Catalogues {
    /**
     * One catalogue, in any form that a run reads without further fields. It may have no rows.
     *
     * @param label what the column {@code seen_in} calls it
     * @param fwhmArcmin the beam that it was made with
     */
    public record Entry(String label, Path file, double fwhmArcmin) {}

    /**
     * One band of a survey.
     *
     * @param frequencyGhz NaN when it is not known
     * @param fluxes its {@code fluxes.csv}; absent for a band that failed, whose cells stay empty
     */
    public record Measured(String band, double frequencyGhz, Optional<Path> fluxes) {}

    private Catalogues() {}

    /**
     * Joins the fluxes of bands that were cleaned with one list, as {@code survey.csv}, with each source's spectral index.
     *
     * @return the number of sources
     */
    public static int tabulate(List<Measured> bands, Path csv) throws IOException {
        SurveyTable table = new SurveyTable();
        for (Measured band : bands) {
            if (band.fluxes.isPresent()) {
                table.add(band.band, band.frequencyGhz, band.fluxes.get());
            } else {
                table.addFailed(band.band);
            }
        }
        String name = String.valueOf(csv.getFileName());
        try (Staging staging = new Staging(csv.resolveSibling("."), List.of())) {
            table.write(staging.folder().resolve(name));
            staging.publish(List.of(name));
        }
        return table.size();
    }

    /**
     * Merges by position, and writes a CSV file with the columns of a merged {@code catalogue.csv}. Each
     * source keeps the position with the least FWHM over signal-to-noise ratio.
     *
     * @param radiusArcmin when absent, half the wider beam of each pair
     * @return the number of sources
     */
    public static int merge(List<Entry> entries, OptionalDouble radiusArcmin, Path csv) throws IOException {
        List<Merge.Member> members = new ArrayList<>();
        for (Entry entry : entries) {
            Input input = Input.of(InputOptions.CATALOGUE.name(), entry.file);
            List<Source> rows = Catalogue.read(input, Options.parse(Map.of())).sources();
            members.add(new Merge.Member(entry.label, rows, Math.toRadians(entry.fwhmArcmin / 60)));
        }
        List<Source> merged = Merge.of(
                members,
                radiusArcmin.stream().map(arcmin -> Math.toRadians(arcmin / 60)).findAny());
        String name = String.valueOf(csv.getFileName());
        List<Path> inputs = entries.stream().map(Entry::file).toList();
        try (Staging staging = new Staging(csv.resolveSibling("."), inputs)) {
            SourceTable.catalogue(merged, true, Optional.empty())
                    .writeCsv(staging.folder().resolve(name));
            staging.publish(List.of(name));
        }
        return merged.size();
    }
}
