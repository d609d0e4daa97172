package spsr.core.internal.outputs.pictures;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.sphere.healpix.Frame;

/** One patch of sky before the subtraction, what was subtracted there, and the patch after. */
public final class Cutout {
    static final int SIZE = 120;

    private static final int PANEL = 360;
    private static final int MARGIN = 24;
    private static final int TOP = 48;
    private static final int FOOT = 100;
    private static final int UNIT_ROOM = 90;
    private static final int MODEL_CONTRAST = 5;

    private final Gnomonic patch;
    private final Frame frame;
    private final String unit;
    private final String stokes;
    private final Raster before;
    private final Raster model;
    private final Raster after;
    private final Scale skyScale;
    private final Scale modelScale;

    /** The Stokes parameter is a letter for the titles, and empty for the intensity. */
    Cutout(Gnomonic patch, Frame frame, String unit, String stokes, double[] model, double[] after) {
        double[] sum = new double[after.length];
        Arrays.setAll(sum, i -> after[i] + model[i]);
        this.patch = patch;
        this.frame = frame;
        this.unit = unit;
        this.stokes = stokes;
        this.before = new Raster(patch.size(), patch.size(), sum);
        this.model = new Raster(patch.size(), patch.size(), model);
        this.after = new Raster(patch.size(), patch.size(), after);
        this.skyScale = Scale.ofSky(this.before, this.after, 0);
        this.modelScale = Scale.ofSources(this.model, MODEL_CONTRAST);
    }

    /** The numbers and their scales, as maps, lists, strings and numbers. A missing pixel is null. */
    public Map<String, Object> describe() {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("frame", frame.name().toLowerCase(Locale.ROOT));
        json.put("lon", patch.centre().lonDeg());
        json.put("lat", patch.centre().latDeg());
        json.put("widthDeg", patch.widthDeg());
        json.put("size", patch.size());
        json.put("unit", unit);
        json.put("skyScale", skyScale.describe());
        json.put("sourceScale", modelScale.describe());
        json.put("before", numbers(before));
        json.put("model", numbers(model));
        json.put("after", numbers(after));
        return json;
    }

    public byte[] png() {
        Canvas canvas = new Canvas(3 * PANEL + 4 * MARGIN, TOP + PANEL + FOOT, skyScale, modelScale);
        panel(canvas, 0, "Before", before, skyScale);
        panel(canvas, 1, "Model", model, modelScale);
        panel(canvas, 2, "After", after, skyScale);
        String caption = String.format(
                Locale.ROOT,
                "%s (%.4f°, %.4f°), %.3g° wide",
                frame.name().toLowerCase(Locale.ROOT),
                patch.centre().lonDeg(),
                patch.centre().latDeg(),
                patch.widthDeg());
        canvas.text(caption, MARGIN, TOP + PANEL + FOOT - 16, 12);
        return canvas.png();
    }

    private void panel(Canvas canvas, int place, String title, Raster raster, Scale scale) {
        int left = MARGIN + place * (PANEL + MARGIN);
        canvas.centredText((title + " " + stokes).strip(), left + PANEL / 2, TOP - 14, 16);
        for (int y = 0; y < PANEL; y++) {
            for (int x = 0; x < PANEL; x++) {
                canvas.paint(left + x, TOP + y, raster.at(sampleAt(x), sampleAt(y)), scale);
            }
        }
        canvas.bar(scale, unit, left, TOP + PANEL + 12, PANEL - UNIT_ROOM);
    }

    private int sampleAt(int pixel) {
        return (2 * pixel + 1) * patch.size() / (2 * PANEL);
    }

    /** Single precision halves the text, and is more than a picture needs. */
    private static List<@Nullable Float> numbers(Raster raster) {
        @Nullable Float[] numbers = new Float[raster.values().length];
        for (int i = 0; i < numbers.length; i++) {
            float value = (float) raster.values()[i];
            numbers[i] = Float.isFinite(value) ? Float.valueOf(value) : null;
        }
        return Arrays.<@Nullable Float>asList(numbers);
    }
}
