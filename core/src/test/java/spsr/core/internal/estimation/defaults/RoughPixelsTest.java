package spsr.core.internal.estimation.defaults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.testing.TestSky;

class RoughPixelsTest {
    @ParameterizedTest
    @ValueSource(doubles = {1, 2, 2.5, 4})
    void noSourceIsRoughHoweverBrightOrNearAHole(double fwhmPixels) {
        TestSky sky = new TestSky(64, fwhmPixels, 1)
                .noise(at -> 1 + 5 * at.z() * at.z())
                .sources(100, 1e5)
                .missing(at -> Math.sin(9 * at.x()) * Math.sin(9 * at.y()) > 0.7);
        float[] stated = sky.sigma.clone();

        RoughPixels.weighDown(sky.observation());

        assertThat(sky.sigma).isEqualTo(stated);
    }

    @Test
    void aGlitchBecomesAFewSigmaAndTheRestKeepsItsNoise() {
        TestSky sky = new TestSky(64, 3, 2).noise(_ -> 1);
        int[] glitches = IntStream.range(0, 40).map(i -> 700 + 1201 * i).toArray();
        for (int i = 0; i < glitches.length; i++) {
            sky.map[glitches[i]] += Math.pow(-1, i) * Math.pow(10, 1.5 + i / 10.0);
        }

        RoughPixels.weighDown(sky.observation());

        double[] pulls = IntStream.of(glitches)
                .mapToDouble(p -> Math.abs(sky.map[p] / sky.sigma[p]))
                .sorted()
                .toArray();
        // The sixth difference sees 0.43 of it, and that variance is spread over nine pixels.
        assertThat(pulls[35]).isLessThan(3 / 0.43);
        // On the seam of two HEALPix faces it is seen only from the side, with a sixth of its height.
        assertThat(pulls[39]).isLessThan(20);
        assertThat(IntStream.range(0, sky.map.length).filter(p -> sky.sigma[p] > 1))
                .hasSizeLessThan(30 * glitches.length);
    }
}
