package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.BadInputException;

/** The cases of {@code reference/quiet_faults.py}, whose sources have 10 Jy. */
@Tag("slow")
class QuietFaultsTest {
    @TempDir
    static Path folder;

    @BeforeAll
    static void write() {
        HardInstrumentsTest.write("quiet_faults", "", folder);
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            given-flux-that-means-not-detected,     10 10 10 NaN NaN NaN,
            given-flux-whose-unit-is-in-a-comment,  10 10 10,
            given-flux-whose-unit-is-in-its-name,   10 10 10,
            given-peak-flux-per-beam,               10 10 10,
            polarised-weights-that-are-called-so,   10 10 10,
            polarised-weights-with-no-label,        10 10 10, noiseKind=inverse-variance
            position-errors-in-unlabelled-degrees,  10 10 10, positionErrorUnit=deg
            position-error-that-means-unknown,      10 10 10,
            position-errors-in-seconds-of-time,     10 10 10,
            bandpass-given-by-its-two-edges,        10 10 10,
            bandpass-with-keywords-in-its-comments, 10 10 10,
            bandpass-with-noise-far-from-the-band,  10 10 10,
            name-that-a-spreadsheet-could-not-compute, 10 10 10,
            unobserved-sky-filled-with-zeros,       10 10 10 NaN,
            header-with-the-wrong-ordering,         10 10 10, ordering=ring
            equatorial-map-that-does-not-say-so,    10 10 10 10 10 10 10 10 10 10 10 10 10 10 10 10 10 10 10 10, frame=equatorial
            stokes-q-with-negative-sources,         -10 -10 -10,
            map-with-keywords-of-its-own,           10 10 10,
            """)
    void theFluxesAreRightAtOnceOrAfterTheAnswerThatIsAskedFor(String name, String fluxes, String answer)
            throws IOException {
        Form form = HardInstrumentsTest.form(folder.resolve(name));
        Planted.Run run = new Planted.Run(folder.resolve(name).resolve("out"), List.of());
        if (answer != null) {
            assertThatThrownBy(() -> form.clean(run.out()))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("'" + answer.split("=", -1)[0] + "'");
            assertThat(run.out()).doesNotExist();
        }

        (answer == null ? form : form.with(answer)).clean(run.out());

        double[] expected = Arrays.stream(fluxes.split(" ", -1))
                .mapToDouble(Double::parseDouble)
                .toArray();
        assertThat(run.column("flux_jy")).usingComparatorWithPrecision(0.1).containsExactly(expected);
        if (name.startsWith("polarised")) {

            assertThat(Arrays.stream(run.column("q_err_jy"))).allMatch(error -> error < 0.015);
        }
    }

    @Test
    void aMapThatIsStoredTimesItsWeightIsRefused() throws IOException {
        assertThat(HardInstrumentsTest.form(folder.resolve("map-stored-times-its-weight"))
                        .refusal())
                .hasMessageContaining("WEIGHTED");
    }
}
