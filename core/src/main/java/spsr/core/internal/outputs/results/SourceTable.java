package spsr.core.internal.outputs.results;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import spsr.core.internal.inputs.catalogues.Counterparts;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.ResultColumn.Numbers;
import spsr.core.internal.outputs.results.ResultColumn.Texts;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/** A table with a row for each source, which is written as CSV, FITS or VOTable. */
public final class SourceTable {
    /** The flag of a row whose position is blank. */
    public static final String NO_POSITION = "noPosition";

    static final String SEEN_IN = "seen_in", SEEN_AS = "seen_as";

    private final List<Source> sources;
    private final List<ResultColumn> columns = new ArrayList<>();

    private SourceTable(List<Source> sources) {
        this.sources = sources;
        List<Direction> equatorial = sources.stream()
                .map(source -> Frame.GALACTIC.to(Frame.EQUATORIAL, source.galactic()))
                .toList();
        text("name", "meta.id;meta.main", i -> sources.get(i).name());
        angle("glon", "pos.galactic.lon", i -> sources.get(i).galactic().lonDeg());
        angle("glat", "pos.galactic.lat", i -> sources.get(i).galactic().latDeg());
        angle("ra", "pos.eq.ra;meta.main", i -> equatorial.get(i).lonDeg());
        angle("dec", "pos.eq.dec;meta.main", i -> equatorial.get(i).latDeg());
    }

    /** A flux or an error is NaN where it is not known. */
    public static SourceTable fluxes(
            List<Source> sources, double[] fluxJy, double[] errorJy, IntFunction<List<String>> flags) {
        return new SourceTable(sources)
                .number("flux_jy", "Jy", "phot.flux.density", i -> fluxJy[i])
                .number("flux_err_jy", "Jy", "stat.error;phot.flux.density", i -> errorJy[i])
                .end(flags, sources.stream().anyMatch(source -> !source.seenIn().isEmpty()));
    }

    /** A detected or merged list. */
    public static SourceTable catalogue(List<Source> sources, boolean merged, Optional<Counterparts> outside) {
        SourceTable table = new SourceTable(sources)
                .snr(i -> sources.get(i).snr())
                .end(i -> sources.get(i).flags(), merged);
        return table.quantity("flux_jy", Quantity.FLUX_JY)
                .quantity("flux_err_jy", Quantity.FLUX_ERROR_JY)
                .quantity("position_err_arcmin", Quantity.DETECTED_ERROR_RAD)
                .quantity("flux_deboosted_jy", Quantity.DEBOOSTED_JY)
                .quantity("flux_deboosted_low_jy", Quantity.DEBOOSTED_LOW_JY)
                .quantity("flux_deboosted_high_jy", Quantity.DEBOOSTED_HIGH_JY)
                .quantity("size_arcmin", Quantity.DETECTED_SIZE_RAD)
                .otherNames(outside);
    }

    public SourceTable snr(IntToDoubleFunction byRow) {
        return number("snr", "", "stat.snr", i -> Math.rint(byRow.applyAsDouble(i) * 100) / 100);
    }

    private SourceTable quantity(String name, Quantity quantity) {
        boolean flux = name.endsWith("_jy");
        return number(
                name,
                flux ? "Jy" : "arcmin",
                "",
                i -> (flux ? 1 : Math.toDegrees(60)) * sources.get(i).get(quantity));
    }

    private SourceTable end(IntFunction<List<String>> flags, boolean merged) {
        text("flags", "meta.code", i -> String.join("|", flags.apply(i)));
        return merged ? text(SEEN_IN, "meta.note", i -> joined(sources.get(i), Source.Listing::list)) : this;
    }

