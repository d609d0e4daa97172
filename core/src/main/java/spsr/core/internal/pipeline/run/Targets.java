package spsr.core.internal.pipeline.run;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.inputs.options.Method;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Placement;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/** A catalogue laid on a map: each row's flags, and B for the rows whose flux the map can give. */
public final class Targets {
    /** In widths of a source's image. Two Gaussians this far apart have a correlation of 0.04. */
    private static final double BLEND_WIDTHS = 1.5;
    /** With less of its squared beam observed, a source is missing, and with less than the second, unmeasured. */
    private static final double WHOLE = 0.9;

    private static final double MEASURABLE = 0.1;
    /** The least share of a squared beam that earlier sources must leave unexplained: 0.06 FWHM from a lone one. */
    private static final double DISTINCT = 0.01;

    private static final int NEIGHBOURS = 8;

    private final List<Source> sources;
    private final Observation sky;
    private final Imager imager;
    /** Whether the fluxes are the catalogue's, so that the map need not tell the rows apart. */
    private final boolean given;

    private final Column[] columns;
    private final double[] norms;
    private final List<Set<Flag>> flags = new ArrayList<>();
    private final List<Integer> fitted = new ArrayList<>();

    private List<Placement> placements = List.of();

    private Targets(List<Source> listed, Sky band) {
        given = band.plan().method().method() == Method.GIVEN;
        sources = new ArrayList<>(listed);
        sky = band.observation();
        imager = band.imager();
        columns = new Column[sources.size()];
        norms = new double[columns.length];
        sources.forEach(_ -> flags.add(EnumSet.noneOf(Flag.class)));
    }

    public static Targets lay(List<Source> sources, Sky sky, Monitor monitor) {
        Targets targets = new Targets(sources, sky);
        targets.placeAll(monitor);
        return targets;
    }

    void warn(Monitor monitor) {
        warn(
                Flag.UNMEASURED,
                given
                        ? "have no flux in the catalogue, and stay in the map"
                        : "lie on missing pixels, and have no flux",
                monitor);
        warn(Flag.DUPLICATE, "cannot be told from earlier rows, which take their flux", monitor);
    }

    /** Draws the sources as a fit found them. The positions and sizes that are reported are those of the first fit. */
    void place(List<Placement> found, Monitor monitor) {
        placements = placements.isEmpty() ? found : placements;
        Cancellation.forEach(monitor, found.size(), row -> {
            if (!found.get(row).source().equals(sources.get(row))) {
                sources.set(row, found.get(row).source());
                columns[row] = imager.column(sources.get(row));
            }
            if (found.get(row).extended()) {
                flags.get(row).add(Flag.EXTENDED);
            }
        });
    }

    private void warn(Flag flag, String what, Monitor monitor) {
        if (count(flag) > 0) {
            monitor.warning(
                    count(flag) + " of " + sources.size() + " sources " + what + ". They are flagged '" + flag + "'.");
        }
    }

    private void placeAll(Monitor monitor) {
        Cancellation.forEach(monitor, columns.length, row -> {
            columns[row] = imager.column(sources.get(row));
            flagPixels(row);
        });
        double width = sky.beamWidth();
        double reach = Math.max(BLEND_WIDTHS * width, 2 * sky.grid().pixelRadius());
        DirectionIndex earlier = DirectionIndex.empty(positions(), reach);
        for (int row = 0; row < columns.length; row++) {
            if (row % 1024 == 0) {
                Cancellation.check(monitor);
            }
            place(row, earlier, reach, BLEND_WIDTHS * width);
        }
    }

    private void flagPixels(int row) {
        Column column = columns[row];
        double share = sky.observedShare(column);
        norms[row] = observedDot(column, column);
        if (sky.isMasked(column.centre())) {
            flags.get(row).add(Flag.MASKED);
        }
        if (!sky.isObserved(column.centre()) || share < WHOLE) {
            flags.get(row).add(Flag.MISSING);
        }
        if (sources.get(row).sizeRad() > 0) {
            flags.get(row).add(Flag.EXTENDED);
        }
        if (given ? Double.isNaN(sources.get(row).get(Quantity.FLUX_JY)) : share <= MEASURABLE) {
            flags.get(row).add(Flag.UNMEASURED);
        }
    }

    private void place(int row, DirectionIndex earlier, double reach, double blendAngle) {
        if (flags.get(row).contains(Flag.UNMEASURED)) {
            return;
        }
        Direction centre = columns[row].centre();
        int[] near = earlier.nearest(centre, reach, Integer.MAX_VALUE);
        boolean distinct = given
                || near.length == 0
                || unexplained(row, Arrays.copyOf(near, Math.min(near.length, NEIGHBOURS))) >= DISTINCT;
        for (int other : near) {
            if (columns[other].centre().angleTo(centre) <= blendAngle || (!distinct && other == near[0])) {
                flags.get(other).add(Flag.BLEND);
                flags.get(row).add(Flag.BLEND);
            }
        }
        if (distinct) {
            fitted.add(row);
            earlier.add(row, reach);
        } else {
            flags.get(row).add(Flag.DUPLICATE);
        }
    }

    /**
     * The share of a source's squared image that no sum of its neighbours' images explains. Pairs alone would miss three narrow
     * sources that share two pixels.
     */
    private double unexplained(int row, int[] neighbours) {
        int[] rows = Arrays.copyOf(neighbours, neighbours.length + 1);
        rows[neighbours.length] = row;
        double[][] products = Matrices.of(
                rows.length, (i, j) -> j < i ? observedDot(columns[rows[i]], columns[rows[j]]) : norms[rows[i]]);
        return 1 / (norms[row] * new Cholesky(products).inverseRow(neighbours.length)[neighbours.length]);
    }

    private double observedDot(Column a, Column b) {
        int[] left = a.pixels();
        int[] right = b.pixels();
        double[] map = sky.map();
        double sum = 0;
        for (int i = 0, j = 0; i < left.length && j < right.length; ) {
            if (left[i] < right[j]) {
                i++;
            } else if (left[i] > right[j]) {
                j++;
            } else {
                sum += Double.isNaN(map[left[i]]) ? 0 : (double) a.values()[i] * b.values()[j];
                i++;
                j++;
            }
        }
        return sum;
    }

    /** One for each row, or none when the catalogue was taken as it stands. */
    List<Placement> placements() {
        return placements;
    }

    public List<Source> sources() {
        return sources;
    }

    public BandSources band() {
        return new BandSources(
                sky,
                imager,
                List.copyOf(sources),
                new SourceBeams(fitted.stream().map(row -> columns[row]).toList()),
                fitted.stream().mapToInt(Integer::intValue).toArray());
    }

    /** Every row's position, in the map's frame. */
    List<Direction> positions() {
        return Arrays.stream(columns).map(Column::centre).toList();
    }

    /** What the catalogue says of each column of B; NaN where it is silent. */
    public double[] stated(Quantity quantity) {
        return fitted.stream()
                .mapToDouble(row -> sources.get(row).get(quantity))
                .toArray();
    }

    /** Spreads the values of the fitted sources over all rows, with NaN for the others. */
    public double[] byRow(double[] values) {
        double[] all = new double[columns.length];
        Arrays.fill(all, Double.NaN);
        IntStream.range(0, values.length).forEach(i -> all[fitted.get(i)] = values[i]);
        return all;
    }

    /** Those that do not depend on the fit. */
    Set<Flag> flags(int row) {
        return EnumSet.copyOf(flags.get(row));
    }

    List<Column> columns() {
        return List.of(columns);
    }

    private long count(Flag flag) {
        return flags.stream().filter(row -> row.contains(flag)).count();
    }
}
