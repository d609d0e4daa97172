package spsr.core.internal.outputs.pictures;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import spsr.core.Monitor;
import spsr.core.internal.inputs.options.PictureChoice;
import spsr.core.internal.model.estimate.Stokes;
import spsr.core.internal.outputs.results.Csv;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Pixels;
import tools.jackson.databind.json.JsonMapper;

/** Writes the pictures of a finished run among its results. */
public final class RunPictures {
    static final String INDEX = "pictures.json";

    private static final int FORMAT_VERSION = 1;
    private static final double CUTOUT_WIDTHS = 8;
    private static final double CLIPPED_SHARE = 0.02;
    private static final int SOURCE_CONTRAST = 100;
    private static final int FOOT = 80;
    private static final long RASTER_BYTES = 40L << 20;
    private static final List<String> VIEWS = List.of("Input", "Cleaned", "Sources");
    private static final Scale MASK_SCALE = Scale.ofMask();

    private final Scene scene;
    private final View view;
    private final Path out;
    private final Monitor monitor;
    private final List<String> files = new ArrayList<>();
    private final Map<String, Object> index = new LinkedHashMap<>();

    private RunPictures(Scene scene, Path out, Monitor monitor) {
        this.scene = scene;
        this.view = View.of(scene.sky().grid());
        this.out = out;
        this.monitor = monitor;
    }

    /** The heap that {@link #write} needs beside its arguments. */
    public static long memoryBytes(Pixels grid, PictureChoice wanted) {
        return wanted.views() ? MaskedSpectrum.memoryBytes(grid) + RASTER_BYTES : 0;
    }

    /** Writes what is wanted, which may be nothing, and gives the names of the files. */
    public static List<String> write(Scene scene, PictureChoice wanted, Path out, Monitor monitor) throws IOException {
        RunPictures run = new RunPictures(scene, out, monitor);
        if (wanted.views() || wanted.cutouts() > 0) {
            monitor.stage("drawing");
            run.writeResiduals(wanted.cutouts());
        }
        if (wanted.views()) {
            run.describe(wanted);
            run.writeViews();
            run.writeSpectrum();
            Files.write(run.next(INDEX), JsonMapper.shared().writeValueAsBytes(run.index));
        }
        return List.copyOf(run.files);
    }

    private void describe(PictureChoice wanted) {
        index.put("formatVersion", FORMAT_VERSION);
        index.put("frame", frameName());
        index.put("unit", scene.unit());
        index.put("cutoutWidthDeg", cutoutWidthDeg());
        index.put(
                "subtracted",
                wanted.extendedSubtracted() ? List.of("sources.fits", "extended.fits") : List.of("sources.fits"));
    }

    private void writeResiduals(int cutouts) throws IOException {
        Pixels grid = scene.sky().grid();
        Scene.Plane plane = scene.intensity();
        Leftovers residuals = new Leftovers(grid, plane::after, scene.positions(), scene.sourceWidth());
        residuals.write(next("residuals.csv"), view);
        for (int row : residuals.worst(cutouts)) {
            Gnomonic patch = new Gnomonic(scene.positions().get(row), cutoutWidthDeg(), Cutout.SIZE);
            double[] after = patch.sample(grid, plane::after);
            double[] model = patch.sample(grid, pixel -> plane.input().applyAsDouble(pixel) - plane.after(pixel));
            Cutout cutout = new Cutout(patch, scene.frame(), scene.unit(), "", model, after);
            Files.write(next("cutout-" + (row + 1) + ".png"), cutout.png());
        }
    }

    private void writeViews() throws IOException {
        index.put("width", view.width());
        if (view instanceof FlatView flat) {
            index.put("projection", flat.image().projection().kind().name());
            index.put("columns", scene.columns());
        }
        index.putAll(writePlane(scene.intensity(), ""));
        writeMask("mask.png", "Mask", scene.sky().extended());
        if (scene.sourceHoles().isPresent()) {
            writeMask("source-mask.png", "Source mask", scene.sourceHoles().get());
        }
        index.put("maskScale", MASK_SCALE.describe());
        Map<String, Object> polarisation = new LinkedHashMap<>();
        for (Stokes stokes : List.of(Stokes.Q, Stokes.U)) {
            Scene.Plane plane = scene.planes().get(stokes);
            if (plane != null) {
                polarisation.put(stokes.name(), writePlane(plane, stokes.name()));
            }
        }
        if (!polarisation.isEmpty()) {
            index.put("polarisation", polarisation);
        }
    }

    /** Writes three views and gives their scales. Those of Q and U have that letter in their names and titles. */
    private Map<String, Object> writePlane(Scene.Plane plane, String stokes) throws IOException {
        List<Raster> rasters = view.project(List.of(plane.input(), plane.cleaned(), plane.sources()));
        Scale skyScale = Scale.ofSky(rasters.get(0), rasters.get(1), CLIPPED_SHARE);
        Scale sourceScale = Scale.ofSources(rasters.get(2), SOURCE_CONTRAST);
        List<String> titles =
                VIEWS.stream().map(name -> (name + " " + stokes).strip()).toList();
        List<byte[]> pictures = Parallel.map(
                titles.size(), i -> draw(rasters.get(i), i < 2 ? skyScale : sourceScale, titles.get(i), scene.unit()));
        for (int i = 0; i < titles.size(); i++) {
            Files.write(next(titles.get(i).toLowerCase(Locale.ROOT).replace(' ', '-') + ".png"), pictures.get(i));
        }
        return new TreeMap<>(Map.of("skyScale", skyScale.describe(), "sourceScale", sourceScale.describe()));
    }

    private void writeMask(String name, String title, BitSet zeros) throws IOException {
        Files.write(
                next(name),
                draw(view.project(List.of(pixel -> zeros.get(pixel) ? 0 : 1)).getFirst(), MASK_SCALE, title, ""));
    }

    private byte[] draw(Raster raster, Scale scale, String title, String unit) {
        Canvas canvas = new Canvas(view.width(), view.height() + FOOT, scale);
        Parallel.forEach(view.height(), y -> {
            for (int x = 0; x < view.width(); x++) {
                if (view.covers(x, y)) {
                    canvas.paint(x, y, raster.at(x, y), scale);
                }
            }
        });
        canvas.text(title, 20, view.height() + 36, 18);
        canvas.text(frameName(), 20, view.height() + 58, 12);
        canvas.bar(scale, unit, view.width() / 4, view.height() + 20, view.width() / 2);
        return canvas.png();
    }

    private void writeSpectrum() throws IOException {
        MaskedSpectrum spectrum =
                MaskedSpectrum.of(scene.sky(), scene.intensity().cleaned());
        Csv.write(
                next("spectrum.csv"),
                List.of("ell", "cl_before", "cl_after"),
                spectrum.multipoles().length,
                row -> List.of(
                        Integer.toString(spectrum.multipoles()[row]),
                        String.format(Locale.ROOT, "%.6e", spectrum.before()[row]),
                        String.format(Locale.ROOT, "%.6e", spectrum.after()[row])));
        index.put("skyFraction", spectrum.skyFraction());
    }

    private double cutoutWidthDeg() {
        return Math.min(Math.toDegrees(CUTOUT_WIDTHS * scene.sourceWidth()), StoredRun.MAX_WIDTH_DEG);
    }

    private String frameName() {
        return scene.frame().name().toLowerCase(Locale.ROOT);
    }

    private Path next(String name) {
        Cancellation.check(monitor);
        files.add(name);
        return out.resolve(name);
    }
}
