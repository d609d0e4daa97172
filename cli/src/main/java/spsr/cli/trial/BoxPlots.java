package spsr.cli.trial;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.text.StringEscapeUtils;
import spsr.core.Score;

/** The paper's box plots of the flux errors, as SVG: a panel for each sky, with quartiles and extremes for each run. */
final class BoxPlots {
    private static final double[] EDGES_JY = {Double.NEGATIVE_INFINITY, 0.5, 1, 2, 5, Double.POSITIVE_INFINITY};
    private static final List<String> LABELS = List.of("under 0.5", "0.5 to 1", "1 to 2", "2 to 5", "5 and up");
    /** Okabe and Ito's colours, which the colour-blind can tell apart. */
    private static final List<String> COLOURS =
            List.of("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#0072b2", "#d55e00", "#f0e442");

    private static final int WIDTH = 900;
    private static final int PANEL = 270;
    private static final int LEFT = 70;
    private static final int RIGHT = 690;
    private static final int HALF_HEIGHT = 95;

    private final StringBuilder svg = new StringBuilder();

    private BoxPlots() {}

    /** Draws the runs of each sky, both in the order of their maps. */
    static String draw(Map<String, Map<String, Score>> skies) {
        BoxPlots plots = new BoxPlots();
        plots.add(
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='13'>",
                WIDTH, PANEL * skies.size());
        plots.add("<title>Flux errors by true flux</title><rect width='100%%' height='100%%' fill='white'/>");
        int top = 0;
        for (Map.Entry<String, Map<String, Score>> sky : skies.entrySet()) {
            plots.add("<g transform='translate(0 %d)'>", top + 30 + HALF_HEIGHT);
            plots.panel(sky.getKey(), sky.getValue());
            plots.add("</g>");
            top += PANEL;
        }
        return plots.svg + "</svg>\n";
    }

    private void panel(String title, Map<String, Score> runs) {
        double largest = runs.values().stream()
                .flatMapToDouble(score -> Arrays.stream(score.errorsMjy(EDGES_JY[0], Double.POSITIVE_INFINITY)))
                .map(Math::abs)
                .reduce(1, Math::max);
        double step = tickStep(largest);
        int ticks = (int) Math.ceil(largest / step);
        double scale = HALF_HEIGHT / (ticks * step);
        add("<text x='%d' y='%d' font-weight='bold'>%s</text>", LEFT, -HALF_HEIGHT - 10, escape(title));
        add("<text transform='rotate(-90)' y='16' text-anchor='middle'>flux − truth (mJy)</text>");
        for (int tick = -ticks; tick <= ticks; tick++) {
            double y = -tick * step * scale;
            add("<path d='M%d %.1fH%d' stroke='%s'/>", LEFT, y, RIGHT, tick == 0 ? "#888" : "#e4e4e4");
            add("<text x='%d' y='%.1f' text-anchor='end'>%.0f</text>", LEFT - 6, y + 4, tick * step);
        }
        double slot = (double) (RIGHT - LEFT) / LABELS.size();
        for (int range = 0; range < LABELS.size(); range++) {
            double x = LEFT + (range + 0.5) * slot;
            add("<text x='%.1f' y='%d' text-anchor='middle'>%s Jy</text>", x, HALF_HEIGHT + 20, LABELS.get(range));
        }
        double pitch = slot / (runs.size() + 1);
        int run = 0;
        for (Map.Entry<String, Score> entry : runs.entrySet()) {
            String colour = COLOURS.get(run % COLOURS.size());
            int y = 20 * run - HALF_HEIGHT;
            add("<rect x='%d' y='%d' width='12' height='12' fill='%s'/>", RIGHT + 15, y, colour);
            add("<text x='%d' y='%d'>%s</text>", RIGHT + 33, y + 11, escape(entry.getKey()));
            run++;
            for (int range = 0; range < LABELS.size(); range++) {
                double[] errors = entry.getValue().errorsMjy(EDGES_JY[range], EDGES_JY[range + 1]);
                if (errors.length > 0) {
                    box(errors, LEFT + range * slot + run * pitch, 0.35 * pitch, scale, colour);
                }
            }
        }
    }

    private void box(double[] errors, double x, double half, double scale, String colour) {
        double[] sorted = Arrays.stream(errors).sorted().toArray();
        double[] five = new double[5];
        Arrays.setAll(five, quarter -> {
            double place = quarter * (sorted.length - 1) / 4.0;
            double below = sorted[(int) place];
            return below + place % 1 * (sorted[(int) Math.ceil(place)] - below);
        });

        add("<g stroke='black' class='box'>");
        add(
                "<title>%d sources: %.0f, %.0f, %.0f, %.0f, %.0f mJy</title>",
                errors.length, five[0], five[1], five[2], five[3], five[4]);
        add("<path d='M%.1f %.1fV%.1f'/>", x, -scale * five[0], -scale * five[4]);
        add(
                "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='%s'/>",
                x - half, -scale * five[3], 2 * half, scale * (five[3] - five[1]), colour);
        for (int i = 0; i < five.length; i += 2) {
            add("<path d='M%.1f %.1fh%.1f'/>", x - half, -scale * five[i], 2 * half);
        }
        add("</g>");
    }

    /** 1, 2 or 5 times a power of ten, such that at most four steps reach the largest value. */
    private static double tickStep(double largest) {
        double decade = Math.pow(10, Math.floor(Math.log10(Math.max(largest / 4, 1))));
        double needed = largest / 4 / decade;
        return decade * (needed <= 1 ? 1 : needed <= 2 ? 2 : needed <= 5 ? 5 : 10);
    }

    @SuppressWarnings("AnnotateFormatMethod") // Error Prone's annotations are not a dependency.
    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }

    private static String escape(String text) {
        return StringEscapeUtils.escapeXml10(text);
    }
}
