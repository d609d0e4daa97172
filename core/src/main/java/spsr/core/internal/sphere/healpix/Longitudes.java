package spsr.core.internal.sphere.healpix;

/** Sines and cosines of longitudes in turns. They are good to 3·10⁻¹⁶, and several times quicker than Math's. */
final class Longitudes {
    private static final int STEPS = 1024;
    private static final double[] SINES = new double[STEPS];

    static {
        for (int i = 0; i <= STEPS / 4; i++) {
            double sine = Math.sin(2 * Math.PI * i / STEPS);
            SINES[STEPS / 2 + i] = SINES[(STEPS - i) % STEPS] = -sine;
            SINES[i] = SINES[STEPS / 2 - i] = sine;
        }
    }

    private Longitudes() {}

    static double sin(double turns) {
        return sin(turns, 0);
    }

    static double cos(double turns) {
        return sin(turns, STEPS / 4);
    }

    /** The nearest tabulated angle, turned by a short series. */
    private static double sin(double turns, int stepsAhead) {
        double nearest = Math.rint(turns * STEPS);
        double rest = (turns * STEPS - nearest) * (2 * Math.PI / STEPS);
        double square = rest * rest;
        int step = (int) nearest + stepsAhead;
        double sine = SINES[step & (STEPS - 1)];
        double cosine = SINES[(step + STEPS / 4) & (STEPS - 1)];
        return sine
                + (cosine * rest * (1 - square * (1.0 / 6 - square * (1.0 / 120)))
                        - sine * square * (0.5 - square * (1.0 / 24)));
    }
}
