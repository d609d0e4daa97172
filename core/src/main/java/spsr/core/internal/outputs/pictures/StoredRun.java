package spsr.core.internal.outputs.pictures;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Locale;
import java.util.OptionalDouble;
import spsr.core.BadInputException;
import spsr.core.Cutouts.Results;
import spsr.core.internal.model.estimate.Stokes;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The results of a finished run, wherever they are kept. */
public record StoredRun(Results results) {
    static final int MAX_WIDTH_DEG = 30;

    private static final double MIN_WIDTH_DEG = 0.0001;

    public Cutout cutout(double glonDeg, double glatDeg, OptionalDouble widthDeg, String stokes) throws IOException {
        check("glon", glonDeg, -360, 360);
        check("glat", glatDeg, -90, 90);
        widthDeg.ifPresent(width -> check("widthDeg", width, MIN_WIDTH_DEG, MAX_WIDTH_DEG));
        JsonNode index = index();
        int column = Arrays.stream(Stokes.values()).map(Stokes::name).toList().indexOf(stokes.toUpperCase(Locale.ROOT));
        if (column < 0 || (column > 0 && !index.has("polarisation"))) {
            throw new BadInputException(
                    "stokes", "The run has no such Stokes parameter.", "Give I; or Q or U for a run with stokes=IQU.");
        }
        Frame frame = Frame.valueOf(index.required("frame").asString().toUpperCase(Locale.ROOT));
        Gnomonic patch = new Gnomonic(
                Frame.GALACTIC.to(frame, Direction.ofDegrees(glonDeg, glatDeg)),
                widthDeg.orElse(index.required("cutoutWidthDeg").asDouble()),
                Cutout.SIZE);
        String plane = index.path("columns").path(column).asString("");
        StoredMap cleaned = StoredMap.open(results, "cleaned.fits", column, plane);
        // An image may mark its missing pixels with 0.
        double[] after = Arrays.stream(cleaned.sample(patch))
                .map(value -> value == 0 && cleaned.hdu().isImage() ? Double.NaN : value)
                .toArray();
        double[] model = new double[after.length];
        // Extended sources are modelled in the intensity alone.
        for (JsonNode name : index.required("subtracted")
                .valueStream()
                .limit(column == 0 ? 2 : 1)
                .toList()) {
            double[] part =
                    StoredMap.open(results, name.asString(), column, plane).sample(patch);
            for (int i = 0; i < model.length; i++) {
                model[i] += Double.isNaN(after[i]) ? Double.NaN : part[i];
            }
        }
        return new Cutout(
                patch,
                frame,
                index.required("unit").asString(),
                column == 0 ? "" : stokes.toUpperCase(Locale.ROOT),
                model,
                after);
    }

    private JsonNode index() throws IOException {
        try (InputStream in = results.open(RunPictures.INDEX, 0, results.size(RunPictures.INDEX))) {
            return JsonMapper.shared().readTree(in.readAllBytes());
        }
    }

    private static void check(String name, double degrees, double min, double max) {
        if (!(degrees >= min && degrees <= max)) {
            throw new BadInputException(
                    name, degrees + " is out of range.", "Give a number of degrees from " + min + " to " + max + ".");
        }
    }
}
