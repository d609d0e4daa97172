package spsr.core.internal.sphere.units;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MapUnitTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            K_CMB                   | K_CMB
            Kcmb                    | K_CMB
            K (CMB)                 | K_CMB
            mK,thermodynamic        | mK_CMB
            MK                      | mK_CMB
            µK                      | uK_CMB
            μK_CMB                  | uK_CMB
            muK                     | uK_CMB
            microK                  | uK_CMB
            10**-6 K                | uK_CMB
            1e-3 K                  | mK_CMB
            uK_RJ                   | uK_RJ
            mK, antenna temperature | mK_RJ
            K Rayleigh-Jeans        | K_RJ
            MJy/sr                  | MJy/sr
            Mjy/sr                  | MJy/sr
            MJY/SR                  | MJy/sr
            MJy / sr                | MJy/sr
            MJy sr-1                | MJy/sr
            MJy.sr^-1               | MJy/sr
            mJy/sr                  | mJy/sr
            Jy sr**-1               | Jy/sr
            kJy/sr                  | 1e3 Jy/sr
            """)
    void theUsualSpellingsAreRead(String spelling, String meaning) {
        assertThat(MapUnit.parse(spelling).orElseThrow()).hasToString(meaning);
        assertThat(MapUnit.parse(meaning).orElseThrow()).hasToString(meaning);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"", "unknown", "mjy/sr", "Jy", "MJY/BEAM", "K km/s", "K_RJ km/s", "K^2", "uK-arcmin", "counts"})
    void whatIsAmbiguousOrSomethingElseIsNotRead(String spelling) {
        assertThat(MapUnit.parse(spelling)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Kcmb^2       |  2 | K_CMB
            (K_CMB)^2    |  2 | K_CMB
            K^2_CMB      |  2 | K_CMB
            mK**2        |  2 | mK_CMB
            10**-12 K2   |  2 | uK_CMB
            (MJy/sr)^2   |  2 | MJy/sr
            MJy2 sr-2    |  2 | MJy/sr
            MJy2 / sr2   |  2 | MJy/sr
            uK-2         | -2 | uK_CMB
            1 / mK2      | -2 | mK_CMB
            """)
    void aVarianceOrItsInverseGivesTheUnitOfSigma(String spelling, int power, String meaning) {
        assertThat(MapUnit.parsePower(spelling, power).orElseThrow()).hasToString(meaning);
        assertThat(MapUnit.parsePower(spelling, -power)).isEmpty();
    }
}
