package spsr.core.internal.estimation.local;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.LUDecomposition;
import spsr.core.internal.model.polarisation.Matrix2;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.polarisation.Transport;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * Parts the sources of one group. Each {@link Probe} also finds some of the neighbours, by a known matrix, whose inverse
 * gives the amplitudes. Every source thus keeps a background of its own, which a steep polarised sky needs.
 */
final class Unblending {
    /** Keeps the inverse finite for images that cannot be told apart. */
    private static final double RIDGE = 1e-9;
    /** A probe that enters an amplitude with less than this share of its own adds nothing to its error. */
    private static final double NEGLIGIBLE_SHARE = 0.02;

    private static final int MOST_PROBES_IN_ERROR = 16;

    private final int[] own;
    private final int[] members;
    private final Probe[] probes;
    /** Two rows for each of the group's own sources. */
    private final double[][] inverse;

    private record Square(Direction centre, Matrix2 sum) {}

    Unblending(Group group, Probe[] probes, PolarisedBeams beams) {
        this.probes = probes;
        own = group.own();
        members = group.members();
        // The transposed system is solved, for those rows of the inverse alone.
        double[][] system = new double[2 * members.length][2 * members.length];
        double[][] wanted = new double[system.length][2 * own.length];
        for (int a = 0; a < members.length; a++) {
            for (int b = 0; b < members.length; b++) {
                probes[members[a]]
                        .response(beams.images().get(members[b]))
                        .transposed()
                        .addToBlock(system, b, a);
            }
            Matrix2.IDENTITY.times(RIDGE).addToBlock(system, a, a);
            if (a < own.length) {
                Matrix2.IDENTITY.addToBlock(wanted, a, a);
            }
        }
        inverse = new LUDecomposition(new Array2DRowRealMatrix(system, false), 0)
                .getSolver()
                .solve(new Array2DRowRealMatrix(wanted, false))
                .transpose()
                .getData();
    }

    int[] own() {
        return own;
    }

    /** Adds the amplitudes of the group's own sources, from what all probes found. */
    void solve(double[] found, double[] quJy) {
        for (int a = 0; a < own.length; a++) {
            for (int b = 0; b < members.length; b++) {
                Matrix2.block(inverse, a, b).addProduct(found[2 * members[b]], found[2 * members[b] + 1], quJy, own[a]);
            }
        }
    }

    /**
     * The amplitudes of a source are a sum H over the pixels, so their covariance is H N Hᵀ from the noise plus H Ξ Hᵀ
     * from the sky. Of Ξ, only the part that E and B share is counted: the rest cancels around a round disc.
     *
     * @param member the source's place among the group's own
     * @param side an angle across which the sky changes little
     */
    Matrix2 covariance(int member, Direction centre, PolarisedSky sky, LocalErrors background, double side) {
        Radial skyCovariance = background.covariance();
        Transport transport = new Transport(centre);
        Direction east = centre.east(), north = centre.north();
        Matrix2 total = Matrix2.ZERO;
        Map<Long, List<Square>> bySquare = new LinkedHashMap<>();
        for (Map.Entry<Integer, Matrix2> pixel : weights(member).entrySet()) {
            total = total.plus(pixel.getValue().propagate(background.polarisedNoise(pixel.getKey())));
            Direction at = sky.grid().direction(pixel.getKey());
            long key = Math.round(at.dot(east) / side) * 1_000_003 + Math.round(at.dot(north) / side);
            bySquare.computeIfAbsent(key, _ -> new ArrayList<>())
                    .add(new Square(at, pixel.getValue().times(transport.to(at))));
        }
        List<Square> squares =
                bySquare.values().stream().map(Unblending::merged).toList();
        Matrix2 half = Matrix2.ZERO;
        for (int a = 0; a < squares.size(); a++) {
            Matrix2 others = Matrix2.ZERO;
            for (Square other : squares.subList(0, a)) {
                // The weights add up to 0, so the covariance at no distance may be taken off every pair.
                double between = skyCovariance.at(squares.get(a).centre.chord2(other.centre)) - skyCovariance.at(0);
                others = others.plus(other.sum.times(between));
            }
            half = half.plus(squares.get(a).sum.times(others.transposed()));
        }
        Matrix2 confusion = half.plus(half.transposed());
        double mean = Math.max(confusion.mean(), 0);
        return total.plus(confusion.reshaped(mean, Math.min(confusion.spread(), mean)));
    }

    private Map<Integer, Matrix2> weights(int member) {
        double[] sizes = IntStream.range(0, members.length)
                .mapToDouble(b -> Math.sqrt(Matrix2.block(inverse, member, b)
                        .propagate(Matrix2.IDENTITY)
                        .mean()))
                .toArray();
        Map<Integer, Matrix2> weights = new LinkedHashMap<>();
        IntStream.range(0, members.length)
                .filter(b -> sizes[b] >= NEGLIGIBLE_SHARE * sizes[member])
                .boxed()
                .sorted(Comparator.comparingDouble(b -> -sizes[b]))
                .limit(MOST_PROBES_IN_ERROR)
                .forEach(b -> {
                    Probe probe = probes[members[b]];
                    Matrix2 share = Matrix2.block(inverse, member, b);
                    for (int i = 0; i < probe.pixels().length; i++) {
                        weights.merge(probe.pixels()[i], share.times(probe.at(i)), Matrix2::plus);
                    }
                });
        return weights;
    }

    private static Square merged(List<Square> pixels) {
        double x = 0, y = 0, z = 0;
        Matrix2 sum = Matrix2.ZERO;
        for (Square pixel : pixels) {
            x += pixel.centre.x();
            y += pixel.centre.y();
            z += pixel.centre.z();
            sum = sum.plus(pixel.sum);
        }
        return new Square(x * x + y * y + z * z > 0 ? Direction.along(x, y, z) : pixels.getFirst().centre, sum);
    }
}
