package spsr.core.internal.model.beam;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.util.MathArrays;
import spsr.core.internal.sphere.healpix.Gaussian;

/**
 * A round beam, per steradian, tabulated against the chord from its centre. In the chord c, an area on the sphere is
 * 2π c dc exactly, as in the plane.
 */
public final class Profile {
    /** A Gaussian has 4e-6 of its flux beyond this many σ. */
    static final double CORE_SIGMAS = 5;

    private static final double STEPS_PER_SIGMA = 64;
    private static final double REACH_SIGMAS = 60;
    /** The share of the flux that may lie in wings which are cut off. */
    private static final double LOST_FLUX = 1e-3;

    /** More is given up of a sum of Gaussians, whose far wings are a rough fit and would fill most of a source's image. */
    private static final double LOST_FITTED_FLUX = 5e-3;

    private static final double NEGLIGIBLE = 1e-7;

    private final double step;
    private final double[] values;
    private final double fwhm;
    private final IntFunction<double[]> transfer;
    /** Empty unless the beam is a sum of Gaussians. */
    private List<Term> terms = List.of();

    /**
     * One term of a beam.
     *
     * @param fwhm in radians
     * @param share of the flux; it may be negative
     */
    public record Term(double fwhm, double share) {
        private double variance() {
            return Math.pow(fwhm * Gaussian.SIGMA_PER_FWHM, 2);
        }

        private double at(double chord) {
            return share * Math.exp(-chord * chord / (2 * variance())) / (2 * Math.PI * variance());
        }

        private double[] transfer(int lmax) {
            return MathArrays.scale(share, Gaussian.transfer(fwhm, lmax));
        }
    }

    /** A profile as plain numbers, which a stored set-up holds under these names. The transfer function is 0 beyond its end,
     * and empty where the terms give it: that of a beam of arcseconds has millions of multipoles. */
    public record Numbers(double step, double[] values, double fwhm, double[] transfer, List<Term> terms) {
        public Profile profile() {
            Profile profile = new Profile(
                    step,
                    values,
                    fwhm,
                    lmax -> transfer.length > 0
                            ? Arrays.copyOf(transfer, lmax + 1)
                            : sum(terms.stream().map(term -> term.transfer(lmax))));
            profile.terms = terms;
            return profile;
        }
    }

    /** With the transfer function as far as a beam or a source's size can matter on pixels that end at some multipole. */
    public Numbers numbers(int lastMultipole) {
        int lmax = (int) Math.min(4.0 * lastMultipole, 30 / fwhm) + 3;
        return new Numbers(step, values, fwhm, terms.isEmpty() ? transfer(lmax) : new double[0], terms);
    }

    private Profile(double step, double[] values, double fwhm, IntFunction<double[]> transfer) {
        this.step = step;
        this.values = values;
        this.fwhm = fwhm;
        this.transfer = transfer;
    }

    /** The FWHM is in radians. */
    public static Profile gaussian(double fwhm) {
        double sigma = fwhm * Gaussian.SIGMA_PER_FWHM;
        Term whole = new Term(fwhm, 1);
        double[] values = tabulate(sigma, CORE_SIGMAS * sigma, whole::at);
        Profile profile = new Profile(sigma / STEPS_PER_SIGMA, values, fwhm, lmax -> Gaussian.transfer(fwhm, lmax));
        profile.terms = List.of(whole);
        return profile;
    }

    /** The terms are in order of rising width. */
    public static Profile ofGaussians(List<Term> terms) {
        double sigma = terms.getFirst().fwhm * Gaussian.SIGMA_PER_FWHM;
        double[] values = tabulate(
                sigma,
                CORE_SIGMAS * Gaussian.SIGMA_PER_FWHM * terms.getLast().fwhm,
                chord -> terms.stream().mapToDouble(term -> term.at(chord)).sum());
        Profile profile = trimmed(
                sigma / STEPS_PER_SIGMA,
                values,
                LOST_FITTED_FLUX,
                lmax -> sum(terms.stream().map(term -> term.transfer(lmax))));
        profile.terms = terms;
        return profile;
    }

