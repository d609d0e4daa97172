package spsr.core.internal.estimation.local;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.sky.Background;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.estimation.sky.LocalVariance;
import spsr.core.internal.estimation.sky.MatchedFilter;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/** The background that a local fit's errors come from: its spectrum, its noise, and how rough it is around each source. */
final class LocalErrors {
    private final SkyMaps maps;
    private final GaussianSky sky;
    private final Radial covariance;
    private final double[] excess;

    /** Measures what the sources leave at these amplitudes. The radius is that of a lone source's disc. */
    LocalErrors(SkyMaps maps, StokesMaps stokes, double[] takenJy, double radius, Monitor monitor) {
        this.maps = maps;
        List<Direction> centres = stokes.beams().centres();
        Observation band = maps.field(0).band();
        Background background = new Background(maps);
        background.reload(values -> stokes.add(takenJy, -1 / maps.field(0).unit(), values));
        sky = background.measure();
        background.settle(monitor);
        List<DoubleUnaryOperator> totals = IntStream.range(0, maps.size())
                .mapToObj(sky.covariance()::total)
                .toList();
        DoubleUnaryOperator total =
                l -> (totals.getFirst().applyAsDouble(l) + totals.getLast().applyAsDouble(l)) / 2;
        double[] power = new double[maps.basis().lmax(0) + 1];
        Arrays.setAll(
                power,
                l -> maps.basis().bins().upTo(l) > sky.covariance().reach()
                        ? 0
                        : Math.max(0, total.applyAsDouble(l) - sky.covariance().white(0))
                                * Math.pow(maps.field(0).unit(), 2));
        covariance =
                new Radial(band.grid(), power, Group.WIDEST_IN_RADII * radius, radius / LocalFit.RADIUS_IN_SIGMA / 4);

        // A lone fit is the beam less its mean over the disc, for which a Gaussian stands. The filter acts on C⁻¹ of
        // the map.
        double[] beam = band.response().transfer(band.grid().lastMultipole() + 1);
        float[] scores = new MatchedFilter(background)
                .of(
                        0,
                        List.of(l ->
                                (beam[(int) l] - Math.exp(-Math.pow(l * radius / 2, 2) / 2)) * total.applyAsDouble(l)))
                .values();
        LocalVariance variance = new LocalVariance(band, scores, band.beamWidth());
        DirectionIndex index = new DirectionIndex(centres);
        excess = new double[centres.size()];
        Cancellation.forEach(
                monitor,
                excess.length,
                i -> excess[i] = variance.near(centres.get(i))
                        * LocalVariance.crowding(index, centres.get(i), variance.width()));
    }

    /** Of the sky in two pixels, by their distance. For Q and U it is the part that E and B share. */
    Radial covariance() {
        return covariance;
    }

    /** The local variance at a source over the one that the spectrum predicts. */
    double excess(int source) {
        return excess[source];
    }

    /** The variance of the noise under an image, as measured, over the stated one. */
    double noiseOverStated(Column image) {
        SkyMaps.Field field = maps.field(0);
        double stated = 0, measured = 0;
        for (int i = 0; i < image.pixels().length; i++) {
            int pixel = image.pixels()[i];
            if (field.isObserved(pixel)) {
                double square = (double) image.values()[i] * image.values()[i];
                double weight = maps.isPolarised()
                        ? 1 / sky.noise().matrix(0, pixel).inverse().mean()
                        : sky.noise().weights(0)[pixel];
                stated += square * Math.pow(field.unit() / field.band().sigma()[pixel], 2);
                measured += square * weight;
            }
        }
        return measured > 0 ? stated / measured : 1;
    }
}
