package spsr.core.internal.estimation.counts;

/** A share from 0 to 1, with its standard error. */
public record Share(double value, double error) {}
