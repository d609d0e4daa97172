package spsr.core.internal.inputs.beams;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import spsr.core.Monitor;
import spsr.core.internal.estimation.local.LocalFit;
import spsr.core.internal.inputs.options.Preset;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.beam.Ellipse;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Estimates;
import spsr.core.testing.Oracles;

/**
 * Each preset on a sky of the band's public b_ℓ, taken whole. Beam and pixel are enlarged alike, from the band's own nside
 * to 128, so that Planck's bands cost no more than WMAP's.
 */
@Tag("slow")
class PresetBeamsTest {
    private static final Grid GRID = new Grid(128);

    @TempDir
    static Path folder;

    private record Enlarged(BeamResponse beam, int times) implements Response {
        @Override
        public double fwhm() {
            return times * beam.fwhm();
        }

        @Override
        public double[] transfer(int lmax) {
            double[] fine = beam.transfer(times * lmax);
            return IntStream.rangeClosed(0, lmax)
                    .mapToDouble(l -> fine[times * l])
                    .toArray();
        }

        @Override
        public SourceBeams.Column column(Direction centre) {
            throw new AssertionError("The test lays the columns");
        }
    }

    @BeforeAll
    static void paint() {
        Oracles.publicData("instruments");
        Oracles.python("""
                import sys, healpy as hp, numpy as np
                from preset_beams import PLANCK, PRESETS, measured
                rng = np.random.default_rng(1)
                np.random.seed(1)
                places = np.array(hp.pix2ang(1, np.arange(12), lonlat=True)) + rng.uniform(-3, 3, (2, 12))
                places.T.tofile(sys.argv[1] + "/places")
                diffuse = hp.synfast(1 / np.arange(1, 385) ** 2.5, 128)
                noise = rng.standard_normal(diffuse.size)
                for preset in PRESETS:
                    b, times = measured(preset), 4 if preset not in PLANCK else 8 if PLANCK[preset] < 100 else 16
                    angle = np.linspace(0, 20 / np.argmax(b < 0.5), 1500)
                    profile = np.polynomial.legendre.legval(np.cos(angle), (2 * np.arange(len(b)) + 1) * b / 4 / np.pi)
                    sky = np.zeros(noise.size)
                    for centre in hp.ang2vec(*places, lonlat=True):
                        pixels = hp.query_disc(128, centre, times * angle[-1], nest=True)
                        fine = np.array(hp.pix2vec(1024, (64 * pixels[:, None] + np.arange(64)).ravel(), nest=True))
                        away = np.arccos(np.clip(centre @ fine, -1, 1)) / times
                        sky[pixels] += np.interp(away, angle, profile / times**2, right=0).reshape(-1, 64).mean(1)
                    # The noise is 1, the diffuse sky 10, and each source has 1 Jy and a peak of about 3,000.
                    level = profile[0] / times**2 / 3000
                    sky = hp.reorder(sky, n2r=True) / level + noise + 10 * diffuse / diffuse.std()
                    np.append(sky, [times, 1 / level]).tofile(f"{sys.argv[1]}/{preset}")
                """, folder);
    }

    @ParameterizedTest
    @EnumSource(Preset.class)
    void fluxesAreWithinTwoPercent(Preset preset) throws IOException {
        double[] painted = Oracles.readDoubles(folder.resolve(preset.toString()));
        int times = (int) painted[GRID.pixels()];
        BeamResponse coarse = new BeamResponse(GRID, preset.beam(), painted[GRID.pixels() + 1]);
        Response response = new Enlarged(new BeamResponse(new Grid(times * GRID.nside()), preset.beam(), 1), times);
        double[] places = Oracles.readDoubles(folder.resolve("places"));
        SourceBeams beams = new SourceBeams(IntStream.range(0, 12)
                .mapToObj(i -> Direction.ofDegrees(places[2 * i], places[2 * i + 1]))
                .map(at -> coarse.column(at, new Ellipse(response.fwhm(), response.fwhm(), at.north())))
                .toList());
        float[] sigma = new float[GRID.pixels()];
        Arrays.fill(sigma, 1);
        Observation sky =
                new Observation(GRID, Arrays.copyOf(painted, GRID.pixels()), sigma, true, new BitSet(), response);

        double[] local = new LocalFit(GRID, 1, FluxBound.NON_NEGATIVE).fluxesJy(sky, beams, Monitor.NONE);
        double[] gls = Estimates.of(
                        Estimates.band(sky, beams), Map.of("method", "gls", "fitShapes", "false"), Monitor.NONE)
                .fluxJy();

        System.out.printf(
                "%s: FWHM %.2f', %d pixels; fit-l %s, gls %s%n",
                preset, preset.fwhmArcmin(), beams.columns().get(5).pixels().length, errors(local), errors(gls));
        for (double[] fluxJy : List.of(local, gls)) {
            for (double flux : fluxJy) {
                assertThat(flux).isCloseTo(1, within(0.02));
            }
        }
    }

    private static String errors(double[] fluxJy) {
        var percent = Arrays.stream(fluxJy).map(flux -> 100 * (flux - 1)).summaryStatistics();
        return "%+.2f%% (%+.2f to %+.2f)".formatted(percent.getAverage(), percent.getMin(), percent.getMax());
    }
}
