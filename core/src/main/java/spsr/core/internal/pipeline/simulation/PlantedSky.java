package spsr.core.internal.pipeline.simulation;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Request;
import spsr.core.internal.estimation.sky.Transfer;
import spsr.core.internal.inputs.options.CalibrationOptions;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Part;
import spsr.core.internal.inputs.options.PolarisationOptions;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.pipeline.run.Parameters;
import spsr.core.internal.pipeline.run.PolarisedPlan;
import spsr.core.internal.pipeline.run.Sky;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

/** A user's map with sources of known flux planted in it, outside its mask. */
public final class PlantedSky {
    /** What is still needed to read the planted map. Its layout is in its header. */
    private static final List<Option<?>> KEPT = List.of(
            InputOptions.PRESET,
            InputOptions.FREQUENCY_GHZ,
            InputOptions.FWHM_ARCMIN,
            InputOptions.UNIT,
            PolarisationOptions.STOKES,
            InputOptions.BEAM_KIND,
            InputOptions.BEAM_ANGLE_UNIT,
            InputOptions.BEAM_COLUMN,
            InputOptions.BEAM_EXTENSION,
            InputOptions.BEAM_HAS_PIXEL_WINDOW,
            CalibrationOptions.BANDPASS_KIND,
            CalibrationOptions.BANDPASS_UNIT,
            CalibrationOptions.BANDPASS_COLUMN,
            CalibrationOptions.BANDPASS_EXTENSION);

    private PlantedSky() {}

    public static void write(Request request, Population population, Path out) throws IOException {
        for (Part part : List.of(InputOptions.MAP, InputOptions.BEAM)) {
            if (request.files(part.name()).size() > 1) {
                throw new BadInputException(part.name(), "Sources are planted in one map, with one beam.", "Give one.");
            }
        }

        Sky read = Sky.read(request);
        Observation sky = read.observation();
        Frame frame = read.layout().frame();
        List<Emitter> planted = population.draw(
                draws -> sky.grid() instanceof Grid ? draws.direction() : draws.direction(sky.grid(), frame),
                place -> sky.isObserved(Frame.GALACTIC.to(frame, place))
                        && !sky.isMasked(Frame.GALACTIC.to(frame, place)),
                true);
        List<Emitter> listed = new ArrayList<>();
        read.plan()
                .sources()
                .orElse(List.of())
                .forEach(real -> listed.add(new Emitter(real.name(), real.galactic(), Double.NaN, Double.NaN)));
        listed.addAll(planted);
        List<InputFile> beam = request.files(InputOptions.BEAM.name());
        Optional<QuMaps> qu = polarisation(read);

        try (SkyFolder folder =
                new SkyFolder(out, read.layout(), read.plan().parts().paths())) {
            read.plan()
                    .polarisation()
                    .ifPresent(plan -> folder.nameQu(plan.band().columns()));
            folder.writeSky("clean.fits", sky.map(), qu);
            double[] map = new double[sky.map().length];
            Painter painter = new Painter(sky.grid(), frame, Emitter.REFERENCE_GHZ, planted);
            painter.addIntensity(sky.response(), map);
            Transfer.apply(sky, map);
            Arrays.setAll(map, pixel -> map[pixel] + sky.map()[pixel]);
            if (qu.isPresent()) {
                float[][] added =
                        painter.qAndU(read.plan().polarisation().orElseThrow().response());
                Transfer.apply(sky, added);
                qu.get().add(added);
            }
            folder.writeSky("map.fits", map, qu);
            if (qu.isPresent() || sky.noiseStated() || isUneven(sky)) {
                folder.writeNoise(pixel -> Double.isNaN(map[pixel]) ? Double.NaN : sky.sigma()[pixel], qu);
            }
            folder.writeMask(sky.extended());
            folder.writeSources(listed, Emitter.REFERENCE_GHZ, qu.isPresent());
            for (Part part : List.of(InputOptions.BEAM, InputOptions.TRANSFER, CalibrationOptions.BANDPASS)) {
                for (InputFile file : request.files(part.name())) {
                    folder.copy(file.path(), part.name());
                }
            }
            folder.publish(description(
                    read,
                    population,
                    beam.isEmpty()
                            && !read.plan().beam().isPreset()
                            && !read.plan().beam().origin().equals("header")));
        }
    }

    private static Optional<QuMaps> polarisation(Sky read) throws IOException {
        PolarisedPlan plan = read.plan().polarisation().orElse(null);
        if (plan == null) {
            return Optional.empty();
        }
        PolarisedSky sky = plan.read(read.observation().extended());
        return Optional.of(new QuMaps(sky.q(), sky.u(), sky.noise(), plan.band().convention()));
    }

    private static boolean isUneven(Observation sky) {
        var range = IntStream.range(0, sky.map().length)
                .filter(pixel -> !Double.isNaN(sky.map()[pixel]))
                .mapToDouble(pixel -> sky.sigma()[pixel])
                .summaryStatistics();
        return range.getMax() > range.getMin();
    }

    private static Map<String, Object> description(Sky read, Population population, boolean gaussian) {
        Map<String, Object> description = new LinkedHashMap<>();
        // By this key a score knows that the sky has sources of its own.
        description.put(
                InputOptions.MAP.name(),
                read.plan().parts().of(InputOptions.MAP).getFirst().name());
        for (Option<?> option : KEPT) {
            Object value = Parameters.of(read.plan()).get(option.name());
            if (value != null && (gaussian || !option.equals(InputOptions.FWHM_ARCMIN))) {
                description.put(option.name(), value);
            }
        }
        if (read.layout().grid().whole() instanceof Grid grid) {
            description.put("nside", grid.nside());
        }
        description.put("seed", population.seed());
        description.put("sources", population.count());
        return description;
    }
}
