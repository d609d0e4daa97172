package spsr.core.internal.estimation.joint;

import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.internal.estimation.background.Background;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.estimation.checkpoint.Fingerprint;
import spsr.core.internal.estimation.detection.Search;
import spsr.core.internal.estimation.linear.Gls;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Estimator;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.estimate.Sighting;
import spsr.core.internal.model.estimate.Stokes;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * Minimises (y − Bf)ᵀC⁻¹(y − Bf) over a free flux for every source in every band, where C is the bands' covariance as it
 * is measured from the maps. A band with a narrow beam tells one with a wide beam what lies beneath a source. No spectrum
 * is assumed, and with one band this is {@link Gls}. All bands must be in one frame.
 *
 * @param shapes one for each band
 */
public record Joint(List<Shape> shapes, FluxBound bound) implements Estimator {
    /** A beam that passes this share of the power at ℓ = 2·nside leaves sky above it that the bands share. */
    private static final double SHARP_BEAM = 0.005;

    private static final double SHARP_LMAX_PER_NSIDE = 2.75;

    /** A band's grid, its beam's FWHM in radians, and the multipole up to which its sky is modelled. */
    public record Shape(Grid grid, double fwhm, int lmax) {
        Gls gls(FluxBound bound) {
            return new Gls(grid, Math.min(lmax, 2 * grid.nside()), bound);
        }
    }

    /** One estimate for each band, and what ties their errors together. */
    public record Solution(List<Estimate> estimates, Correlations correlations) {}

    /** The multipoles that a beam of this FWHM (radians) leaves on a grid. */
    public static int lmaxFor(Grid grid, double fwhm) {
        double variance = (fwhm * fwhm + 0.5 * grid.pixelAreaSr()) / (8 * Math.log(2));
        boolean sharp = Math.exp(-variance * Math.pow(2.0 * grid.nside(), 2)) > SHARP_BEAM;
        return sharp ? (int) (SHARP_LMAX_PER_NSIDE * grid.nside()) : Background.lmaxFor(grid, fwhm);
    }

    @Override
    public long memoryBytes(int sources) {
        Map<Grid, Integer> highest = new HashMap<>();
        long alms = 0;
        long bytes = 0;
        long largest = 0;
        for (Shape shape : shapes) {
            int lmax = shape.lmax;
            highest.merge(shape.grid, lmax, Math::max);
            alms += Alm.memoryBytes(lmax);
            bytes += (Float.BYTES + 1L) * shape.grid.pixels();
            largest = Math.max(largest, shape.grid.pixels());
        }
        for (Map.Entry<Grid, Integer> grid : highest.entrySet()) {
            bytes += (long) Float.BYTES * grid.getKey().pixels()
                    + Harmonics.fastMemoryBytes(grid.getKey(), grid.getValue());
        }
        long count = shapes.size();
        long measuring = 2 * Double.BYTES * largest + 5 * alms;
        long scatter = Float.BYTES * count * largest + 3 * alms + Scatter.memoryBytes(shapes);
        long perSource = (4 * Descent.MOST_MEAN_NEIGHBOURS + 220) * count * count + 700 * count + 400;
        long together = bytes + Math.max(SharedSky.ALMS * alms, Math.max(measuring, scatter)) + perSource * sources;
        return shapes.stream()
                .mapToLong(shape -> shape.gls(bound).memoryBytes(sources))
                .reduce(count > 1 ? together : 0, Math::max);
    }

    @Override
    public List<Estimate> estimate(List<Sighting> bands, Monitor monitor) throws IOException {
        return solve(bands, monitor).estimates();
    }

    public Solution solve(List<Sighting> bands, Monitor monitor) throws IOException {
        int rows = bands.stream()
                        .flatMapToInt(band -> Arrays.stream(band.rows()))
                        .max()
                        .orElse(-1)
                + 1;
        Correlations correlations = new Correlations(rows, bands.size());
        Estimate[] estimates = new Estimate[bands.size()];
        List<Overlap.Team> teams = teams(bands);
        if (teams.size() > 1) {
            monitor.warning("Not all bands share enough sky to measure how they are correlated, so they are fitted in "
                    + teams.size() + " separate groups. A band that is left by itself gets the fluxes of gls.");
        }
        // A run has one history and one checkpoint, which go to the first team that needs rounds.
        boolean watched = true;
        for (Overlap.Team team : teams) {
            BitSet doubtful = new BitSet();
            if (team.bands().length > 1
                    && Arrays.stream(team.bands()).anyMatch(b -> bands.get(b).rows().length > 0)) {
                doubtful =
                        report(finished(team, bands, watched, monitor), team.bands(), estimates, correlations, monitor);
                watched = false;
            }
            for (int band : team.bands()) {
                if (estimates[band] == null) {
                    estimates[band] = alone(band, bands.get(band), monitor);
                } else if (doubtful.get(band)) {
                    Estimate single = alone(band, bands.get(band), monitor);
                    if (isBetter(single, estimates[band])) {
                        estimates[band] = single;
                        correlations.forget(band);
                    }
                }
            }
        }
        return new Solution(List.of(estimates), correlations);
    }

