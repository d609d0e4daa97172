package spsr.core.internal.inputs.calibration;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import spsr.core.internal.estimation.algebra.Samples;

/** Turns the rows of a measured band into a curve that can be integrated. */
final class BandShape {
    /** Of the peak: a lobe of the band is a stretch above this. */
    private static final double LOBE_HEIGHT = 0.1;
    /** Of the largest lobe's area. A spike of noise has less. */
    private static final double LOBE_AREA = 0.05;
    /** Beyond this factor from the band's lobes, a response is taken to be noise. */
    private static final double FAR = 1.5;
    /** The widest step in the logarithm of the frequency. Trapezoids then integrate a spectrum to 10⁻⁴. */
    private static final double STEP = 0.003;

    record Point(double ghz, double response) {}

    private BandShape() {}

    /**
     * The band's lobes, with their skirts down to the noise. A spectrometer's table goes on far beyond them, where its
     * noise would outweigh the band. The points rise in frequency.
     */
    static List<Point> withoutNoise(List<Point> points, double nominalGhz) {
        // The noise may even pass the peak, toward zero frequency.
        Predicate<Point> near = point -> point.ghz > nominalGhz / 2 && point.ghz < 2 * nominalGhz;
        Predicate<Point> searched = peak(points, near) > LOBE_HEIGHT * peak(points, _ -> true) ? near : _ -> true;
        double peak = peak(points, searched);
        record Lobe(int first, int last, double area) {}
        List<Lobe> lobes = new ArrayList<>();
        for (int i = 0; i < points.size(); i++) {
            Point point = points.get(i);
            if (searched.test(point) && point.response > LOBE_HEIGHT * peak) {
                Lobe open = !lobes.isEmpty() && lobes.getLast().last == i - 1 ? lobes.removeLast() : new Lobe(i, i, 0);
                double width = points.get(Math.min(i + 1, points.size() - 1)).ghz - points.get(Math.max(i - 1, 0)).ghz;
                lobes.add(new Lobe(open.first, i, open.area + width * point.response));
            }
        }
        double largest = lobes.stream().mapToDouble(Lobe::area).max().orElse(0);
        lobes.removeIf(lobe -> lobe.area < LOBE_AREA * largest);
        if (lobes.isEmpty()) {
            return points;
        }
        int first = lobes.getFirst().first;
        int last = lobes.getLast().last;
        double low = points.get(first).ghz / FAR;
        double high = points.get(last).ghz * FAR;
        double[] far = points.stream()
                .filter(point -> point.ghz < low || point.ghz > high)
                .mapToDouble(point -> Math.abs(point.response))
                .toArray();
        double floor = far.length == 0 ? 0 : Math.min(Samples.median(far), LOBE_HEIGHT * peak);
        while (first > 0 && points.get(first).response > floor) {
            first--;
        }
        while (last < points.size() - 1 && points.get(last).response > floor) {
            last++;
        }
        return points.subList(first, last + 1);
    }

    /** The same straight lines, in short steps. Two edges alone are a flat band. */
    static List<Point> finely(List<Point> points) {
        List<Point> fine = new ArrayList<>(points.subList(0, Math.min(1, points.size())));
        for (int i = 1; i < points.size(); i++) {
            Point from = points.get(i - 1);
            Point to = points.get(i);
            int steps = Math.clamp((long) Math.ceil(Math.log(to.ghz / from.ghz) / STEP), 1, 1000);
            for (int step = 1; step <= steps; step++) {
                double back = (double) (steps - step) / steps;
                fine.add(new Point(
                        to.ghz + back * (from.ghz - to.ghz), to.response + back * (from.response - to.response)));
            }
        }
        return fine;
    }

    private static double peak(List<Point> points, Predicate<Point> among) {
        return points.stream().filter(among).mapToDouble(Point::response).max().orElse(0);
    }
}