    /** The image of a Gaussian source with this FWHM, in radians. */
    Profile convolved(double size) {
        if (!terms.isEmpty()) {
            List<Term> wider = terms.stream()
                    .map(term -> new Term(Math.hypot(term.fwhm, size), term.share))
                    .toList();
            return wider.size() == 1 ? gaussian(wider.getFirst().fwhm) : ofGaussians(wider);
        }
        // The product has fallen to 10⁻⁸ by then, even for a beam whose core is half as wide as its FWHM says.
        int lmax = (int) (6 / (Gaussian.SIGMA_PER_FWHM * Math.hypot(fwhm / 2, size))) + 3;
        double[] beam = transfer(lmax);
        double[] source = Gaussian.transfer(size, lmax);
        Arrays.setAll(source, l -> source[l] * beam[l] / beam[0]);
        return ofTransfer(source);
    }

    /** From b_ℓ, whose last value is below 1. Where the table ends early, a Gaussian through that value goes on. */
    public static Profile ofTransfer(double[] given) {
        double[] b = extend(given);
        int fall = 1;
        while (fall < b.length - 1 && b[fall] > Math.exp(-0.5)) {
            fall++;
        }
        double sigma = 1.0 / fall;
        double step = sigma / STEPS_PER_SIGMA;
        double[] values = byChord(b, step, (int) (Math.min(REACH_SIGMAS * sigma, 2) / step) + 1);
        return trimmed(step, values, LOST_FLUX, lmax -> Arrays.copyOf(b, lmax + 1));
    }

    /** Σ (2ℓ + 1) c_ℓ P_ℓ(cos θ) / 4π, at so many chords that lie a step apart. */
    public static double[] byChord(double[] byEll, double step, int count) {
        double[] values = new double[count];
        Legendre rings = new Legendre(step, count);
        for (int l = 0; l < byEll.length; l++, rings.raise()) {
            double weight = (2 * l + 1) / (4 * Math.PI) * byEll[l];
            for (int i = 0; i < count; i++) {
                values[i] += weight * rings.now[i];
            }
        }
        return values;
    }

    /** From the response, of any height, at each angle up to a reach. Angles are in radians. */
    public static Profile ofResponse(DoubleUnaryOperator response, double roughFwhm, double reach) {
        double sigma = roughFwhm * Gaussian.SIGMA_PER_FWHM;
        double step = sigma / STEPS_PER_SIGMA;
        double[] values = tabulate(
                sigma,
                Math.min(2 * Math.sin(reach / 2), 10 * REACH_SIGMAS * sigma),
                chord -> response.applyAsDouble(Math.min(reach, angle(chord))));
        double total = enclosed(step, values)[values.length - 1];
        Arrays.setAll(values, i -> values[i] / total);
        return trimmed(step, values, LOST_FLUX, lmax -> {
            double[] b = new double[lmax + 1];
            Legendre rings = new Legendre(step, values.length);
            for (int l = 0; l <= lmax; l++, rings.raise()) {
                for (int i = 0; i < values.length; i++) {
                    b[l] += 2 * Math.PI * i * step * step * values[i] * rings.now[i];
                }
            }
            return b;
        });
    }

    /** The beam of the mean of several maps. */
    public static Profile mean(List<Profile> beams) {
        if (beams.size() == 1) {
            return beams.getFirst();
        }
        double reach = beams.stream().mapToDouble(Profile::reach).max().orElseThrow();
        double step =
                Math.max(beams.stream().mapToDouble(beam -> beam.step).min().orElseThrow(), reach / 1e6);
        double[] values = tabulate(
                step * STEPS_PER_SIGMA,
                reach,
                chord -> beams.stream().mapToDouble(beam -> beam.at(chord)).sum() / beams.size());
        IntFunction<double[]> total = lmax -> sum(beams.stream().map(beam -> beam.transfer(lmax)));
        return trimmed(step, values, LOST_FLUX, lmax -> MathArrays.scale(1.0 / beams.size(), total.apply(lmax)));
    }

