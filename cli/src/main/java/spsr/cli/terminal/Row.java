package spsr.cli.terminal;

import java.util.Locale;
import java.util.Map;
import spsr.core.Monitor;
import spsr.core.Progress;

/** One run on a {@link Board}. */
public final class Row implements Monitor, AutoCloseable {
    private static final int BAR_WIDTH = 14;
    private static final int PULSE_WIDTH = 3;
    private static final double SECONDS_BETWEEN_LINES = 2;

    private final Board board;
    private final String band;
    private final String label;
    private final long started = System.nanoTime();

    private volatile String text = "starting";
    private volatile int iteration;
    private volatile int plannedIterations;
    private String stage = "";
    private double loggedAt = Double.NEGATIVE_INFINITY;

    Row(Board board, String label) {
        this.board = board;
        this.band = label.strip();
        this.label = label.isEmpty() ? "" : label + "  ";
    }

    /** A solver with no tolerance runs a known number of iterations, so its bar can fill. Otherwise the bar pulses. */
    public void plan(Map<String, ?> parameters) {
        if (parameters.get("tolerance") instanceof Number tolerance
                && tolerance.doubleValue() == 0
                && parameters.get("maxIterations") instanceof Number iterations) {
            plannedIterations = iterations.intValue();
        }
    }

    @Override
    public void stage(String stage) {
        if (!stage.equals(this.stage)) {
            this.stage = stage;
            text = stage;
            board.event("stage", band, Map.of("text", stage));
            log();
        }
    }

    @Override
    public void warning(String warning) {
        board.event("warning", band, Map.of("text", warning));
        board.sayOnce(label + "warning: " + Failures.withFlags(warning));
    }

    @Override
    public void iteration(Progress progress, Snapshot state) {
        show(progress);
    }

    public void show(Progress progress) {
        if (progress.iteration() == iteration) {
            return;
        }
        iteration = progress.iteration();
        text = String.format(
                Locale.ROOT,
                "iteration %s, residual %.3f, flux change %.2g Jy",
                plannedIterations > 0 ? iteration + "/" + plannedIterations : iteration,
                progress.residualRatio(),
                progress.fluxChangeJy());
        board.event("iteration", band, Map.of("progress", progress, "planned", plannedIterations));
        logNowAndThen();
    }

    /** For a batch. The number of all its maps is 0 where it is not known. */
    public void count(int ended, int all) {
        iteration = ended;
        plannedIterations = all;
        text = ended + (all > 0 ? "/" + all : "") + " maps";
        logNowAndThen();
    }

    private void logNowAndThen() {
        if (seconds() - loggedAt >= SECONDS_BETWEEN_LINES) {
            loggedAt = seconds();
            log();
        }
    }

    public double seconds() {
        return (System.nanoTime() - started) / 1e9;
    }

    @Override
    public void close() {
        board.remove(this);
    }

    String bar() {
        int from = 0;
        int length = PULSE_WIDTH;
        if (plannedIterations > 0) {
            length = Math.min(BAR_WIDTH, BAR_WIDTH * iteration / plannedIterations);
        } else {
            int travel = BAR_WIDTH - PULSE_WIDTH;
            from = travel - Math.abs((int) (seconds() * 7) % (2 * travel) - travel);
        }
        String bar = " ".repeat(from) + "=".repeat(length) + " ".repeat(BAR_WIDTH - from - length);
        return String.format(Locale.ROOT, "%s[%s] %.0f s  %s", label, bar, seconds(), text);
    }

    private void log() {
        board.log(String.format(Locale.ROOT, "%s%5.1f s  %s", label, seconds(), text));
    }
}
