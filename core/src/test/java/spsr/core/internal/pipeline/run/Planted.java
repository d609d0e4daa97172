package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nom.tam.fits.BinaryTableHDU;
import nom.tam.fits.Fits;
import nom.tam.util.ArrayFuncs;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.model.polarisation.Convention;
import spsr.core.internal.model.polarisation.Transport;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Csv;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A sky in Jy/sr with a smooth background, noise, and Gaussian sources that are painted without the product's beams. */
final class Planted {
    static final Grid GRID = new Grid(64);
    static final double FWHM_ARCMIN = 150;
    static final double NOISE = 200;
    /** Each source's Q over its flux. Its U is 0. */
    static final double POLARISED_SHARE = 0.5;

    private static final double SIGMA_PER_FWHM_ARCMIN = Math.toRadians(1 / 60.0) / Math.sqrt(8 * Math.log(2));

    // The Gauss-Legendre rule of six points, from 0 to 1.
    static final double[] NODES = {0.0337652429, 0.1693953068, 0.3806904070, 0.6193095930, 0.8306046932, 0.9662347571};
    static final double[] WEIGHTS = {0.0856622462, 0.1803807865, 0.2339569673, 0.2339569673, 0.1803807865, 0.0856622462
    };

    final double[] map = new double[GRID.pixels()];
    /** The map without what was painted. */
    final double[] background;

    final List<Direction> places = new ArrayList<>();
    final List<Direction> listed = new ArrayList<>();
    final List<Double> fluxes = new ArrayList<>();
    final Random random = new Random(3);
    /** The map's. The places are in it too. */
    Frame frame = Frame.GALACTIC;
    /** Q and U in COSMO's convention, or no maps. */
    private double[][] polarisation = {};

    private final Path folder;

    /** The files of one run. */
    record Run(Path out, List<String> warnings) {
        double[] column(String name) throws IOException {
            return cells(name).stream()
                    .mapToDouble(cell -> cell.isEmpty() ? Double.NaN : Double.parseDouble(cell))
                    .toArray();
        }

        List<String> cells(String name) throws IOException {
            return Csv.cells(Files.readString(out.resolve("fluxes.csv")), name);
        }

        List<Direction> places() throws IOException {
            double[] lon = column("glon");
            double[] lat = column("glat");
            return IntStream.range(0, lon.length)
                    .mapToObj(i -> Direction.ofDegrees(lon[i], lat[i]))
                    .toList();
        }

        JsonNode summary() {
            return JsonMapper.shared().readTree(out.resolve("summary.json"));
        }

        JsonNode checks() {
            return summary().get("checks");
        }

        /** One of the maps of a result that has I, Q and U. */
        double[] map(String name, int column) throws IOException {
            try (Fits fits = new Fits(out.resolve(name).toFile())) {
                return (double[]) ArrayFuncs.convertArray(
                        ArrayFuncs.flatten(((BinaryTableHDU) fits.getHDU(1)).getColumn(column)), double.class);
            }
        }

        double[] map(String name) throws IOException {
            return SkyMap.read(out.resolve(name)).values();
        }
    }

    Planted(Path folder) {
        this.folder = folder;
        Arrays.setAll(map, _ -> NOISE * random.nextGaussian());
        List<Direction> pixels =
                IntStream.range(0, map.length).mapToObj(GRID::direction).toList();
        for (int wave = 0; wave < 40; wave++) {
            Direction axis = Direction.along(random.nextGaussian(), random.nextGaussian(), random.nextGaussian());
            double ell = 3 + wave;
            Arrays.setAll(
                    map,
                    p -> map[p] + 3 * NOISE / ell * Math.cos(ell * pixels.get(p).dot(axis) + ell));
        }
        background = map.clone();
    }

    /** Adds noise in Q and U, and polarises whatever is painted from now on. */
    Planted polarised() {
        polarisation = new double[2][map.length];
        Arrays.stream(polarisation)
                .forEach(values -> Arrays.setAll(values, _ -> Math.sqrt(2) * NOISE * random.nextGaussian()));
        return this;
    }

    /** Adds a source through a beam of 1.3 to 1 at a random angle, and lists it 10 arcmin off on each axis. */
    Planted rough(Direction place, double fluxJy) {
        double error = Math.toRadians(10 / 60.0), stretch = Math.sqrt(1.3);
        source(place, place.offset(error * random.nextGaussian(), error * random.nextGaussian()), 0, 0);
        fluxes.set(fluxes.size() - 1, fluxJy);
        return paint(place, fluxJy, FWHM_ARCMIN * stretch, FWHM_ARCMIN / stretch, random.nextDouble(Math.PI));
    }

    /** Adds 108 of those far apart, of which every third has 100 Jy and the others 3 Jy. */
    Planted rough() {
        List<Direction> all = spaced(3);
        IntStream.range(0, all.size()).forEach(i -> rough(all.get(i), i % 3 == 0 ? 100 : 3));
        return this;
    }

    /** 12 × side² places. */
    List<Direction> spaced(int side) {
        Grid grid = new Grid(side);
        return IntStream.range(0, grid.pixels())
                .mapToObj(i -> grid.direction(i).offset(0.05 * random.nextDouble(), 0.05 * random.nextDouble()))
                .toList();
    }

    /** Adds 192 sources far apart, whose listed places are off by this much on each axis. */
    Planted grid(IntToDoubleFunction fluxJy, double errorArcmin) {
        Grid spaced = new Grid(4);
        double error = Math.toRadians(errorArcmin / 60);
        for (int i = 0; i < spaced.pixels(); i++) {
            Direction place = spaced.direction(i).offset(0.02 * random.nextDouble(), 0.02 * random.nextDouble());
            source(
                    place,
                    place.offset(error * random.nextGaussian(), error * random.nextGaussian()),
                    fluxJy.applyAsDouble(i),
                    0);
        }
        return this;
    }

