package spsr.cli.terminal;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Shows runs as they go: a bar for each on a terminal, and plain lines anywhere else. Any thread may call it. */
public final class Board implements AutoCloseable {
    private static final long REDRAW_MILLIS = 150;
    private static final String NO_WRAP = "\033[?7l";
    private static final String WRAP = "\033[?7h";
    private static final String CLEAR_BELOW = "\r\033[J";

    private final PrintWriter out;
    private final boolean terminal;
    private final List<Row> rows = new ArrayList<>();
    private final ScheduledExecutorService ticker = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().factory());
    private final Set<String> said = new HashSet<>();
    private int drawnRows;

    /** Java cannot tell whether standard error is a terminal, so the launcher says. */
    public Board(PrintWriter standardError) {
        this(standardError, Boolean.getBoolean("spsr.terminal"));
    }

    Board(PrintWriter out, boolean terminal) {
        this.out = out;
        this.terminal = terminal;
        if (terminal) {
            var _ = ticker.scheduleWithFixedDelay(() -> redraw(""), 0, REDRAW_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    /** Adds a run, which is shown until its row is closed. A lone run needs no label. */
    public synchronized Row row(String label) {
        Row row = new Row(this, label);
        rows.add(row);
        return row;
    }

    /** Prints a line that stays, above the bars. */
    public synchronized void say(String line) {
        if (terminal) {
            redraw(line + "\n");
        } else {
            out.println(line);
            out.flush();
        }
    }

    /** One map of a batch has its results, or has failed. */
    public synchronized void ended(String map, @Nullable Throwable failure) {
        if (failure != null) {
            Events.failure(out, "", failure);
            say(map + " failed: " + Failures.withFlags(Failures.describe(failure)));
        }
        event("ended", "", Map.of("map", map));
    }

    synchronized void event(String kind, String band, Map<String, ?> content) {
        if (Events.WANTED) {
            Events.send(out, kind, band, content);
        }
    }

    synchronized void sayOnce(String line) {
        if (said.add(line)) {
            say(line);
        }
    }

    /** Prints a line only where there are no bars to show the same. */
    void log(String line) {
        if (!terminal) {
            say(line);
        }
    }

    synchronized void remove(Row row) {
        rows.remove(row);
        if (terminal) {
            redraw("");
        }
    }

    @Override
    public synchronized void close() {
        ticker.shutdown();
        List.copyOf(rows).forEach(this::remove);
    }

    /** Wrapping is off while the bars are drawn, so each takes one line at any width. */
    private synchronized void redraw(String above) {
        if (drawnRows == 0 && rows.isEmpty() && above.isEmpty()) {
            return;
        }
        StringBuilder screen = new StringBuilder(drawnRows > 0 ? "\033[" + drawnRows + "A" : "");
        screen.append(CLEAR_BELOW).append(above).append(NO_WRAP);
        rows.forEach(row -> screen.append(row.bar()).append('\n'));
        drawnRows = rows.size();
        out.print(screen.append(WRAP));
        out.flush();
    }
}
