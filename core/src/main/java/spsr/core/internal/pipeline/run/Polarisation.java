package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.local.LocalFit;
import spsr.core.internal.estimation.sky.Transfer;
import spsr.core.internal.inputs.maps.PolarisedBand;
import spsr.core.internal.inputs.options.Method;
import spsr.core.internal.inputs.options.MethodChoice;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.estimate.Placement;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedEstimate;
import spsr.core.internal.model.polarisation.PolarisedFlux;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.pictures.Scene;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * What a run found in one band's Q and U, at the positions and shapes that its intensity ended with.
 *
 * @param q and {@code u}: the maps before and after, in the input's convention
 * @param rows one flux for each row of the catalogue, in the IAU's convention and Galactic axes
 * @param summary for {@code summary.json}
 */
public record Polarisation(
        PolarisedBand band,
        Scene.Plane q,
        Scene.Plane u,
        List<PolarisedFlux> rows,
        List<Supplier<float[][]>> draws,
        Map<String, Object> summary) {
    /** With less of its squared image observed, a source's Q and U are not measured. */
    private static final double MEASURABLE = 0.1;

    /** One band's Q and U, with the images of the sources that can be measured in them. */
    record Input(
            PolarisedPlan plan,
            Sky intensity,
            PolarisedSky sky,
            BandSources band,
            PolarisedBeams beams,
            List<Source> unlisted,
            Terms terms,
            Monitor monitor) {
        static Input read(Sky intensity, Targets targets, List<Source> unlisted, Monitor monitor) throws IOException {
            monitor.stage("polarisation");
            PolarisedPlan plan = intensity.plan().polarisation().orElseThrow();
            PolarisedSky sky = plan.read(intensity.observation().extended());
            Inspections.warnings(intensity.plan()).forEach(monitor::warning);
            Cancellation.check(monitor);
            BandSources band = measurable(plan, sky, targets.band(), monitor);
            return new Input(
                    plan,
                    intensity,
                    sky,
                    band,
                    PolarisedBeams.of(sky.grid(), band.beams(), plan.response().fwhm(), monitor),
                    unlisted,
                    new Terms(
                            targets,
                            intensity.layout().frame(),
                            intensity.plan().calibration(targets.sources()).factors()),
                    monitor);
        }
    }

    /** Fits some bands together. There are several only in a joint fit. */
    static List<Polarisation> measure(List<Input> bands) {
        if (bands.isEmpty()) {
            return List.of();
        }
        Input first = bands.getFirst();
        Method method = first.plan.method();
        List<PolarisedEstimate> estimates = method == Method.GIVEN || (bands.size() == 1 && first.beams.size() == 0)
                ? List.of(new PolarisedEstimate(
                        Arrays.stream(first.band.rows())
                                .mapToObj(first.terms::given)
                                .toList(),
                        new BitSet(),
                        Map.of(),
                        List.of()))
                : method == Method.FIT_C || method == Method.FIT_L
                        ? List.of(new LocalFit(first.sky.grid(), method == Method.FIT_L ? 1 : 0, FluxBound.NONE)
                                .estimate(first.sky, first.beams, first.monitor))
                        : MethodChoice.gaussian(
                                        bands.stream()
                                                .map(band -> band.plan.intensity())
                                                .toList(),
                                        true)
                                .estimate(
                                        bands.stream().map(Input::sky).toList(),
                                        bands.stream().map(Input::band).toList(),
                                        bands.stream().map(Input::beams).toList(),
                                        bands.stream().map(Input::unlisted).toList(),
                                        first.monitor);
        return IntStream.range(0, bands.size())
                .mapToObj(band -> of(bands.get(band), estimates.get(band)))
                .toList();
    }

    private static Polarisation of(Input input, PolarisedEstimate estimate) {
        PolarisedPlan plan = input.plan;
        PolarisedSky sky = input.sky;
        PolarisedBeams beams = input.beams;
        BandSources band = input.band;
        Map<String, Object> summary = new LinkedHashMap<>();
        summary.put("method", plan.method().toString());
        summary.put("noise", plan.band().isNoiseStated() ? "stated" : "estimated");
        summary.put("fitted", beams.size());
        summary.putAll(estimate.details());
        if (!estimate.unsettled().isEmpty()) {
            input.monitor.warning(
                    "The Q and U of " + estimate.unsettled().cardinality() + " sources had not settled. That"
                            + " happens in a crowd, and at the edge of missing pixels. The summary lists them.");
            summary.put(
                    "unsettled",
                    estimate.unsettled().stream()
                            .mapToObj(i -> band.sources().get(band.rows()[i]).name())
                            .toList());
        }
        float[] modelQ = new float[sky.grid().pixels()];
        float[] modelU = new float[modelQ.length];
        beams.apply(estimate.quJy(), 1, modelQ, modelU);
        Transfer.apply(sky.even(), modelQ, modelU);
        return new Polarisation(
                plan.band(),
                plane(sky.q(), modelQ, 1),
                plane(sky.u(), modelU, plan.band().convention().signOfU()),
                input.terms.rows(band.rows(), estimate.fluxes()),
                estimate.draws().stream()
                        .<Supplier<float[][]>>map(draw -> () -> Transfer.apply(sky.even(), draw.get()))
                        .toList(),
                summary);
    }

    /** Q and U less a draw of the sources. */
    List<IntToDoubleFunction> filled(int draw) {
        if (draws.isEmpty()) {
            return List.of(q.cleaned(), u.cleaned());
        }
        float[][] drawn = draws.get(draw).get();
        int sign = band.convention().signOfU();
        return List.of(
                p -> q.input().applyAsDouble(p) - drawn[0][p], p -> u.input().applyAsDouble(p) - sign * drawn[1][p]);
    }

    /**
     * Takes fluxes between the map's terms and the table's.
     *
     * @param colour each row's reported flux over its fitted one
     */
    record Terms(Targets targets, Frame frame, double[] colour) {
        /** A duplicate has no flux of its own. The doubt in a fitted position or size passes to Q and U. */
        List<PolarisedFlux> rows(int[] fitted, List<PolarisedFlux> fluxes) {
            List<Placement> fits = targets.placements();
            PolarisedFlux[] rows = new PolarisedFlux[colour.length];
            Arrays.setAll(
                    rows,
                    row -> targets.flags(row).contains(Flag.DUPLICATE)
                            ? PolarisedFlux.exact(0, 0)
                            : PolarisedFlux.UNKNOWN);
            for (int i = 0; i < fitted.length; i++) {
                Direction centre = Frame.GALACTIC.to(
                        frame, targets.sources().get(fitted[i]).galactic());
                rows[fitted[i]] = fluxes.get(i)
                        .mirrored()
                        .turned(frame, Frame.GALACTIC, centre)
                        .times(colour[fitted[i]])
                        .withScaleError(fits.isEmpty() ? 0 : fits.get(fitted[i]).scaleError());
            }
            return List.of(rows);
        }

        PolarisedFlux given(int row) {
            Source source = targets.sources().get(row);
            Matrix2 covariance = Matrix2.symmetric(
                    Math.pow(source.get(Quantity.Q_ERROR_JY), 2), 0, Math.pow(source.get(Quantity.U_ERROR_JY), 2));
            return new PolarisedFlux(source.get(Quantity.Q_JY), source.get(Quantity.U_JY), covariance)
                    .times(1 / colour[row])
                    .turned(Frame.GALACTIC, frame, source.galactic())
                    .mirrored();
        }
    }

    /** Of the sources that have an intensity, those whose Q and U can be had, through the beam for polarisation. */
    private static BandSources measurable(PolarisedPlan plan, PolarisedSky sky, BandSources band, Monitor monitor) {
        List<Source> sources =
                Arrays.stream(band.rows()).mapToObj(band.sources()::get).toList();
        Imager imager =
                new Imager(band.imager().frame(), plan.response(), band.imager().windowed());
        Column[] columns = band.beams().columns().toArray(Column[]::new);
        if (!band.imager().equals(imager)) {
            Cancellation.forEach(monitor, columns.length, i -> columns[i] = imager.column(sources.get(i)));
        }
        boolean given = plan.method() == Method.GIVEN;
        int[] kept = IntStream.range(0, columns.length)
                .filter(i -> given
                        ? !Double.isNaN(sources.get(i).get(Quantity.Q_JY)
                                + sources.get(i).get(Quantity.U_JY))
                        : sky.even().observedShare(columns[i]) > MEASURABLE)
                .toArray();
        if (kept.length < columns.length) {
            monitor.warning(
                    (columns.length - kept.length) + " of " + band.sources().size() + " sources "
                            + (given ? "lack q_jy or u_jy" : "lie where Q and U are missing")
                            + ", so they stay in Q and U, and have no polarisation in the table.");
        }
        return new BandSources(
                sky.even(),
                imager,
                band.sources(),
                new SourceBeams(Arrays.stream(kept).mapToObj(i -> columns[i]).toList()),
                Arrays.stream(kept).map(i -> band.rows()[i]).toArray());
    }

    private static Scene.Plane plane(double[] map, float[] model, int sign) {
        return new Scene.Plane(
                p -> sign * map[p],
                p -> sign * (map[p] - model[p]),
                p -> Double.isNaN(map[p]) ? Double.NaN : sign * model[p]);
    }
}