    private static double[] sum(Stream<double[]> tables) {
        return tables.reduce(MathArrays::ebeAdd).orElseThrow();
    }

    /** In radians. */
    public double fwhm() {
        return fwhm;
    }

    /** The chord beyond which the beam is zero. */
    public double reach() {
        return step * (values.length - 1);
    }

    double at(double chord) {
        double place = chord / step;
        int below = (int) place;
        return below < values.length - 1 ? values[below] + (place - below) * (values[below + 1] - values[below]) : 0;
    }

    /** The flux over the peak. */
    public double solidAngleSr() {
        return 1 / values[0];
    }

    public double flux() {
        return enclosed(step, values)[values.length - 1];
    }

    public double[] transfer(int lmax) {
        return transfer.apply(lmax);
    }

    static double angle(double chord) {
        return 2 * Math.asin(Math.min(1, chord / 2));
    }

    /** The last multipole of a table after it is extended. */
    public static double extendedLength(double[] b) {
        int last = b.length - 1;
        return b[last] <= NEGLIGIBLE ? last : (last + 1) * Math.sqrt(Math.log(NEGLIGIBLE) / Math.log(b[last]));
    }

    private static double[] extend(double[] given) {
        int last = given.length - 1;
        double[] b = Arrays.copyOf(given, (int) extendedLength(given) + 1);
        for (int l = last + 1; l < b.length; l++) {
            b[l] = Math.pow(given[last], l * (l + 1.0) / (last * (last + 1.0)));
        }
        int length = b.length;
        while (length > 3 && Math.abs(b[length - 1]) < NEGLIGIBLE / 100) {
            length--;
        }
        return Arrays.copyOf(b, length);
    }

    private static double[] tabulate(double sigma, double reach, DoubleUnaryOperator ofChord) {
        double step = sigma / STEPS_PER_SIGMA;
        return IntStream.rangeClosed(0, (int) (Math.min(reach, 2) / step))
                .mapToDouble(i -> ofChord.applyAsDouble(i * step))
                .toArray();
    }

    private static double[] enclosed(double step, double[] values) {
        double[] flux = new double[values.length];
        for (int i = 1; i < values.length; i++) {
            flux[i] = flux[i - 1] + Math.PI * step * step * (i * values[i] + (i - 1) * values[i - 1]);
        }
        return flux;
    }

    private static Profile trimmed(double step, double[] values, double lostFlux, IntFunction<double[]> transfer) {
        int half = 1;
        while (half < values.length - 1 && values[half] > values[0] / 2) {
            half++;
        }
        double fwhm = 2 * angle(step * (half - (values[0] / 2 - values[half]) / (values[half - 1] - values[half])));
        double[] flux = enclosed(step, values);
        int last = values.length - 1;
        while (last * step > CORE_SIGMAS * Gaussian.SIGMA_PER_FWHM * fwhm
                && last > 1
                && Math.abs(flux[last] - flux[values.length - 1]) < lostFlux) {
            last--;
        }
        return new Profile(step, Arrays.copyOf(values, last + 1), fwhm, transfer);
    }

    /** P_ℓ(cos θ) at every tabulated chord, for one ℓ after another. */
    private static final class Legendre {
        private final double[] cosine;
        private double[] before;
        private double[] now;
        private int l;

        Legendre(double step, int length) {
            cosine = IntStream.range(0, length)
                    .mapToDouble(i -> Math.max(1 - i * step * i * step / 2, -1))
                    .toArray();
            before = new double[length];
            now = new double[length];
            Arrays.fill(now, 1);
        }

        void raise() {
            double up = (2 * l + 1.0) / (l + 1);
            double down = l / (l + 1.0);
            double[] next = before;
            for (int i = 0; i < next.length; i++) {
                next[i] = up * cosine[i] * now[i] - down * next[i];
            }
            before = now;
            now = next;
            l++;
        }
    }
}
