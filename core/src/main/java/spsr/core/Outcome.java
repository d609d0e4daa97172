package spsr.core;

import java.util.List;

/**
 * What a finished run wrote.
 *
 * @param files the names of the results, within the output folder
 * @param iterations 0 for a method that does not iterate
 * @param stopReason why the solver stopped, as in {@code summary.json}
 * @param understood the request as it was finally understood, with all warnings of the run
 */
public record Outcome(List<String> files, int iterations, String stopReason, Inspection understood) {}
