package spsr.core.internal.inputs.beams;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.maps.Exposure;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Preset;
import spsr.core.internal.model.beam.Ellipse;
import spsr.core.internal.model.beam.Elongation;
import spsr.core.internal.model.beam.PixelWindow;
import spsr.core.internal.model.beam.Profile;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The beam that a request gives, without the pixel window.
 *
 * @param polarised that of Q and U, which is the same object unless a file has another
 * @param fwhmArcmin of the beam as it was given
 * @param origin the part or the field that gave it
 * @param solidAngleSr of the beam as it was given
 * @param filter the one that its file holds along with it
 */
public record BeamChoice(
        Profile profile,
        Profile polarised,
        double fwhmArcmin,
        String origin,
        double solidAngleSr,
        Elongation elongation,
        MapFilter filter) {
    private static final double ARCMIN = Math.toRadians(1 / 60.0);

    private BeamChoice(Profile profile, Profile polarised, double fwhmArcmin, String origin, MapFilter filter) {
        this(profile, polarised, fwhmArcmin, origin, profile.solidAngleSr(), Elongation.NONE, filter);
    }

    private BeamChoice(Profile profile, double fwhmArcmin, String origin) {
        this(profile, profile, fwhmArcmin, origin, MapFilter.NONE);
    }

    /** The last resorts are the maps' headers, and then the typical FWHM, in radians, of the catalogue's own beams. */
    public static BeamChoice of(
            List<Input> files,
            int maps,
            Options options,
            Pixels grid,
            Supplier<Optional<Exposure.HeaderBeam>> header,
            OptionalDouble typical)
            throws IOException {
        Optional<Preset> preset = options.find(InputOptions.PRESET);
        if (preset.isPresent() && files.isEmpty() && !options.isGiven(InputOptions.FWHM_ARCMIN)) {
            // It holds no pixel window, whatever the field says of the catalogue's own widths.
            return new BeamChoice(preset.get().beam(), preset.get().fwhmArcmin(), InputOptions.PRESET.name());
        }
        Optional<Exposure.HeaderBeam> stated =
                files.isEmpty() && !options.isGiven(InputOptions.FWHM_ARCMIN) ? header.get() : Optional.empty();
        BeamChoice given = stated.isPresent()
                ? gaussian(stated.get().fwhmArcmin(), "header")
                : files.isEmpty() ? gaussian(options, typical) : read(files, maps, options, grid);
        Elongation shape = stated.map(Exposure.HeaderBeam::elongation).orElse(Elongation.NONE);
        Profile bare = given.profile, polarised = given.polarised;
        if (options.get(InputOptions.BEAM_HAS_PIXEL_WINDOW)
                && files.isEmpty()
                && (stated.isPresent() || grid instanceof Lattice)) {
            double root = Math.sqrt(shape.ratio());
            Ellipse own = new Ellipse(bare.fwhm() * root, bare.fwhm() / root, shape.pole()).withoutPixelWindow(grid);
            bare = polarised = Profile.gaussian(own.fwhm());
            shape = new Elongation(own.along() / own.across(), shape.angleRad(), shape.pole());
        } else if (options.get(InputOptions.BEAM_HAS_PIXEL_WINDOW)) {
            bare = withoutPixelWindow(bare, grid);
            polarised = given.hasPolarised() ? withoutPixelWindow(polarised, grid) : bare;
        }
        return new BeamChoice(bare, polarised, given.fwhmArcmin, given.origin, given.solidAngleSr, shape, given.filter);
    }

    public boolean hasPolarised() {
        return !polarised.equals(profile);
    }

    public boolean isPreset() {
        return origin.equals(InputOptions.PRESET.name());
    }

    private static BeamChoice gaussian(Options options, OptionalDouble typical) {
        return options.find(InputOptions.FWHM_ARCMIN)
                .map(arcmin -> gaussian(arcmin, InputOptions.FWHM_ARCMIN.name()))
                .or(() -> typical.isEmpty()
                        ? Optional.empty()
                        : Optional.of(gaussian(typical.getAsDouble() / ARCMIN, InputOptions.FWHM_COLUMN.name())))
                .orElseThrow(() -> new BadInputException(
                        InputOptions.BEAM.name(),
                        "No beam was given.",
                        "Set 'fwhmArcmin' for a Gaussian, send a 'beam' file, or set 'preset' for a WMAP or Planck"
                                + " band."));
    }

    private static BeamChoice gaussian(double arcmin, String origin) {
        return new BeamChoice(Profile.gaussian(arcmin * ARCMIN), arcmin, origin);
    }

    private static BeamChoice read(List<Input> files, int maps, Options options, Pixels grid) throws IOException {
        if (options.isGiven(InputOptions.FWHM_ARCMIN)) {
            throw new BadInputException(
                    InputOptions.BEAM.name(), "The beam is given twice.", "Give either 'beam' or 'fwhmArcmin'.");
        } else if (files.size() > 1 && files.size() != maps) {
            throw new BadInputException(
                    InputOptions.BEAM.name(),
                    "There are " + files.size() + " beams for " + maps + " maps.",
                    "Send one for each map, or one for all.");
        }
        List<BeamFile.Beams> beams = new ArrayList<>();
        for (Input file : files) {
            beams.add(BeamFile.read(file, options, grid));
        }
        Profile mean =
                Profile.mean(beams.stream().map(BeamFile.Beams::intensity).toList());
        Profile polarised = beams.stream().allMatch(both -> both.polarised().equals(both.intensity()))
                ? mean
                : Profile.mean(beams.stream().map(BeamFile.Beams::polarised).toList());
        return new BeamChoice(mean, polarised, mean.fwhm() / ARCMIN, InputOptions.BEAM.name(), filter(beams, grid));
    }

    /** That of the mean of the maps, to which each adds its own beam times its own filter. */
    private static MapFilter filter(List<BeamFile.Beams> beams, Pixels grid) {
        if (beams.size() == 1 || beams.stream().allMatch(beam -> beam.filter().equals(MapFilter.NONE))) {
            return beams.getFirst().filter();
        }
        double[] multipoles =
                IntStream.rangeClosed(0, grid.lmax()).asDoubleStream().toArray();
        double[] filtered = new double[multipoles.length], plain = new double[multipoles.length];
        for (BeamFile.Beams beam : beams) {
            double[] b = beam.intensity().transfer(grid.lmax());
            Arrays.setAll(filtered, l -> filtered[l] + b[l] * beam.filter().at(l, Double.NaN, Double.NaN));
            Arrays.setAll(plain, l -> plain[l] + b[l]);
        }
        Arrays.setAll(filtered, l -> plain[l] > 1e-3 ? filtered[l] / plain[l] : 1);
        return TransferFile.of(multipoles, filtered);
    }

    /** The same, with the filter of a {@code transfer} file if there is one. */
    public BeamChoice filteredBy(List<Input> transfer, Pixels grid) throws IOException {
        if (!transfer.isEmpty() && !filter.equals(MapFilter.NONE)) {
            throw new BadInputException(
                    InputOptions.TRANSFER.name(),
                    "The filter is given twice: the beam's b_l already holds one.",
                    "Leave 'transfer' out, or send the beam without the filter.");
        }
        return transfer.isEmpty()
                ? this
                : new BeamChoice(
                        profile,
                        polarised,
                        fwhmArcmin,
                        origin,
                        solidAngleSr,
                        elongation,
                        TransferFile.read(transfer.getFirst(), grid));
    }

    /** Every beam is averaged over the pixels later, so a window that it already holds is divided out. */
    private static Profile withoutPixelWindow(Profile beam, Pixels grid) {
        int lmax = Math.max(grid.lmax(), 3);
        double[] b = beam.transfer(lmax);
        double[] window = PixelWindow.of(grid, lmax);
        Arrays.setAll(b, l -> b[l] / window[l]);
        if (b[lmax] > 1.02) {
            throw new BadInputException(
                    InputOptions.BEAM_HAS_PIXEL_WINDOW.name(),
                    "The beam is narrower than the pixel window of " + grid.whole() + ", so it cannot hold it.",
                    "Leave 'beamHasPixelWindow' out.");
        }
        return b[lmax] > 0.98 ? Profile.gaussian(PixelWindow.fwhm(grid) / 10) : Profile.ofTransfer(b);
    }
}
