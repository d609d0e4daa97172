package spsr.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class SimulationTest {
    private static final Simulation SMALL = Simulation.ofBand("K").nside(16).sources(20);

    @TempDir
    Path out;

    @Test
    @Tag("slow")
    void healpyAndAstropyFindOneSkyInTwoBands() throws IOException {
        Simulation.ofBand("Ka").nside(128).sources(300).writeTo(out.resolve("Ka"));
        Simulation.ofBand("v").nside(128).sources(300).writeTo(out.resolve("V"));

        JsonNode found = new JsonMapper().readTree(Oracles.python("""
                import sys, json, pathlib, healpy as hp, numpy as np, astropy.units as u
                read = lambda band, name: hp.read_map(f"{sys.argv[1]}/{band}/{name}.fits", dtype=float)
                ka, v = (np.genfromtxt(f"{sys.argv[1]}/{band}/truth.csv", delimiter=",", names=True) for band in ("Ka", "V"))
                sources = read("V", "map") - read("V", "clean")
                jy = (sources.sum() * u.mK).to(u.Jy / u.sr, u.thermodynamic_temperature(60.8 * u.GHz, 2.7255 * u.K))
                lat = hp.pix2ang(128, np.arange(len(sources)), lonlat=True)[1]
                window = np.clip((np.abs(lat) - 25) / 15, 0, 1)
                high = read("V", "clean") - read("V", "clean")[window > 0].mean()
                ell = np.arange(30, 250)
                power = (hp.anafast(window * high, lmax=256) / hp.gauss_beam(np.radians(0.35), 256)**2)[ell] / np.mean(window**2)
                power /= np.exp(-ell**2 * hp.nside2pixarea(128) / 11)
                cmb = np.loadtxt(pathlib.Path(hp.__file__).parent / "data" / "totcls.dat")[ell, 1] * 1e-6
                noise, mask = read("V", "noise"), read("V", "mask")
                print(json.dumps(dict(
                    flux=jy.value * hp.nside2pixarea(128) / v["flux_jy"].sum(),
                    moved=np.abs(ka["glon"] - v["glon"]).max(),
                    index=np.abs(np.log(v["flux_jy"] / ka["flux_jy"]) / np.log(60.8 / 33) - v["spectral_index"]).max(),
                    alike=np.corrcoef(read("Ka", "clean")[window == 1], read("V", "clean")[window == 1])[0, 1],
                    cmb=np.mean(power * ell * (ell + 1) / 2 / np.pi / cmb),
                    noise=np.median(noise), uneven=noise.max() / noise.min(), masked=1 - mask.mean(),
                    plane=np.abs(lat[mask == 0]).mean(),
                    outside=mask[hp.ang2pix(128, v["glon"], v["glat"], lonlat=True)].mean())))
                """, out));

        assertThat(found.get("flux").asDouble()).isCloseTo(1, within(1e-3));
        assertThat(found.get("moved").asDouble()).isZero();
        assertThat(found.get("index").asDouble()).isLessThan(1e-4);
        assertThat(found.get("alike").asDouble()).isGreaterThan(0.85);
        assertThat(found.get("cmb").asDouble()).isBetween(0.85, 1.2);
        assertThat(found.get("noise").asDouble()).isCloseTo(0.046 / 4, within(2e-4));
        assertThat(found.get("uneven").asDouble()).isGreaterThan(2);
        assertThat(found.get("masked").asDouble()).isBetween(0.12, 0.2);
        assertThat(found.get("plane").asDouble()).isLessThan(8);
        assertThat(found.get("outside").asDouble()).isEqualTo(1);
    }

    @Test
    void aSeedGivesTheSameBytesAndAnotherSeedOthers() throws IOException {
        SMALL.writeTo(out.resolve("a"));
        SMALL.writeTo(out.resolve("b"));
        assertThat(out.resolve("b/map.fits")).hasSameBinaryContentAs(out.resolve("a/map.fits"));

        SMALL.seed(2).writeTo(out.resolve("b"));
        assertThat(Files.mismatch(out.resolve("a/clean.fits"), out.resolve("b/clean.fits")))
                .isNotNegative();
    }

    @Test
    void sourcesArePlantedThroughABandpassWhichTheSkyKeeps() throws IOException {
        SMALL.writeTo(out.resolve("sky"));
        Path band = Files.writeString(out.resolve("band.txt"), "20 1\n30 1\n40 1\n");
        Request request = new Request(
                Map.of(
                        "map",
                        List.of(InputFile.of(out.resolve("sky/map.fits"))),
                        "bandpass",
                        List.of(InputFile.of(band))),
                Map.of("fwhmArcmin", "52.8", "frequencyGhz", "22.8", "bandpassKind", "photons"),
                Limits.DEFAULT);

        Simulation.plant(request, 2, 10, 1, 2, out.resolve("planted"));

        assertThat(out.resolve("planted/bandpass")).hasSameBinaryContentAs(band);
        assertThat(out.resolve("planted/sky.json")).content().contains("\"bandpassKind\" : \"photons\"");
    }

    @Test
    void nobodyElsesFileIsOverwritten() throws IOException {
        Path own = Files.writeString(out.resolve("mask.fits"), "mine");
        assertThatThrownBy(() -> SMALL.writeTo(out)).isInstanceOf(BadInputException.class);
        assertThat(own).hasContent("mine");

        Path sky = out.resolve("sky");
        SMALL.writeTo(sky);
        Request request = new Request(
                Map.of("map", List.of(InputFile.of(sky.resolve("map.fits")))),
                Map.of("fwhmArcmin", "52.8", "frequencyGhz", "22.8"),
                Limits.DEFAULT);
        assertThatThrownBy(() -> Simulation.plant(request, 2, 10, 1, 2, sky))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("is an input");
    }
}
