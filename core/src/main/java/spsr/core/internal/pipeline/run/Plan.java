package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import spsr.core.BadInputException;
import spsr.core.Request;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.beams.BeamChoice;
import spsr.core.internal.inputs.calibration.Calibration;
import spsr.core.internal.inputs.calibration.FluxConvention;
import spsr.core.internal.inputs.calibration.Passband;
import spsr.core.internal.inputs.catalogues.Catalogue;
import spsr.core.internal.inputs.catalogues.Counterparts;
import spsr.core.internal.inputs.catalogues.Listings;
import spsr.core.internal.inputs.maps.Band;
import spsr.core.internal.inputs.maps.Exposure;
import spsr.core.internal.inputs.maps.PolarisedBand;
import spsr.core.internal.inputs.options.CalibrationOptions;
import spsr.core.internal.inputs.options.DetectSign;
import spsr.core.internal.inputs.options.DetectionOptions;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Method;
import spsr.core.internal.inputs.options.MethodChoice;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.PolarisationOptions;
import spsr.core.internal.inputs.options.SolverOptions;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.beam.PixelWindow;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.harmonics.PlaneFft;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * A request for one band as it is understood, with every file opened and checked, before any map is read.
 *
 * @param rows the catalogue's, even those with no position; absent when the sources are to be detected
 * @param polarisation absent when only the intensity is cleaned
 */
