package spsr.core.internal.estimation.checks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.basis.BinMatrices;
import spsr.core.internal.estimation.basis.Bins;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.LocalVariance;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * Looks for the sources in the map from which they were taken. The map is whitened by its own spectrum, measured afresh, and its
 * power within a beam of each source is set against that of the sky around.
 */
public final class MapCheck {
    private static final int BRIGHTEST = 50;
    /** A disc holds about twelve independent values, whose mean square passes this three times in a million. */
    private static final double STANDS_OUT = 4;

    /** In widths of its source. What is left of one lies within it. */
    private static final double HOLE_RADIUS = 2;

    private static final int BINS = 8;

    private final Subtraction fit;
    private final SkyMaps maps;
    private final Background background;
    /** By column of B. It is NaN in the mask, and may be a little high for one that does not stand out. */
    private final double[] ratios;

    private final int[] brightest;

    /** The power that a fit has taken from a range of multipoles, as a share of all that is there. */
    public record Bias(int from, int to, double share) {}

    public MapCheck(Subtraction fit, Monitor monitor) {
        this.fit = fit;
        Observation sky = fit.sky();
        // The sources that it takes out have been through any filter.
        maps = SkyMaps.of(List.of(sky.unfiltered(sky.map())), SkyMaps.Layout.of(sky));
        background = new Background(maps);
        load(p -> fit.model()[p]);
        GaussianSky model = background.measure();
        Cancellation.check(monitor);
        float[][] coefficients = background.coefficients();
        Bins bins = maps.basis().bins();
        int lmax = Math.min(maps.basis().lmax(0), (int) (sky.grid().lastMultipole() / Math.sqrt(3)));
        new BinMatrices(bins, 1, maps.bins(0), bin -> new double[][] {
                    {
                        // The measured spectrum has no mean, so the map's would be blown up and drown all else.
                        bins.multipole(bin) < 2
                                ? 0
                                : Bins.fading(bins.multipole(bin), lmax)
                                        / Math.sqrt(model.covariance().total(0, bin))
                    }
                })
                .apply(coefficients, 1, 0, coefficients);
        maps.basis().synthesise(coefficients, model.work());
        float[] white = model.work()[0];
        maps.field(0).unusable().stream().forEach(p -> white[p] = Float.NaN);

        LocalVariance blank = new LocalVariance(sky, white, sky.beamWidth());
        brightest = IntStream.range(0, fit.fluxJy().length)
                .filter(i -> !fit.isMasked(i) && sky.isObserved(fit.column(i).centre()))
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -Math.abs(fit.fluxJy()[i])))
                .limit(BRIGHTEST)
                .mapToInt(Integer::intValue)
                .sorted()
                .toArray();
        ratios = new double[fit.fluxJy().length];
        Cancellation.forEach(monitor, ratios.length, i -> {
            Direction centre = fit.column(i).centre();
            double sum = 0, count = 0;
            for (int pixel : sky.grid().disc(centre, sky.beamWidth(1.5))) {
                sum += Float.isNaN(white[pixel]) ? 0 : white[pixel] * white[pixel];
                count += Float.isNaN(white[pixel]) ? 0 : 1;
            }
            boolean matters = sum > STANDS_OUT * blank.typical() * count || Arrays.binarySearch(brightest, i) >= 0;
            ratios[i] = fit.isMasked(i) ? Double.NaN : sum / count / (matters ? blank.around(centre) : blank.typical());
        });
    }

    public Subtraction fit() {
        return fit;
    }

    /** Any that the sources have, and the stated beam and filter lack. It must be asked before {@link #fill}. */
    public Optional<RingCheck.Rings> rings() {
        inWork(p -> fit.model()[p]);
        return RingCheck.of(background, fit.sky());
    }

    /** Puts a map, in its own unit, into the work maps. */
    private float[][] inWork(IntToDoubleFunction map) {
        float[][] work = background.model().work();
        Fields.set(work[0], p -> maps.field(0).isObserved(p) ? map.applyAsDouble(p) / maps.unit(0, p) : 0);
        return work;
    }

    private float[] load(IntToDoubleFunction sources) {
        double scale = -1 / maps.field(0).unit();
        return background
                .reload(values -> Fields.set(values[0], p -> scale * (sources.applyAsDouble(p) + fit.unlisted(p))))[0];
    }

    /** The whitened power at the brightest sources outside the mask, over that of blank sky. It is 1 for a perfect map. */
    public DoubleSummaryStatistics remains() {
        return Arrays.stream(brightest)
                .mapToDouble(i -> ratios[i])
                .filter(Double::isFinite)
                .summaryStatistics();
    }

    /** The columns of B whose remains stand out. */
    public BitSet standingOut() {
        BitSet out = new BitSet();
        IntStream.range(0, ratios.length).filter(i -> ratios[i] > STANDS_OUT).forEach(out::set);
        return out;
    }

    /** What a draw of the sources puts back, and so what the fit took. */
    public List<Bias> bias(float[] drawn) {
        double[] taken = background.power(inWork(p -> drawn[p] - fit.model()[p]));
        Bins bins = maps.basis().bins();
        return IntStream.range(0, BINS)
                .mapToObj(i -> {
                    int from = Math.max(2, i * maps.basis().lmax(0) / BINS),
                            to = (i + 1) * maps.basis().lmax(0) / BINS;
                    double sum = 0, modes = 0;
                    for (int bin = bins.upTo(from - 1); bin < bins.upTo(to - 1); bin++) {
                        sum += bins.size(bin)
                                * taken[bin]
                                / background.model().covariance().total(0, bin);
                        modes += bins.size(bin);
                    }
                    return new Bias(from, to - 1, -sum / modes);
                })
                .filter(bias -> Double.isFinite(bias.share))
                .toList();
    }

    /** Changes a map of the sources so that, where remains stand out, the map less them is a draw from the sky around. */
    public void fill(float[] sources, SplittableRandom random, Monitor monitor) {
        Observation sky = fit.sky();
        BitSet holes = new BitSet();
        List<Inpainting> places = new ArrayList<>();
        List<int[]> pixels = new ArrayList<>();
        standingOut().stream().mapToObj(fit::column).forEach(image -> {
            double radius = HOLE_RADIUS * Math.hypot(sky.beamWidth(1), image.sizeRad());
            places.add(new Inpainting(background.model(), image.centre(), radius));
            pixels.add(Arrays.stream(sky.grid().disc(image.centre(), radius))
                    .filter(p -> maps.field(0).isObserved(p) && !holes.get(p))
                    .toArray());
            Arrays.stream(pixels.getLast()).forEach(holes::set);
        });
        float[] values = places.isEmpty() ? sources : load(p -> sources[p]);
        List<SplittableRandom> streams =
                places.stream().map(_ -> random.split()).toList();
        Cancellation.forEach(monitor, places.size(), n -> {
            float[] drawn = places.get(n).draw(values, holes, pixels.get(n), streams.get(n));
            for (int i = 0; i < drawn.length; i++) {
                int p = pixels.get(n)[i];
                sources[p] += (float) (maps.unit(0, p) * (values[p] - drawn[i]));
            }
        });
    }
}
