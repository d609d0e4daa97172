package spsr.core.internal.pipeline.survey;

import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;

/** The spectra that sources commonly have. */
public enum SourceKind {
    /** Synchrotron or free-free emission, from steep to inverted. */
    RADIO(-2, 1),
    /** A grey body of 20 K with an emissivity index of 1.5, or one that is colder or steeper. */
    DUSTY(-1, 1),
    /** The thermal Sunyaev-Zeldovich effect, which is negative below 217 GHz. */
    CLUSTER(0, 0);

    // kT/h of the dust, and of the CMB.
    private static final double DUST_GHZ = 416.7, CMB_GHZ = 56.79;

    /** The share of a flux by which a real source may miss its law: it varies, and its spectrum is curved. */
    private static final double TOLERANCE = 0.2;

    /** In χ²: 3σ, by which one kind must beat the others. */
    private static final double CLEAR = 9;

    private static final double TILT_STEP = 0.1;

    /** The powers of the frequency by which its spectra differ from the typical one. */
    private final double leastTilt, mostTilt;

    SourceKind(double leastTilt, double mostTilt) {
        this.leastTilt = leastTilt;
        this.mostTilt = mostTilt;
    }

    /** The typical spectrum, in any unit. */
    public double flux(double frequencyGhz) {
        double x = frequencyGhz / CMB_GHZ;
        return switch (this) {
            case RADIO -> 1;
            case DUSTY -> Math.pow(frequencyGhz / 100, 4.5) / Math.expm1(frequencyGhz / DUST_GHZ);
            case CLUSTER -> Math.pow(x * x / Math.sinh(x / 2), 2) * (x / Math.tanh(x / 2) - 4);
        };
    }

    /** The one that fits some fluxes clearly best. Absent if none does, or if that too fits badly. */
    static Optional<SourceKind> of(List<SpectralIndex.Flux> fluxes, SpectralIndex.Correlation correlation) {
        Map<SourceKind, Double> misfits = new EnumMap<>(SourceKind.class);
        Arrays.stream(values()).forEach(kind -> misfits.put(kind, kind.misfit(fluxes, correlation)));
        SourceKind best = Collections.min(misfits.entrySet(), Map.Entry.comparingByValue())
                .getKey();
        double least = Collections.min(misfits.values());
        boolean alone = misfits.values().stream()
                        .filter(misfit -> misfit < least + CLEAR)
                        .count()
                == 1;
        long frequencies = fluxes.stream()
                .filter(SpectralIndex.Flux::isKnown)
                .mapToDouble(SpectralIndex.Flux::frequencyGhz)
                .distinct()
                .count();
        return Optional.of(best).filter(_ -> alone && frequencies > 1 && least < CLEAR + 2 * fluxes.size());
    }

    /** The least χ² at any tilt and any amplitude above 0. A flux that was held at 0 says nothing against a negative one. */
    private double misfit(List<SpectralIndex.Flux> all, SpectralIndex.Correlation correlation) {
        int[] bands = IntStream.range(0, all.size())
                .filter(i -> all.get(i).isKnown()
                        && (all.get(i).fluxJy() != 0 || flux(all.get(i).frequencyGhz()) > 0))
                .toArray();
        List<SpectralIndex.Flux> fluxes =
                Arrays.stream(bands).mapToObj(all::get).toList();
        double[] jy = fluxes.stream().mapToDouble(SpectralIndex.Flux::fluxJy).toArray();
        double[][] weights = Matrices.inverse(Matrices.of(
                bands.length,
                (a, b) -> fluxes.get(a).errorJy()
                                * fluxes.get(b).errorJy()
                                * (a == b ? 1 : correlation.between(bands[a], bands[b]))
                        + (a == b ? Math.pow(TOLERANCE * jy[a], 2) : 0)));
        double[] weighted = Matrices.times(weights, jy);
        double explained = 0;
        for (int step = 0; leastTilt + step * TILT_STEP <= mostTilt; step++) {
            double tilt = leastTilt + step * TILT_STEP;
            double[] shape = fluxes.stream()
                    .mapToDouble(one -> flux(one.frequencyGhz()) * Math.pow(one.frequencyGhz(), tilt))
                    .toArray();
            double along = Matrices.dot(shape, weighted);
            explained = along > 0 ? Math.max(explained, along * along / Matrices.form(weights, shape)) : explained;
        }
        return Matrices.dot(jy, weighted) - explained;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
