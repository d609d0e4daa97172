package spsr.core.internal.pipeline.simulation;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import spsr.core.BadInputException;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.MapWriter.Column;
import spsr.core.internal.outputs.results.Csv;
import spsr.core.internal.outputs.results.Json;
import spsr.core.internal.outputs.results.Staging;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Wcs;

/** The files of a sky whose sources are known. They replace those of an earlier sky, but nobody else's. */
final class SkyFolder implements Closeable {
    private static final String DESCRIPTION = "sky.json";
    private static final List<String> FILES = List.of(
            "map.fits",
            "clean.fits",
            "noise.fits",
            "mask.fits",
            "catalogue.csv",
            "truth.csv",
            "beam",
            "bandpass",
            "transfer",
            DESCRIPTION);

    private final Path out;
    private final MapLayout layout;
    private final Staging staging;
    private final Path folder;
    private List<String> quNames = List.of("Q_POLARISATION", "U_POLARISATION");

    SkyFolder(Path out, MapLayout layout, List<Path> inputs) throws IOException {
        Staging.check(out, FILES, inputs);
        for (String name : FILES) {
            if (Files.exists(out.resolve(name)) && !Files.exists(out.resolve(DESCRIPTION))) {
                throw new BadInputException(
                        "out",
                        out.resolve(name) + " is not part of a simulated sky, and would be lost.",
                        "Choose another folder.");
            }
        }
        this.out = out;
        this.layout = layout;
        staging = new Staging(out, inputs);
        folder = staging.folder();
    }

    /** An image's Q and U go back into their own planes. */
    void nameQu(List<String> names) {
        quNames = layout.grid() instanceof Wcs ? names : quNames;
    }

    void writeSky(String name, double[] map, Optional<QuMaps> polarisation) throws IOException {
        List<Column> columns =
                new ArrayList<>(List.of(new Column(layout.column(), layout.unit(), pixel -> map[pixel])));
        polarisation.ifPresent(qu -> {
            columns.add(new Column(quNames.getFirst(), layout.unit(), pixel -> qu.q()[pixel]));
            columns.add(new Column(
                    quNames.getLast(), layout.unit(), pixel -> qu.convention().signOfU() * qu.u()[pixel]));
        });
        new MapWriter(
                        folder.resolve(name),
                        layout,
                        columns,
                        polarisation.map(QuMaps::convention).orElse(null))
                .write(true);
    }

    void writeNoise(IntToDoubleFunction sigma, Optional<QuMaps> polarisation) throws IOException {
        MapLayout noise = layout.holding("SIGMA", layout.unit());
        if (polarisation.isEmpty()) {
            MapWriter.write(folder.resolve("noise.fits"), noise, sigma);
            return;
        }
        QuMaps qu = polarisation.get();
        String squared = "(" + layout.unit() + ")^2";
        IntFunction<Matrix2> covariance =
                pixel -> qu.noise().covariance(pixel).times(Double.isNaN(qu.q()[pixel]) ? Double.NaN : 1);
        List<Column> columns = List.of(
                new Column(noise.column(), noise.unit(), sigma),
                new Column("QQ_COV", squared, pixel -> covariance.apply(pixel).qq()),
                new Column(
                        "QU_COV",
                        squared,
                        pixel -> qu.convention().signOfU()
                                * covariance.apply(pixel).qu()),
                new Column("UU_COV", squared, pixel -> covariance.apply(pixel).uu()));
        new MapWriter(folder.resolve("noise.fits"), noise, columns, qu.convention()).write(false);
    }

    void writeMask(BitSet extended) throws IOException {
        MapWriter.write(folder.resolve("mask.fits"), layout.holding("MASK", ""), pixel -> extended.get(pixel) ? 0 : 1);
    }

    void writeSources(List<Emitter> sources, double frequencyGhz, boolean polarised) throws IOException {
        List<String> header = List.of("name", "glon", "glat", "flux_jy", "spectral_index", "q_jy", "u_jy");
        List<List<String>> rows = sources.stream()
                .map(source -> List.of(
                        Csv.text(source.name()),
                        decimal(source.galactic().lonDeg()),
                        decimal(source.galactic().latDeg()),
                        decimal(source.fluxJy(frequencyGhz)),
                        decimal(source.spectralIndex()),
                        decimal(source.polarisedFlux(frequencyGhz).qJy()),
                        decimal(source.polarisedFlux(frequencyGhz).uJy())))
                .toList();
        int known = header.size() - (polarised ? 0 : 2);
        Csv.write(
                folder.resolve("truth.csv"),
                header.subList(0, known),
                rows.size(),
                i -> rows.get(i).subList(0, known));
        Csv.write(
                folder.resolve("catalogue.csv"),
                header.subList(0, 3),
                rows.size(),
                i -> rows.get(i).subList(0, 3));
    }

    void copy(Path file, String name) throws IOException {
        Files.copy(file, folder.resolve(name));
    }

    void publish(Map<String, Object> description) throws IOException {
        Json.write(folder.resolve(DESCRIPTION), description);
        List<String> written = new ArrayList<>();
        for (String name : FILES) {
            if (Files.exists(folder.resolve(name))) {
                written.add(name);
            } else {
                Files.deleteIfExists(out.resolve(name));
            }
        }
        staging.publish(written);
    }

    @Override
    public void close() throws IOException {
        staging.close();
    }

    private static String decimal(double value) {
        return Double.isNaN(value) ? "" : String.format(Locale.ROOT, "%.6f", value);
    }
}
