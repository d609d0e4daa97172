package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;

/** The maps and beams of {@code reference/hard_inputs.py}, whose sources have 10 Jy. */
@Tag("slow")
class HardInstrumentsTest {
    @TempDir
    static Path folder;

    @BeforeAll
    static void write() {
        Oracles.publicData("instruments");
        write("hard_inputs", """
                wmap-w-preset planck-857-in-kelvin beam-with-a-numerical-floor beam-that-says-it-is-squared
                beams-of-several-channels unobserved-sky-filled-with-a-number full-sky-called-explicit
                map-with-its-mask-beside-it stokes-q-as-the-map dipole-left-in
                """, folder);
    }

    /** Writes the named cases of a script, or all, each into a folder with its fields. */
    static void write(String script, String names, Path into) {
        Oracles.python("""
                import importlib, os, re, sys
                cases = importlib.import_module(sys.argv[3]).CASES
                for name in sys.argv[2].split() or cases:
                    os.makedirs(f"{sys.argv[1]}/{name}")
                    os.chdir(f"{sys.argv[1]}/{name}")
                    with open("fields", "w") as fields:
                        for flag, value in re.findall(r"--(\\S+) ((?:[^-]\\S*)?)", cases[name][0]() + " "):
                            field = re.sub("-(.)", lambda letter: letter[1].upper(), flag)
                            print(f"{field}={'@' * os.path.exists(value)}{value.strip() or 'true'}", file=fields)
                """, into, names, script);
    }

    @ParameterizedTest
    @CsvSource({
        "wmap-w-preset,                       0.2,",
        "planck-857-in-kelvin,                0.06,",
        "beam-with-a-numerical-floor,         0.06,",
        "beam-that-says-it-is-squared,        0.06,",
        "beams-of-several-channels,           0.06, beamColumn=BL_17",
        "unobserved-sky-filled-with-a-number, 0.06,",
        "full-sky-called-explicit,            0.06,",
        "map-with-its-mask-beside-it,         0.06,",
        "dipole-left-in,                      0.2,"
    })
    void theFluxesAreRight(String name, double toleranceJy, String answer) throws IOException {
        Form form = form(name);
        if (answer != null) {
            assertThat(form.refusal()).hasMessageContaining(answer.split("=", -1)[0]);
            form = form.with(answer);
        }

        form.clean(folder.resolve(name).resolve("out"));

        String table = Files.readString(folder.resolve(name).resolve("out/fluxes.csv"));
        assertThat(Csv.numbers(table, "flux_jy")).containsExactly(new double[] {10, 10, 10}, within(toleranceJy));
        assertThat(Csv.numbers(table, "flux_err_jy")).containsExactly(new double[3], within(1.0));
        assertThat(table).doesNotContain("masked");
    }

    @Test
    void stokesQAsTheMapGivesNegativeFluxes() throws IOException {
        assertThat(form("stokes-q-as-the-map").fluxes()).containsExactly(new double[] {-10, -10, -10}, within(0.06));
    }

    private static Form form(String name) throws IOException {
        return form(folder.resolve(name));
    }

    static Form form(Path files) throws IOException {
        return new Form(files, Files.readAllLines(files.resolve("fields")).toArray(String[]::new));
    }
}
