package spsr.core.internal.estimation.algebra;

/** A vector of the linear problem: the sky's coefficients in each field, and the amplitudes of the templates. */
public record Unknowns(float[][] sky, double[] amplitudes) {
    public Unknowns zeros() {
        return new Unknowns(Fields.zerosLike(sky), new double[amplitudes.length]);
    }

    public Unknowns times(double factor) {
        Unknowns product = zeros();
        product.combine(0, factor, this);
        return product;
    }

    public double dot(Unknowns other) {
        return Fields.dot(sky, other.sky) + Matrices.dot(amplitudes, other.amplitudes);
    }

    /** Becomes kept · this + factor · other. */
    public void combine(double kept, double factor, Unknowns other) {
        Fields.combine(sky, kept, factor, other.sky);
        for (int i = 0; i < amplitudes.length; i++) {
            amplitudes[i] = kept * amplitudes[i] + factor * other.amplitudes[i];
        }
    }
}
