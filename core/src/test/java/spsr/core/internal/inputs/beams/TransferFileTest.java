package spsr.core.internal.inputs.beams;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Wcs;
import spsr.core.testing.Oracles;

class TransferFileTest {
    @TempDir
    Path folder;

    private MapFilter table(String text) throws IOException {
        return TransferFile.read(
                Input.of("transfer", Files.writeString(folder.resolve("t"), text.replace('/', '\n'))), new Grid(8));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "0 0/2 0.5/4 1",
                "0/0.25/0.5/0.75/1",
                "ell,transfer,error/0,0,0.1/2,0.5,0.1/4,1,0.1",
                "# ell EE TT/0 0.3 0/2 0.9 0.5/4 1 1",
                "ell,transfer,note,/0,0,a,/2,0.5,b,/4,1,c,",
                "T;l/0;0/0.5;2/1;4",
                "# ell power_transfer/0 0/1 0.0625/2 0.25/3 0.5625/4 1"
            })
    void aTableIsJoinedByLinesAndGoesOnLevel(String text) throws IOException {
        MapFilter filter = table(text);

        assertThat(DoubleStream.of(0, 1.5, 3, 4, 5000)
                        .map(l -> filter.at(l, Double.NaN, Double.NaN))
                        .toArray())
                .containsExactly(new double[] {0, 0.375, 0.75, 1, 1}, within(1e-9));
    }

    @ParameterizedTest
    @CsvSource({
        "0 0/2 50/4 100, runs from 0.0 to 100.0",
        "0 0/4 0.5/2 1, rise from row to row",
        "0.1 0/0.2 0.5/0.3 1, rise from row to row",
        "0 0 0/2 0.5 0.4/4 1 1, which column",
    })
    void whatIsNoTransferFunctionIsRefused(String text, String cause) {
        assertThatThrownBy(() -> table(text))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    @Tag("slow")
    @ParameterizedTest
    @CsvSource({"64, 48", "63, 49"})
    void anImageIsReadInEveryLayoutOfNumpy(int width, int height) throws IOException {
        Oracles.python("""
                import os, sys
                import numpy as np
                from astropy.io import fits
                os.chdir(sys.argv[1])
                width, height = map(int, sys.argv[2:])
                y = np.fft.fftfreq(height)[:, None]
                for name, x, axes in ('full', np.fft.fftfreq(width), (0, 1)), ('half', np.fft.rfftfreq(width), 0):
                    damped = 1 - np.exp(-(x / 0.1) ** 2 - ((x + y) / 0.2) ** 2)
                    fits.writeto(name, damped)
                    fits.writeto(name + '-centred', np.fft.fftshift(damped, axes).astype('f4'))
                    fits.writeto(name + '-smooth', np.sinc(x) * np.sinc(y))
                    fits.writeto(name + '-stated', np.fft.fftshift(np.sinc(x) * np.sinc(y), axes), fits.Header({'CRPIX2': height // 2 + 1}))
                fits.writeto('stripe', 1 - np.exp(-(x / 0.03) ** 2) + 0 * y)
                """, folder, width, height);
        Wcs map = Wcs.about(new Direction(1, 0, 0), 1e-3, 0, 0, width, height);

        for (String name :
                List.of("full", "half", "full-centred", "half-centred", "full-stated", "half-stated", "stripe")) {
            MapFilter filter = TransferFile.read(Input.of("transfer", folder.resolve(name)), map);
            for (double x = -9.0 / width; x < 0.4; x += 4.0 / width) {
                for (double y = -7.0 / height; y < 0.4; y += 3.0 / height) {
                    double expected = name.endsWith("stated")
                            ? Math.sin(Math.PI * x) * Math.sin(Math.PI * y) / (Math.PI * x * Math.PI * y)
                            : 1
                                    - Math.exp(
                                            name.equals("stripe")
                                                    ? -Math.pow(x / 0.03, 2)
                                                    : -Math.pow(x / 0.1, 2) - Math.pow((x + y) / 0.2, 2));
                    assertThat(filter.at(0, x, y))
                            .as("%s at %s, %s", name, x, y)
                            .isCloseTo(expected, within(1e-6));
                }
            }
        }
        for (String name : List.of("full-smooth", "half-smooth")) {
            assertThatThrownBy(() -> TransferFile.read(Input.of("transfer", folder.resolve(name)), map))
                    .hasMessageContaining("zero frequency");
        }
        assertThatThrownBy(() -> TransferFile.read(Input.of("transfer", folder.resolve("full")), new Grid(8)))
                .hasMessageContaining("only a flat map");
        assertThatThrownBy(() -> TransferFile.read(
                        Input.of("transfer", folder.resolve("full")),
                        Wcs.about(new Direction(1, 0, 0), 1e-3, 0, 0, 70, height)))
                .hasMessageContaining("has the shape");
    }
}
