package spsr.core.internal.model.polarisation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Matrix2;

class PolarisedFluxTest {
    private static final double SIGMA_Q = 1.3, SIGMA_U = 1.5, CORRELATION = 0.4;

    /** The position angles of Galactic north at 3C 273, Virgo A and Tau A. */
    @ParameterizedTest
    @CsvSource({"187.27792,2.05239,11.54", "187.70593,12.39112,17.40", "83.63308,22.01450,57.63"})
    void theEquatorialAngleIsTheGalacticOnePlusThatOfGalacticNorth(double raDeg, double decDeg, double northDeg) {
        Direction galactic = Frame.EQUATORIAL.to(Frame.GALACTIC, Direction.ofDegrees(raDeg, decDeg));
        PolarisedFlux atTenDegrees = PolarisedFlux.exact(Math.cos(Math.toRadians(20)), Math.sin(Math.toRadians(20)));
        assertThat(atTenDegrees
                        .turned(Frame.GALACTIC, Frame.EQUATORIAL, galactic)
                        .angleDeg())
                .isCloseTo(10 + northDeg, within(0.01));
    }

    /** With (Q, U) = (3, 4), b² = 0.36 C_UU + 0.64 C_QQ − 0.96 C_QU. */
    @Test
    void theBiasIsThatOfTheNoiseAcrossQAndU() {
        PolarisedFlux flux = new PolarisedFlux(3, 4, Matrix2.symmetric(9, 2, 4));
        assertThat(flux.debiasedJy()).isCloseTo(5 - 5.28 * (1 - Math.exp(-25 / 5.28)) / 10, within(1e-12));
        assertThat(flux.errorJy())
                .as("the larger eigenvalue")
                .isCloseTo(Math.sqrt((13 + Math.sqrt(41)) / 2), within(1e-12));
        assertThat(new PolarisedFlux(30, 40, flux.covariance()).errorJy())
                .isCloseTo(Math.sqrt(0.36 * 9 + 0.64 * 4 + 0.96 * 2), within(1e-12));
    }

    @Test
    void oneUnpolarisedSourceInAHundredIsSignificantAndTheMeanPIsUnderOneError() {
        List<PolarisedFlux> drawn = draw(0, 0);
        assertThat(drawn.stream()
                        .filter(flux -> Double.isNaN(flux.upperLimitJy()))
                        .count())
                .isBetween(900L, 1100L);
        assertThat(drawn.stream()
                        .mapToDouble(flux -> flux.debiasedJy() / flux.errorJy())
                        .average()
                        .orElseThrow())
                .isLessThan(1);
    }

    @ParameterizedTest
    @CsvSource({"2,2", "3,3", "-4,3", "0,6"})
    void atMostOneUpperLimitInAHundredSourcesIsTooLow(double q, double u) {
        assertThat(draw(q, u).stream()
                        .filter(flux -> flux.upperLimitJy() < Math.hypot(q, u))
                        .count())
                .isLessThan(1000);
    }

    @Test
    void aBrightSourceScattersByItsErrors() {
        List<PolarisedFlux> drawn = draw(24, 18);
        double angleDeg = Math.toDegrees(Math.atan2(18, 24) / 2);
        assertThat(drawn.stream()
                        .mapToDouble(flux -> Math.pow((flux.angleDeg() - angleDeg) / flux.angleErrorDeg(), 2))
                        .average()
                        .orElseThrow())
                .isCloseTo(1, within(0.03));
        assertThat(drawn.stream()
                        .mapToDouble(flux -> Math.pow((flux.debiasedJy() - 30) / flux.errorJy(), 2))
                        .average()
                        .orElseThrow())
                .isCloseTo(1, within(0.03));
    }

    private static List<PolarisedFlux> draw(double q, double u) {
        Random random = new Random(1);
        Matrix2 covariance = Matrix2.symmetric(SIGMA_Q * SIGMA_Q, CORRELATION * SIGMA_Q * SIGMA_U, SIGMA_U * SIGMA_U);
        return Stream.generate(() -> {
                    double shared = random.nextGaussian();
                    double own = Math.sqrt(1 - CORRELATION * CORRELATION) * random.nextGaussian();
                    return new PolarisedFlux(
                            q + SIGMA_Q * shared, u + SIGMA_U * (CORRELATION * shared + own), covariance);
                })
                .limit(100_000)
                .toList();
    }
}
