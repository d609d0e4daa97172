package spsr.core.internal.outputs.pictures;

import java.util.List;
import spsr.core.internal.outputs.pictures.Lettering.Stroke;

/** A white sheet that takes greys and the colours of up to two scales. */
final class Canvas {
    private static final int GREYS = 16;
    private static final int BLACK = GREYS - 1;
    private static final int MISSING = 6;
    private static final int BAR_HEIGHT = 16;
    private static final int TICK_LENGTH = 5;
    private static final int TICK_TEXT = 12;

    private final int width;
    private final int height;
    private final List<Scale> scales;
    private final byte[] pixels;

    Canvas(int width, int height, Scale... scales) {
        this.width = width;
        this.height = height;
        this.scales = List.of(scales);
        this.pixels = new byte[width * height];
    }

    /** Paints one pixel in a value's colour, or in grey for NaN. */
    void paint(int x, int y, double value, Scale scale) {
        pixels[y * width + x] = (byte) (Double.isNaN(value) ? MISSING : firstColour(scale) + scale.level(value));
    }

    /** Draws a colour bar, with its values beneath it and its unit to the right. */
    void bar(Scale scale, String unit, int left, int top, int length) {
        for (int y = top; y < top + BAR_HEIGHT; y++) {
            for (int x = 0; x < length; x++) {
                pixels[y * width + left + x] = (byte) (firstColour(scale) + x * Scale.LEVELS / length);
            }
        }
        double free = Double.NEGATIVE_INFINITY;
        for (Tick tick : scale.ticks()) {
            int x = left + (int) Math.round(tick.position() * (length - 1));
            for (int y = 0; y < TICK_LENGTH; y++) {
                pixels[(top + BAR_HEIGHT + y) * width + x] = BLACK;
            }
            double half = Lettering.width(tick.label()) * TICK_TEXT / Lettering.HEIGHT / 2;
            if (x - half > free) {
                centredText(tick.label(), x, top + BAR_HEIGHT + 2 * TICK_LENGTH + TICK_TEXT, TICK_TEXT);
                free = x + half + TICK_LENGTH;
            }
        }
        text(unit, left + length + TICK_TEXT, top + BAR_HEIGHT - 2, TICK_TEXT);
    }

    void centredText(String text, int middle, int baseline, int size) {
        text(text, middle - Lettering.width(text) * size / Lettering.HEIGHT / 2, baseline, size);
    }

    /** Writes on the white parts of the sheet. The size is the height of a capital. */
    void text(String text, double left, int baseline, int size) {
        double unit = size / Lettering.HEIGHT;
        double reach = 0.5 + size / 18.0;
        for (Stroke stroke : Lettering.strokes(text)) {
            ink(
                    new Stroke(
                            left + stroke.x0() * unit,
                            baseline - stroke.y0() * unit,
                            left + stroke.x1() * unit,
                            baseline - stroke.y1() * unit),
                    reach);
        }
    }

    byte[] png() {
        int[] palette = new int[GREYS + scales.size() * Scale.LEVELS];
        for (int grey = 0; grey < GREYS; grey++) {
            palette[grey] = 0x010101 * (255 - 255 * grey / BLACK);
        }
        for (Scale scale : scales) {
            System.arraycopy(scale.colours(), 0, palette, firstColour(scale), Scale.LEVELS);
        }
        return Png.encode(width, height, pixels, palette);
    }

    private void ink(Stroke stroke, double reach) {
        int left = (int) Math.max(0, Math.min(stroke.x0(), stroke.x1()) - reach);
        int right = (int) Math.min(width - 1, Math.max(stroke.x0(), stroke.x1()) + reach);
        int top = (int) Math.max(0, Math.min(stroke.y0(), stroke.y1()) - reach);
        int bottom = (int) Math.min(height - 1, Math.max(stroke.y0(), stroke.y1()) + reach);
        for (int y = top; y <= bottom; y++) {
            for (int x = left; x <= right; x++) {
                int grey = (int) Math.round(BLACK * Math.clamp(reach - stroke.distance(x, y), 0, 1));
                pixels[y * width + x] = (byte) Math.max(grey, Byte.toUnsignedInt(pixels[y * width + x]));
            }
        }
    }

    private int firstColour(Scale scale) {
        return GREYS + scales.indexOf(scale) * Scale.LEVELS;
    }
}
