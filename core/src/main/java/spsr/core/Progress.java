package spsr.core;

/**
 * One iteration of a solver.
 *
 * @param iteration counted from 1
 * @param residualRatio χ² per pixel; or for the sparse prior χ²/ε², which is 1 when the constraint is just met
 * @param l1Norm χ² of the map less the sources and the sky, at the iteration's start; or for the sparse prior the ℓ₁ norm, in the map's unit
 * @param fluxChangeJy the rms change of the fluxes in this iteration
 */
public record Progress(int iteration, double residualRatio, double l1Norm, double fluxChangeJy) {}
