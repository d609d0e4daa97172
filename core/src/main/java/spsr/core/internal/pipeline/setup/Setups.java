package spsr.core.internal.pipeline.setup;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import spsr.core.Spsr;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.linear.LinearFit;
import spsr.core.internal.inputs.beams.BeamChoice;
import spsr.core.internal.inputs.beams.TransferFile;
import spsr.core.internal.inputs.maps.Exposure;
import spsr.core.internal.inputs.maps.FurtherMap;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.estimate.FittedModel;
import spsr.core.internal.model.sky.FourierImage;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Subset;
import spsr.core.internal.sphere.healpix.Wcs;

/** Takes a run's map and beam to a {@link SetupFile}, and back. */
public final class Setups {
    private Setups() {}

    /**
     * What the run knows beside its fit.
     *
     * @param data as its header describes it
     * @param options see {@link SetupHeader}
     */
    public record Context(
            Observation sky,
            Imager imager,
            BeamChoice beam,
            Exposure data,
            Map<String, String> options,
            List<SetupModel.TableRow> rows) {}

    public static SetupFile of(Context run, FittedModel fit, LinearFit.Recording recording) {
        Observation sky = run.sky;
        Pixels grid = sky.grid();
        FourierImage plane = sky.filter() instanceof FourierImage image ? image : null;
        SetupModel model = new SetupModel(
                run.beam.profile().numbers(grid.lastMultipole()),
                run.beam.elongation(),
                run.imager.stated().perJansky(),
                run.imager.windowed(),
                plane == null
                        ? null
                        : new SetupModel.FilterPlane(((Wcs) plane.map()).numbers(), plane.columns(), plane.centred()),
                fit,
                recording.steps(),
                recording.confusionJy(),
                run.rows);
        float[] filter = plane == null ? byMultipole(sky) : plane.factors();
        float[] sigma = new float[grid.pixels()];
        Fields.set(sigma, p -> Double.isNaN(sky.map()[p]) ? Double.NaN : sky.sigma()[p]);
        BitSet patch = new BitSet();
        if (grid instanceof Subset subset) {
            IntStream.range(0, grid.pixels()).map(subset::toWhole).forEach(patch::set);
        }
        SetupHeader header = new SetupHeader(
                SetupFile.FORMAT_VERSION,
                Spsr.version(),
                grid.whole() instanceof Grid sphere ? sphere.nside() : 0,
                grid instanceof Wcs image ? image.numbers() : null,
                grid.pixels(),
                FurtherMap.Expected.of(run.data, sky.map()),
                new TreeMap<>(run.options),
                run.beam.fwhmArcmin(),
                run.rows.size(),
                SetupFile.bytes(model),
                filter.length,
                LinearFit.memoryBytes(run.imager, fit) + (long) Float.BYTES * filter.length);
        return new SetupFile(header, model, patch, sky.extended(), sigma, filter, recording.galaxy());
    }

    /** Past the corners of a flat image's Fourier plane. */
    private static float[] byMultipole(Observation sky) {
        float[] factors = new float
                [sky.filter().equals(MapFilter.NONE) ? 0 : 2 * sky.grid().lastMultipole()];
        Fields.set(factors, l -> sky.filter().at(l, Double.NaN, Double.NaN));
        return factors;
    }

    public static Imager imager(SetupFile setup) {
        SetupModel model = setup.model();
        Pixels whole = setup.header().grid();
        Pixels grid = setup.patch().isEmpty() ? whole : new Subset(whole, setup.patch().stream(), 0);
        return new Imager(
                setup.header().data().frame(),
                new BeamResponse(grid, model.beam().profile(), model.perJansky(), model.elongation(), model.windowed()),
                model.windowed());
    }

    /** Its map is 0 wherever the data were observed. */
    public static Observation observation(SetupFile setup, Imager imager) {
        double[] map = new double[imager.grid().pixels()];
        Arrays.setAll(map, p -> Float.isNaN(setup.sigma()[p]) ? Double.NaN : 0);
        return new Observation(imager.grid(), map, setup.sigma(), true, setup.mask(), imager.stated(), filter(setup));
    }

    private static MapFilter filter(SetupFile setup) {
        float[] factors = setup.filter();
        SetupModel.FilterPlane plane = setup.model().filterPlane();
        if (plane != null) {
            return new FourierImage(factors, plane.map().image(), plane.columns(), plane.centred());
        }
        return factors.length == 0
                ? MapFilter.NONE
                : TransferFile.of(
                        IntStream.range(0, factors.length).asDoubleStream().toArray(),
                        IntStream.range(0, factors.length)
                                .mapToDouble(l -> factors[l])
                                .toArray());
    }
}
