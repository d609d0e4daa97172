package spsr.core.internal.inputs.catalogues;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.beam.Ellipse;
import spsr.core.internal.model.source.Source;

/** The rows of each of a request's catalogues. */
public record Listings(List<Input> files, List<List<Source>> rows) {
    public static Listings read(List<Input> files, Options options) throws IOException {
        List<List<Source>> rows = new ArrayList<>();
        int count = 0;
        Faults faults = new Faults();
        for (Input input : files) {
            rows.add(faults.attempt(() -> Catalogue.read(input, options).sources())
                    .orElse(List.of()));
            count += rows.getLast().size();
            if (count > input.limits().maxSources()) {
                throw input.tooLarge(
                        "brings the catalogues to more than "
                                + Input.count(input.limits().maxSources()) + " rows, which is the limit.",
                        "Send fewer, or have the limit raised.");
            }
        }
        faults.raise();
        if (count == 0 && !files.isEmpty()) {
            throw files.getFirst()
                    .refuse(
                            "is empty: it has a header, but no sources.",
                            "Add rows, or leave the catalogue out to have the sources detected.");
        }
        return new Listings(files, rows);
    }

    /** The median FWHM of the rows' own beams, in radians. */
    public OptionalDouble typicalFwhm() {
        Stream<Ellipse> beams = rows.stream().flatMap(List::stream).flatMap(row -> Stream.ofNullable(row.beam()));
        return DoubleStream.of(Samples.median(beams.mapToDouble(Ellipse::fwhm)))
                .filter(Double::isFinite)
                .findAny();
    }

    /** All of them as one list, for a beam of this FWHM in radians; absent when there is no catalogue. */
    public Optional<List<Source>> merged(double fwhm, double radiusArcmin) {
        IntStream.range(0, rows.size()).forEach(i -> AssumedUnits.checkPositionErrors(files.get(i), rows.get(i), fwhm));
        if (rows.size() < 2) {
            return rows.stream().findFirst();
        }
        List<Merge.Member> members = new ArrayList<>();
        List<String> names = files.stream().map(Input::name).toList();
        for (int i = 0; i < names.size(); i++) {
            String name = names.get(i);
            String label = names.indexOf(name) == names.lastIndexOf(name) ? name : name + " (" + (i + 1) + ")";
            members.add(new Merge.Member(label, rows.get(i), fwhm));
        }
        return Optional.of(Merge.of(members, OptionalDouble.of(Math.toRadians(radiusArcmin / 60))));
    }
}