    Planted source(Direction place, Direction listedAt, double fluxJy, double sizeArcmin) {
        places.add(place);
        listed.add(listedAt);
        fluxes.add(fluxJy);
        double fwhm = Math.hypot(FWHM_ARCMIN, sizeArcmin);
        return paint(place, fluxJy, fwhm, fwhm);
    }

    /** Adds an image that is not listed, with these widths to the north and to the east. */
    Planted paint(Direction place, double fluxJy, double northArcmin, double eastArcmin) {
        return paint(place, fluxJy, northArcmin, eastArcmin, 0);
    }

    /** The same, turned by an angle in radians. */
    Planted paint(Direction place, double fluxJy, double northArcmin, double eastArcmin, double angle) {
        Transport transport = new Transport(place);
        Direction toNorth = place.north(), toEast = place.east();
        double cos = Math.cos(angle), sin = Math.sin(angle);
        double north = northArcmin * SIGMA_PER_FWHM_ARCMIN;
        double east = eastArcmin * SIGMA_PER_FWHM_ARCMIN;
        double[] xyz = new double[3 * WEIGHTS.length * WEIGHTS.length];
        for (int pixel : GRID.disc(place, 5 * Math.max(north, east) + GRID.pixelRadius())) {
            GRID.points(pixel, NODES, xyz);
            for (int i = 0; i < xyz.length; i += 3) {
                Direction at = new Direction(xyz[i], xyz[i + 1], xyz[i + 2]);
                double u = at.dot(toNorth), v = at.dot(toEast);
                double exponent = Math.pow((cos * u + sin * v) / north, 2) + Math.pow((cos * v - sin * u) / east, 2);
                double weight = WEIGHTS[i / 3 / WEIGHTS.length] * WEIGHTS[i / 3 % WEIGHTS.length];
                double value = weight * fluxJy * Math.exp(-exponent / 2) / (2 * Math.PI * north * east);
                map[pixel] += value;
                if (polarisation.length > 0) {
                    double[] qu = new double[2];
                    transport.to(at).addProduct(POLARISED_SHARE * value, 0, qu, 0);
                    polarisation[0][pixel] += qu[0];
                    polarisation[1][pixel] += qu[1];
                }
            }
        }
        return this;
    }

    void write(String name, String column, String unit, IntToDoubleFunction values) throws IOException {
        MapWriter.write(folder.resolve(name), MapLayout.of(GRID, frame, false, column, unit), values);
    }

    /** Writes the map, a mask that hides nothing and the catalogue, which gains the given columns. */
    Form form(String header, IntFunction<String> cells) throws IOException {
        List<MapWriter.Column> columns = new ArrayList<>(List.of(new MapWriter.Column("T", "Jy/sr", p -> map[p])));
        for (double[] values : polarisation) {
            columns.add(new MapWriter.Column(
                    columns.size() == 1 ? "Q_STOKES" : "U_STOKES",
                    "Jy/sr",
                    p -> Double.isNaN(map[p]) ? Double.NaN : values[p]));
        }
        new MapWriter(
                        folder.resolve("map.fits"),
                        MapLayout.of(GRID, frame, false, "T", "Jy/sr"),
                        columns,
                        polarisation.length > 0 ? Convention.COSMO : null)
                .write(false);
        List<Direction> galactic =
                listed.stream().map(place -> frame.to(Frame.GALACTIC, place)).toList();
        write("mask.fits", "MASK", "", _ -> 1);
        Files.writeString(
                folder.resolve("list.csv"),
                "name,glon,glat" + header + "\n"
                        + IntStream.range(0, listed.size())
                                .mapToObj(i -> "S" + i + "," + galactic.get(i).lonDeg() + ","
                                        + galactic.get(i).latDeg() + cells.apply(i) + "\n")
                                .collect(Collectors.joining()));
        return new Form(
                folder,
                "map=@map.fits",
                "mask=@mask.fits",
                "catalogue=@list.csv",
                "fwhmArcmin=" + FWHM_ARCMIN,
                "noiseSigma=" + NOISE,
                "method=gls");
    }

    Run run(String... fields) throws IOException {
        return run(form("", _ -> "").with(fields));
    }

    Run run(Form form) throws IOException {
        Path out = Files.createTempDirectory(folder, "out");
        return new Run(out, form.clean(out).understood().warnings());
    }

    /** (flux − truth) / error. */
    double[] pulls(Run run) throws IOException {
        double[] flux = run.column("flux_jy");
        double[] error = run.column("flux_err_jy");
        return IntStream.range(0, flux.length)
                .mapToDouble(i -> (flux[i] - fluxes.get(i)) / error[i])
                .toArray();
    }

    /** The mean square by which a map is off the background within a FWHM of a source, over the noise's variance. */
    double remains(double[] cleaned, int source) {
        return Arrays.stream(GRID.disc(places.get(source), Math.toRadians(FWHM_ARCMIN / 60)))
                .mapToDouble(p -> Math.pow((cleaned[p] - background[p]) / NOISE, 2))
                .filter(Double::isFinite)
                .average()
                .orElseThrow();
    }

    /** The miss of each position on one axis, over its error. */
    double[] misses(Run run) throws IOException {
        List<Direction> found = run.places();
        double[] error = run.column("position_err_arcmin");
        return IntStream.range(0, error.length)
                .mapToDouble(i -> Math.toDegrees(found.get(i).angleTo(places.get(i))) * 60 / Math.sqrt(2) / error[i])
                .toArray();
    }

    static double rms(double... values) {
        return Math.sqrt(Arrays.stream(values).map(x -> x * x).average().orElseThrow());
    }
}
