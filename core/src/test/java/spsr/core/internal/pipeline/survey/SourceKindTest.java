package spsr.core.internal.pipeline.survey;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SourceKindTest {
    private static final double[] GHZ = {100, 143, 217, 353};

    /** The cluster has the Sunyaev-Zeldovich effect as Planck's bands see it, in MJy/sr for y = 1. */
    @ParameterizedTest
    @CsvSource({
        "-984 -1035 90 1783, 50, cluster",
        "1000 780 580 410, 50, radio",
        "100 340 1400 6500, 50, dusty",
        "100 100 100 100, 500, ''",
        "1000 -1000 1000 -1000, 50, ''"
    })
    void aKindIsGivenOnlyWhereTheFluxesTell(String fluxes, double error, String kind) {
        String[] jy = fluxes.split(" ", -1);
        List<SpectralIndex.Flux> bands = IntStream.range(0, GHZ.length)
                .mapToObj(i -> new SpectralIndex.Flux(GHZ[i], Double.parseDouble(jy[i]), error))
                .toList();

        assertThat(SourceKind.of(bands, SpectralIndex.Correlation.NONE)
                        .map(SourceKind::toString)
                        .orElse(""))
                .isEqualTo(kind);
    }
}