public record Plan(
        Task task,
        Options options,
        Parts parts,
        Band band,
        BeamChoice beam,
        BeamResponse response,
        MethodChoice method,
        Optional<List<Source>> rows,
        Optional<PolarisedPlan> polarisation,
        List<Source> retained,
        Optional<Counterparts> counterparts) {
    /** For {@link Task#DETECT}, any catalogue is left unread. A refusal holds the faults of all parts. */
    public static Plan of(Request request, Task task) throws IOException {
        return of(request, task, false);
    }

    /** With {@code whole}, all of a map's pixels are held, however few are observed. */
    static Plan of(Request request, Task task, boolean whole) throws IOException {
        Options given = Options.parse(request.options());
        Faults faults = new Faults();
        Parts parts = Parts.open(request, faults);
        List<Input> skies = parts.of(InputOptions.MAP);
        Options options = skies.isEmpty() ? given : Exposure.completing(given, skies.getFirst());
        boolean fluxes = task == Task.CLEAN;
        // A search needs no unit, unless it is asked for what only that can give.
        boolean needsUnit = fluxes
                || options.get(DetectionOptions.CHARACTERISE)
                || !parts.of(CalibrationOptions.BANDPASS).isEmpty();
        // A faulty bandpass must not hide the faults of the map.
        Passband nominal = Passband.of(List.of(), options);
        Passband passband = faults.attempt(() -> Passband.of(parts.of(CalibrationOptions.BANDPASS), options))
                .orElse(nominal);
        Optional<Band> band = faults.attempt(() -> new Band(
                skies,
                parts.of(InputOptions.NOISE),
                parts.of(InputOptions.MASK),
                passband,
                options,
                needsUnit,
                whole || (fluxes && new MethodChoice(options, new Grid(1), 1).isSparse())));
        // Without a map, the other parts are still checked, as for the largest one.
        Pixels grid = band.map(maps -> maps.first().grid()).orElse(new Grid(Grid.MAX_NSIDE));
        if (band.isPresent() && grid instanceof Grid sphere) {
            Harmonics.prepare(sphere);
        } else if (band.isPresent()) {
            PlaneFft.prepare();
        }
        Optional<PolarisedBand> polarised = band.isPresent() && fluxes && PolarisationOptions.isWanted(options)
                ? faults.attempt(() -> new PolarisedBand(band.get(), options))
                : Optional.empty();
        Optional<Listings> listings =
                faults.attempt(() -> Listings.read(fluxes ? parts.of(InputOptions.CATALOGUE) : List.of(), options));

        // A file that was refused may state the beam.
        boolean unknown = (listings.isEmpty() && options.isGiven(InputOptions.FWHM_COLUMN))
                || (band.isEmpty()
                        && parts.of(InputOptions.BEAM).isEmpty()
                        && !skies.isEmpty()
                        && Exposure.mentionsBeam(skies.getFirst()));
        Optional<BeamChoice> beam = unknown
                ? Optional.empty()
                : faults.attempt(() -> BeamChoice.of(
                                parts.of(InputOptions.BEAM),
                                skies.size(),
                                options,
                                grid,
                                () -> band.flatMap(Band::beam),
                                listings.map(Listings::typicalFwhm).orElse(OptionalDouble.empty()))
                        .filteredBy(band.isPresent() ? parts.of(InputOptions.TRANSFER) : List.of(), grid));
        boolean signed = band.filter(maps -> maps.first().isPolarised()).isPresent();
        Options resolved = signed || options.get(DetectionOptions.DETECT_SIGN) != DetectSign.POSITIVE
                ? options.with(SourceOptions.ALLOW_NEGATIVE, true)
                : options;
        if (signed && (!fluxes || request.files(InputOptions.CATALOGUE.name()).isEmpty())) {
            faults.add(new BadInputException(
                    InputOptions.CATALOGUE.name(),
                    "The map is of Q or U, where a source's sign and strength depend on its angle.",
                    "Detect them in the intensity, and send that list as 'catalogue'."));
        }
        Optional<MethodChoice> method = faults.attempt(() -> MethodChoice.of(
                fluxes ? resolved : Options.parse(Map.of()),
                grid,
                beam.map(known -> known.profile().fwhm()).orElse(1.0)));
        if (fluxes
                && options.get(SolverOptions.METHOD) == Method.GIVEN
                && parts.of(InputOptions.CATALOGUE).size() != 1) {
            faults.add(new BadInputException(
                    InputOptions.CATALOGUE.name(),
                    "The method given takes its fluxes from one catalogue.",
                    "Send one, such as the fluxes.csv of an earlier run."));
        }
        Optional<Catalogue> retained = catalogue(
                fluxes ? parts.of(DetectionOptions.RETAINED) : List.of(),
                Options.parse(Map.of(SolverOptions.METHOD.name(), Method.GIVEN.toString())),
                faults);
        // The fields that say how to read a catalogue are free for this one when there is no other.
        Optional<Catalogue> outside = catalogue(
                parts.of(DetectionOptions.COUNTERPARTS),
                parts.of(InputOptions.CATALOGUE).isEmpty() ? options : Options.parse(Map.of()),
                faults);
        faults.raise();
        Exposure map = band.orElseThrow().first();
        BeamResponse response = new BeamResponse(
                grid,
                beam.orElseThrow().profile(),
                isCalibrated(map)
                        ? map.perJansky()
                                * (map.requireUnit().perBeam()
                                        ? beam.orElseThrow().solidAngleSr()
                                        : 1)
                        : 1,
                beam.orElseThrow().elongation(),
                options.get(InputOptions.BEAM_HAS_PIXEL_WINDOW));
        return new Plan(
                task,
                resolved,
                parts,
                band.orElseThrow(),
                beam.orElseThrow(),
                response,
                method.orElseThrow(),
                listings.orElseThrow().merged(response.fwhm(), mergeRadiusArcmin(options, beam.orElseThrow())),
                polarised.map(maps -> PolarisedPlan.of(maps, beam.orElseThrow(), response, method.orElseThrow())),
                retained.map(Catalogue::sources).orElse(List.of()),
                outside.map(rows -> new Counterparts(rows, Math.hypot(response.fwhm(), PixelWindow.fwhm(grid)))));
    }

    private static Optional<Catalogue> catalogue(List<Input> files, Options options, Faults faults) throws IOException {
        return files.isEmpty() ? Optional.empty() : faults.attempt(() -> Catalogue.read(files.getFirst(), options));
    }

    private static boolean isCalibrated(Exposure map) {
        return new Faults().attempt(map::perJansky).isPresent();
    }

    /** False only for a search that was not told the map's unit or frequency. */
    boolean givesFluxes() {
        return isCalibrated(band.first());
    }

    /** The reported flux over the fitted one, for a source that has no spectral index of its own. */
    double colourCorrection() {
        return givesFluxes() ? calibration(List.of()).commonFactor() : 1;
    }

    /** The rows that have a position. The others take no part in a run until its tables are written. */
    public Optional<List<Source>> sources() {
        return rows.map(all -> all.stream().filter(Source::isPlaced).toList());
    }

    /** As if it had been given this list. */
    public Plan withRows(List<Source> list) {
        return new Plan(
                task,
                options,
                parts,
                band,
                beam,
                response,
                method,
                Optional.of(list),
                polarisation,
                retained,
                counterparts);
    }

    public Pixels grid() {
        return band.first().grid();
    }

    /** NaN when it is not known. */
    double frequencyGhz() {
        return band.first().frequencyGhz();
    }

    /** Only for a plan that gives fluxes. */
    public Calibration calibration(List<Source> rows) {
        return Calibration.of(band.first().passband(), band.first().requireUnit(), options, rows);
    }

    /** Whether nothing is left to a reader or a default that has changed from one release to another. */
    boolean isPlain() {
        return beam.origin().equals(InputOptions.FWHM_ARCMIN.name())
                && band.first().passband().convention() == FluxConvention.MONOCHROMATIC
                && parts.of(InputOptions.TRANSFER).isEmpty()
                && !band.first().isPolarised()
                && !parts.of(InputOptions.MASK).isEmpty()
                && band.first().file().input().warnings().isEmpty()
                && parts.all().stream().noneMatch(input -> input.notes().containsKey("equinox"));
    }

    public boolean isMerged() {
        return task == Task.CLEAN && parts.of(InputOptions.CATALOGUE).size() > 1;
    }

    static double mergeRadiusArcmin(Options options, BeamChoice beam) {
        return options.find(InputOptions.MERGE_RADIUS_ARCMIN).orElse(beam.fwhmArcmin() / 2);
    }
}