    /** Looks for more sources than the known ones. It gives one sweep for each team of bands that share their sky. */
    public List<Sweep> search(List<Sighting> bands, double[] frequenciesGhz, Search search, Monitor monitor) {
        return teams(bands).stream()
                .filter(team -> team.bands().length > 1)
                .map(team -> fits(team, bands)
                        .get()
                        .sweep(
                                Arrays.stream(team.bands())
                                        .mapToDouble(band -> frequenciesGhz[band])
                                        .toArray(),
                                search,
                                monitor))
                .toList();
    }

    private static List<Overlap.Team> teams(List<Sighting> bands) {
        return Overlap.teams(bands.stream().map(Sighting::sky).toList());
    }

    private Supplier<Fit> fits(Overlap.Team team, List<Sighting> bands) {
        List<Sighting> members =
                Arrays.stream(team.bands()).mapToObj(bands::get).toList();
        List<BandMap> maps = BandMap.of(
                members.stream().map(Sighting::sky).toList(),
                Arrays.stream(team.bands()).map(band -> shapes.get(band).lmax).toArray());
        Roster roster = new Roster(members);
        return () -> new Fit(maps, roster, Objects.requireNonNull(team.window()), bound);
    }

    private Fit finished(Overlap.Team team, List<Sighting> bands, boolean watched, Monitor monitor) throws IOException {
        Supplier<Fit> blank = fits(team, bands);
        Checkpoints checkpoints = new Checkpoints(() -> {
            Fingerprint problem = new Fingerprint().with("joint's bound", bound == FluxBound.NONE ? 0 : 1);
            for (int band : team.bands()) {
                problem.with("lmax", shapes.get(band).lmax)
                        .with(bands.get(band).sky(), bands.get(band).beams());
            }
            return problem;
        });
        Fit fit = watched ? checkpoints.resume(monitor, blank).orElseGet(blank) : blank.get();
        if (!fit.history().isEmpty()) {
            monitor.resumed(fit.history());
        }
        while (!fit.isOver(monitor)) {
            Progress progress = fit.round(monitor);
            if (watched) {
                monitor.iteration(progress, checkpoints.snapshot(fit));
            }
        }
        return fit;
    }

    /** Fills in the team's estimates, and gives the bands whose noise is not as the fit assumes. */
    private static BitSet report(
            Fit fit, int[] team, Estimate[] estimates, Correlations correlations, Monitor monitor) {
        boolean settled = fit.isSettled(monitor);
        if (!settled) {
            monitor.warning("joint stopped before every flux had settled. That happens to sources that can hardly be"
                    + " told from their neighbours, or that lie at the edge of missing pixels.");
        }
        BitSet moving = fit.moving(monitor);
        double[][][] covariances = fit.covariances(monitor);
        Roster roster = fit.roster();
        IntStream.range(0, roster.size()).forEach(i -> correlations.set(roster.row(i), team, covariances[i]));
        BitSet doubtful = new BitSet();
        for (int b = 0; b < team.length; b++) {
            int[] sources = Arrays.copyOf(roster.sources(b), roster.measured(b).size());
            double[] fluxJy = Arrays.copyOf(roster.ofBand(fit.fluxJy(), b), sources.length);
            double[] errorJy = new double[sources.length];
            BitSet unsettled = new BitSet();
            for (int i = 0; i < sources.length; i++) {
                errorJy[i] = Math.sqrt(covariances[sources[i]][b][b]);
                unsettled.set(i, moving.get(sources[i]));
            }
            estimates[team[b]] = new Estimate(
                    Map.of(Stokes.I, new Amplitudes(fluxJy, errorJy, unsettled)),
                    fit.history(),
                    settled ? "converged" : "maxIterations",
                    details(team.length, Map.of("rounds", fit.history().size(), "backgroundSteps", fit.steps())),
                    null);
            doubtful.set(team[b], fit.sharesItsNoise(b, monitor));
        }
        return doubtful;
    }

    private Estimate alone(int band, Sighting sighting, Monitor monitor) {
        Estimate gls = shapes.get(band).gls(bound).estimate(sighting.sky(), sighting.beams(), monitor);
        return new Estimate(gls.amplitudes(), gls.history(), gls.stopReason(), details(1, gls.details()), null);
    }

    private static Map<String, Object> details(int bands, Map<String, Object> more) {
        Map<String, Object> details = new TreeMap<>(more);
        details.put("bandsFitted", bands);
        return details;
    }

    /** Both errors come from the scatter of the same sky, so they compare the two fits. */
    private static boolean isBetter(Estimate single, Estimate joint) {
        double[] ratios = IntStream.range(0, joint.errorJy().length)
                .mapToDouble(i -> single.errorJy()[i] / joint.errorJy()[i])
                .sorted()
                .toArray();
        return ratios.length > 0 && ratios[ratios.length / 2] < 1;
    }
}
