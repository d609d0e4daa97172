package spsr.core.internal.pipeline.simulation;

import java.io.IOException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hipparchus.util.MathArrays;
import spsr.core.internal.estimation.defaults.DefaultMask;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.options.PolarisationOptions;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.units.MapUnit;

/** A WMAP-like sky in thermodynamic mK. One seed is one sky: only the noise is drawn anew for each channel. */
public record SimulatedSky(Channel channel, Grid grid, Population population, boolean polarised) {
    private static final int FAINT_SOURCES = 25_000;
    private static final double FAINT_LEAST_JY = 0.01;
    private static final double FAINT_MOST_JY = 0.25;
    /** The median of {@link #hits} over the sky. */
    private static final double MEDIAN_HITS = 1.35;

    public void writeTo(Path out) throws IOException {
        boolean nested = Integer.bitCount(grid.nside()) == 1;
        MapLayout layout = MapLayout.of(grid, Frame.GALACTIC, nested, "TEMPERATURE", "mK");
        try (SkyFolder folder = new SkyFolder(out, layout, List.of())) {
            write(folder);
        }
    }

    private void write(SkyFolder folder) throws IOException {
        Harmonics harmonics = new Harmonics(grid, 3 * grid.nside() - 1);
        double[] map = Galaxy.shape(grid, harmonics, population.seed());
        BitSet extended = DefaultMask.of(grid, map, 0);
        Optional<double[]> galaxy = polarised ? Optional.of(map.clone()) : Optional.empty();
        observeDiffuseSky(map, harmonics);
        Galaxy.addRegions(map, population.seed(), channel.frequencyGhz(), this::beamWidenedBy);
        float[] sigma = addNoise(map);
        Optional<QuMaps> qu = galaxy.map(shape ->
                QuMaps.simulate(grid, population.seed(), channel.frequencyGhz(), shape, sigma, beamWidenedBy(0)));
        folder.writeSky("clean.fits", map, qu);

        List<Emitter> sources = population.draw(Draws::direction, place -> !extended.get(grid.pixel(place)), false);
        Painter painter = new Painter(grid, Frame.GALACTIC, channel.frequencyGhz(), sources);
        painter.addIntensity(beamWidenedBy(0), map);
        qu.ifPresent(maps -> maps.add(painter.qAndU(beamWidenedBy(0))));
        folder.writeSky("map.fits", map, qu);
        folder.writeNoise(pixel -> sigma[pixel], qu);
        folder.writeMask(extended);
        folder.writeSources(sources, channel.frequencyGhz(), polarised);
        folder.publish(description());
    }

    /** Turns the Galaxy's shape into the Galaxy, the faint sources and the CMB, as the beam and the pixels see them. */
    private void observeDiffuseSky(double[] map, Harmonics harmonics) {
        MathArrays.scaleInPlace(Galaxy.brightnessMk(channel.frequencyGhz()), map);
        Draws draws = new Draws(population.seed(), "faint");
        for (int i = 0; i < FAINT_SOURCES; i++) {
            Emitter faint = new Emitter("", draws.direction(), draws.fluxJy(FAINT_LEAST_JY, FAINT_MOST_JY), -0.2);
            map[grid.pixel(faint.galactic())] +=
                    faint.fluxJy(channel.frequencyGhz()) * perJansky() / grid.pixelAreaSr();
        }
        int lmax = harmonics.lmax();
        Alm alm = harmonics.analyse(map, lmax, 1).add(1, new Draws(population.seed(), "cmb").field(lmax, Cmb::power));
        harmonics.synthesis(alm.filter(beamWidenedBy(0).transfer(lmax)), map);
    }

    private float[] addNoise(double[] map) {
        float[] sigma = new float[map.length];
        Direction eclipticPole = Frame.ECLIPTIC.to(Frame.GALACTIC, new Direction(0, 0, 1));
        new Draws(population.seed(), "noise at " + channel.frequencyGhz()).forEachPixel(grid, (draws, pixel) -> {
            double hits = hits(grid.direction(pixel).dot(eclipticPole));
            sigma[pixel] = (float) (channel.noiseMk(grid) * Math.sqrt(MEDIAN_HITS / hits));
            map[pixel] += sigma[pixel] * draws.normal();
        });
        return sigma;
    }

    /** A scan from L2 dwells on the ecliptic poles. The argument is the sine of the ecliptic latitude. */
    private static double hits(double sine) {
        return 1 + 1.4 * sine * sine + 4 * Math.exp(40 * (Math.abs(sine) - 1));
    }

    private Response beamWidenedBy(double fwhm) {
        return BeamResponse.gaussian(grid, Math.hypot(channel.fwhm(), fwhm), perJansky());
    }

    private double perJansky() {
        return MapUnit.MILLIKELVIN.perJansky(channel.frequencyGhz());
    }

    private Map<String, Object> description() {
        Map<String, Object> description = new LinkedHashMap<>();
        if (!channel.name().isEmpty()) {
            description.put("band", channel.name());
        }
        description.put("frequencyGhz", channel.frequencyGhz());
        description.put("fwhmArcmin", channel.fwhmArcmin());
        description.put("noiseMk", channel.noiseMk(grid));
        description.put("nside", grid.nside());
        description.put("seed", population.seed());
        description.put("sources", population.count());
        if (polarised) {
            description.put(PolarisationOptions.STOKES.name(), "IQU");
        }
        return description;
    }
}
