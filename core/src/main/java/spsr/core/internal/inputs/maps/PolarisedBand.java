package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.polarisation.Convention;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Matrix2;

/** The Q and U of a band's maps with their noise: opened and checked, but not yet read. */
public final class PolarisedBand {
    private final Band band;
    private final List<PolarisedExposure> maps = new ArrayList<>();
    private final List<CovarianceInput> noises = new ArrayList<>();

    /**
     * The mean of the maps, in COSMO's convention and the first one's unit. A missing pixel is NaN in both.
     *
     * @param noise right only up to a common factor unless {@link #isNoiseStated}
     */
    public record Pixels(double[] q, double[] u, PolarisedNoise noise) {}

    private record Missing(long polMissingPixels) implements Report {}

    public PolarisedBand(Band band, Options options) throws IOException {
        this.band = band;
        for (NoiseInput intensity : band.maps()) {
            maps.add(PolarisedExposure.open(intensity.map(), options));
            noises.add(CovarianceInput.of(intensity, maps.getLast(), options));
            if (noises.getLast().isStated() != isNoiseStated()) {
                throw intensity
                        .map()
                        .file()
                        .input()
                        .refuse(
                                "cannot be averaged with the first map, because only one of them states the noise of Q"
                                        + " and U.",
                                "State it for each, or for none.");
            }
        }
    }

    /** The first map's, which the results take. */
    public Convention convention() {
        return maps.getFirst().convention();
    }

    /** The names of the first map's columns. */
    public List<String> columns() {
        return List.of(maps.getFirst().q().name(), maps.getFirst().u().name());
    }

    public boolean isNoiseStated() {
        return noises.getFirst().isStated();
    }

    /** The heap that {@link #read} needs beside what it gives. */
    public long memoryBytes() {
        return noises.stream().mapToLong(CovarianceInput::memoryBytes).max().orElse(0)
                + (maps.size() > 1 ? 30L * band.first().grid().pixels() : 0);
    }

    /** The weights are equal, as they are for the intensity. */
    public Pixels read() throws IOException {
        Pixels mean = readOne(0);
        short[] added = new short[maps.size() > 1 ? mean.q.length : 0];
        for (int i = 1; i < maps.size(); i++) {
            Pixels next = readOne(i);
            Parallel.ranges(added.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    if (Double.isNaN(mean.q[p])) {
                        mean.q[p] = next.q[p];
                        mean.u[p] = next.u[p];
                        mean.noise.set(p, next.noise.covariance(p));
                    } else if (!Double.isNaN(next.q[p])) {
                        double share = 1.0 / (++added[p] + 1);
                        mean.q[p] += share * (next.q[p] - mean.q[p]);
                        mean.u[p] += share * (next.u[p] - mean.u[p]);
                        Matrix2 earlier = mean.noise.covariance(p).times((1 - share) * (1 - share));
                        mean.noise.set(p, earlier.plus(next.noise.covariance(p).times(share * share)));
                    }
                }
            });
        }
        return mean;
    }

    private Pixels readOne(int index) throws IOException {
        Exposure exposure = maps.get(index).intensity();
        double factor = band.toFirstUnit(exposure);
        double[][] qu = maps.get(index).read(factor);
        Pixels pixels = new Pixels(qu[0], qu[1], noises.get(index).read());
        float[] sigmaQ = pixels.noise.sigmaQ(), sigmaU = pixels.noise.sigmaU();
        Parallel.ranges(sigmaQ.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                sigmaQ[p] *= (float) factor;
                sigmaU[p] *= (float) factor;
                if (Double.isNaN(pixels.q[p] + pixels.u[p]) || !(sigmaQ[p] > 0 && sigmaU[p] > 0)) {
                    pixels.q[p] = Double.NaN;
                    pixels.u[p] = Double.NaN;
                    pixels.noise.set(p, Matrix2.IDENTITY);
                }
            }
        });
        Input input = exposure.file().input();
        long missing = Arrays.stream(pixels.q).filter(Double::isNaN).count();
        if (missing == sigmaQ.length) {
            throw input.refuse(
                    "has no observed pixel in Q and U: each is missing, or has no valid noise.",
                    "Check the map and its noise, or leave 'stokes' out.");
        }
        input.report(new Missing(missing));
        return pixels;
    }
}
