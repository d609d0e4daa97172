package spsr.core.internal.inputs.beams;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Oracles;

class BeamResponseTest {
    private static final Grid GRID = new Grid(16);
    private static final double PIXEL = Math.sqrt(GRID.pixelAreaSr());
    /** Both poles, longitude 0, a corner of three faces, the edge of a pixel, and nowhere special. */
    private static final List<Direction> PLACES = List.of(
            Direction.ofDegrees(0, 90),
            Direction.ofDegrees(0, -90),
            Direction.ofDegrees(0, 0),
            Direction.ofDegrees(90, 41.81),
            Direction.ofDegrees(180.1, 70),
            Direction.ofDegrees(250.3, -21.7));

    private static SourceBeams beams(double fwhmPixels) {
        BeamResponse response = BeamResponse.gaussian(GRID, fwhmPixels * PIXEL, 1);
        return new SourceBeams(PLACES.stream().map(response::column).toList());
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.001, 0.1, 0.29, 0.3, 1, 1.2, 3, 3.6, 8})
    void aBeamOfAnyWidthConservesFlux(double fwhmPixels) {
        double[] ones = new double[GRID.pixels()];
        Arrays.fill(ones, GRID.pixelAreaSr());

        assertThat(adjoint(beams(fwhmPixels), ones)).containsExactly(new double[] {1, 1, 1, 1, 1, 1}, within(1.5e-3));
    }

    @Test
    void theAdjointIsTheAdjoint() {
        Random random = new Random(1);
        SourceBeams beams = beams(2.5);
        double[] flux = random.doubles(beams.size()).toArray();
        double[] map = random.doubles(GRID.pixels(), -1, 1).toArray();
        double[] image = new double[GRID.pixels()];

        beams.apply(flux, 1, image);

        assertThat(dot(image, map)).isCloseTo(dot(flux, adjoint(beams, map)), withinPercentage(1e-10));
    }

    @Test
    @Tag("slow")
    void theImagesAndTheTransferFunctionAreHealpys(@TempDir Path folder) throws IOException {
        double[] widths = {0.2, 0.6, 2, 4};
        Oracles.python(
                """
                import sys, healpy as hp, numpy as np
                centres, pixel = np.reshape(sys.argv[2:], (-1, 3)).astype(float), hp.nside2resol(16)
                images = []
                for width, side in (0.2, 128), (0.6, 64), (2, 16), (4, 16):
                    variance, image = (width * pixel) ** 2 / (8 * np.log(2)), np.zeros(3072)
                    for centre in centres:
                        near = hp.query_disc(16, centre, 6 * variance**0.5, inclusive=True, nest=True)
                        fine = hp.pix2vec(16 * side, side**2 * near[:, None] + np.arange(side**2), nest=True)
                        image[near] += np.exp((np.tensordot(centre, fine, 1) - 1) / variance).mean(1)
                    images.append(hp.reorder(image / (2 * np.pi * variance), n2r=True))
                images.append(hp.gauss_beam(2 * pixel, 47) * hp.pixwin(16)[:48])
                np.concatenate(images).tofile(sys.argv[1])
                """,
                Stream.concat(
                                Stream.of(folder.resolve("expected")),
                                Stream.of(1, 2, 4, 5).map(PLACES::get).flatMap(d -> Stream.of(d.x(), d.y(), d.z())))
                        .toArray());
        double[] expected = Oracles.readDoubles(folder.resolve("expected"));

        for (int i = 0; i < widths.length; i++) {
            double[] exact = Arrays.copyOfRange(expected, i * GRID.pixels(), (i + 1) * GRID.pixels());
            double[] image = new double[GRID.pixels()];
            beams(widths[i]).apply(new double[] {0, 1, 1, 0, 1, 1}, 1, image);
            double peak = Arrays.stream(exact).max().orElseThrow();
            assertThat(image)
                    .as("%s pixels wide", widths[i])
                    .containsExactly(exact, within((i < 3 ? 0.01 : 0.001) * peak));
        }
        assertThat(BeamResponse.gaussian(GRID, 2 * PIXEL, 1).transfer(47))
                .containsExactly(Arrays.copyOfRange(expected, 4 * GRID.pixels(), expected.length), within(2e-4));
    }

    private static double dot(double[] a, double[] b) {
        return IntStream.range(0, a.length).mapToDouble(i -> a[i] * b[i]).sum();
    }

    private static double[] adjoint(SourceBeams beams, double[] map) {
        return beams.columns().stream().mapToDouble(column -> column.dot(map)).toArray();
    }
}
