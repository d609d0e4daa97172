package spsr.core.internal.sphere.healpix;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DirectionIndexTest {
    @ParameterizedTest
    @CsvSource({"0, 0", "1, 0", "40, 0", "2000, 0", "40, 300", "2000, 300", "2000, 1e6"})
    void findsWhatASearchOfEveryDirectionFinds(int count, double towardX) {
        Random random = new Random(count);
        List<Direction> all = Stream.generate(() ->
                        Direction.along(towardX + random.nextGaussian(), random.nextGaussian(), random.nextGaussian()))
                .limit(count)
                .toList();
        DirectionIndex index = new DirectionIndex(all);

        for (Direction centre :
                List.of(new Direction(0, 0, 1), new Direction(1, 0, 0), Direction.ofDegrees(200, -42))) {
            for (double radius : new double[] {1e-6, 1e-3, 0.1, 1, 4}) {
                int[] expected = IntStream.range(0, count)
                        .boxed()
                        .filter(i -> all.get(i).angleTo(centre) <= radius)
                        // Distances that single precision cannot tell apart go by their place.
                        .sorted(Comparator.comparingDouble(
                                i -> (float) all.get(i).chord2(centre)))
                        .mapToInt(i -> i)
                        .toArray();
                assertThat(index.nearest(centre, radius, count)).isEqualTo(expected);

                DirectionIndex even = DirectionIndex.empty(all, radius);
                IntStream.range(0, count).filter(i -> i % 2 == 0).forEach(i -> even.add(i, radius));
                assertThat(even.nearest(centre, radius, count))
                        .isEqualTo(
                                IntStream.of(expected).filter(i -> i % 2 == 0).toArray());
            }
        }
    }
}