    /** Appends what the lists that were merged call each source, and any outside catalogue. */
    public SourceTable otherNames(Optional<Counterparts> outside) {
        if (columns.stream().anyMatch(column -> column.name().equals(SEEN_IN))) {
            text(SEEN_AS, "meta.id.cross", i -> joined(sources.get(i), Source.Listing::name));
        }
        if (outside.isEmpty()) {
            return this;
        }
        List<Optional<Counterparts.Match>> matches =
                Parallel.map(sources.size(), i -> outside.get().of(sources.get(i)));
        return text(
                        "counterpart",
                        "meta.id.assoc",
                        i -> matches.get(i).map(Counterparts.Match::name).orElse(""))
                .number(
                        "counterpart_sep_arcmin",
                        "arcmin",
                        "pos.angDistance",
                        i -> matches.get(i)
                                .map(match -> Math.toDegrees(match.separationRad()) * 60)
                                .orElse(Double.NaN))
                .number(
                        "counterpart_chance",
                        "",
                        "stat.probability",
                        i -> matches.get(i).map(Counterparts.Match::chance).orElse(Double.NaN));
    }

    private static String joined(Source source, Function<Source.Listing, String> part) {
        return source.seenIn().stream()
                .map(part)
                .map(text -> text.replace('|', '/'))
                .collect(Collectors.joining("|"));
    }

    /** This table, which is of the catalogue's rows that have a position, with the other rows put back in their places. */
    public SourceTable among(List<Source> all) {
        if (all.size() == sources.size()) {
            return this;
        }
        SourceTable table = new SourceTable(all);
        table.columns.clear();
        for (ResultColumn column : columns) {
            table.columns.add(
                    switch (column) {
                        case Numbers(
                                String name,
                                String unit,
                                String ucd,
                                double[] values,
                                DoubleFunction<String> format) ->
                            new Numbers(
                                    name,
                                    unit,
                                    ucd,
                                    spread(all, Arrays.stream(values).boxed().toList(), _ -> Double.NaN).stream()
                                            .mapToDouble(Double::doubleValue)
                                            .toArray(),
                                    format);
                        case Texts(String name, String ucd, List<String> values) ->
                            new Texts(name, ucd, spread(all, values, row -> switch (name) {
                                case "name" -> row.name();
                                case "flags" -> NO_POSITION;
                                case SEEN_IN -> joined(row, Source.Listing::list);
                                case SEEN_AS -> joined(row, Source.Listing::name);
                                default -> "";
                            }));
                    });
        }
        return table;
    }

    /** A value for each row, from those of the rows that have a position. */
    public static <T> List<T> spread(List<Source> all, List<T> placed, Function<Source, T> unplaced) {
        Iterator<T> next = placed.iterator();
        List<T> values = new ArrayList<>();
        all.forEach(row -> values.add(row.isPlaced() ? next.next() : unplaced.apply(row)));
        return values;
    }

    public SourceTable text(String name, String ucd, IntFunction<String> byRow) {
        columns.add(new Texts(name, ucd, rows().mapToObj(byRow).toList()));
        return this;
    }

    /** Appends a column, whose cell is blank where a value is not finite. The unit may be empty. */
    public SourceTable number(String name, String unit, String ucd, IntToDoubleFunction byRow) {
        double[] values = rows().mapToDouble(byRow)
                .map(value -> Double.isFinite(value) ? value : Double.NaN)
                .toArray();
        columns.add(new Numbers(name, unit, ucd, values, Double::toString));
        return this;
    }

    private void angle(String name, String ucd, IntToDoubleFunction degrees) {
        columns.add(Numbers.angles(name, ucd, rows().mapToDouble(degrees).toArray()));
    }

    private IntStream rows() {
        return IntStream.range(0, sources.size());
    }

    /** Only for a table of {@link #fluxes}. */
    public BandFluxes asBand() {
        return BandFluxes.of(columns);
    }

    public void writeCsv(Path file) throws IOException {
        ResultColumn.writeCsv(file, columns, sources.size());
    }

    public void writeFits(Path file) throws IOException {
        StarTables.writeFits(file, columns, sources.size());
    }

    public void writeVoTable(Path file) throws IOException {
        StarTables.writeVoTable(file, columns, sources.size());
    }
}
