package spsr.core.internal.outputs.pictures;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.sphere.units.MapUnit;

class ScaleTest {
    @ParameterizedTest
    @CsvSource({"0, 1", "0, 1e-9", "2.7255, 1e-4", "-5e7, 3e6"})
    void ticksSayTheValueAtTheirPlace(double mean, double sigma) {
        SplittableRandom random = new SplittableRandom(1);
        double[] values = new double[400];
        Arrays.setAll(values, i -> random.nextGaussian(mean, sigma));
        Raster raster = new Raster(20, 20, values);
        Scale scale = Scale.ofSky(raster, raster, 0);

        List<Tick> ticks = scale.ticks();

        assertThat(ticks).hasSizeBetween(3, 6);
        for (Tick tick : ticks) {
            assertThat(tick.label()).hasSizeLessThan(9);
            assertThat(Double.parseDouble(tick.label())).isCloseTo(scale.value(tick.position()), within(1e-6 * sigma));
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 2.7255, -1, Double.NaN})
    void aConstantOrEmptySkyStillHasAScale(double value) {
        Raster raster = new Raster(2, 1, new double[] {value, value});

        for (Scale scale : List.of(Scale.ofSky(raster, raster, 0), Scale.ofSources(raster, 5))) {
            assertThat(scale.value(1)).isGreaterThan(scale.value(0));
            assertThat(scale.ticks()).hasSizeGreaterThan(1);
        }
    }

    @Test
    void everyUnitCanBeLettered() {
        for (String spelling : List.of("K_CMB", "mK", "uK_RJ", "Jy/sr", "MJy/sr", "Jy/beam", "mJy/beam")) {
            String unit = MapUnit.parse(spelling).orElseThrow().toString();
            for (String letter : unit.replace(" ", "").split("", 0)) {
                assertThat(Lettering.strokes(letter))
                        .as("%s in %s", letter, unit)
                        .isNotEmpty();
            }
        }
    }
}
