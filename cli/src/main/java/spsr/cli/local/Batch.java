package spsr.cli.local;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SequencedMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import spsr.cli.terminal.Board;
import spsr.cli.terminal.Row;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Request;
import spsr.core.Setup;

/** Puts maps through one set-up, a few at a time, so that files are read and written while a map is solved. Each fails alone. */
final class Batch {
    /** One is read, one solved and one written. */
    private static final int IN_WORK = 3;

    private final Setup setup;
    private final Map<String, String> options;
    private final Path out;
    private final Board board;
    private final Row row;

    /** In the order in which the maps were given. One that fails is taken out. */
    private final SequencedMap<String, Path> folders = new LinkedHashMap<>();

    private final List<Throwable> failures = new ArrayList<>();
    private int ended, doneBefore;

    /** A map's name, and the paths of its files. */
    record Entry(String name, String map, @Nullable String noise) {}

    Batch(Setup setup, Map<String, String> options, Path out, Board board, Row row) {
        this.setup = setup;
        this.options = options;
        this.out = out;
        this.board = board;
        this.row = row;
    }

    /** The count is 0 where it is not known. */
    void run(Iterator<Entry> entries, int count) throws InterruptedException {
        long room = (Runtime.getRuntime().maxMemory() - setup.memoryBytes()) / setup.mapBytes();
        Semaphore places = new Semaphore(Math.clamp(room, 1, IN_WORK));
        row.count(0, count);
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            while (entries.hasNext()) {
                Entry entry = entries.next();
                places.acquire();
                begin(entry.name);
                threads.execute(() -> {
                    try {
                        succeed(entry.name, setup.apply(request(entry), out.resolve(entry.name), Monitor.NONE), count);
                    } catch (IOException | RuntimeException | Error e) {
                        fail(entry.name, e, count);
                    } finally {
                        places.release();
                    }
                });
            }
        }
    }

    private Request request(Entry entry) {
        Map<String, List<InputFile>> files =
                new LinkedHashMap<>(Map.of("map", List.of(InputFile.of(Path.of(entry.map)))));
        if (entry.noise != null) {
            files.put("noise", List.of(InputFile.of(Path.of(entry.noise))));
        }
        return new Request(files, options, LocalRuns.LIMITS);
    }

    private synchronized void begin(String name) {
        folders.put(name, out.resolve(name));
    }

    private synchronized void succeed(String name, Outcome outcome, int count) {
        doneBefore += outcome.stopReason().equals(Setup.DONE_BEFORE) ? 1 : 0;
        outcome.understood().warnings().forEach(row::warning);
        board.ended(name, null);
        row.count(++ended, count);
    }

    private synchronized void fail(String name, Throwable failure, int count) {
        folders.remove(name);
        failures.add(failure);
        board.ended(name, failure);
        row.count(++ended, count);
    }

    /** Those of the maps that have their results. */
    SequencedMap<String, Path> folders() {
        return folders;
    }

    String report() {
        return String.format(Locale.ROOT, "Cleaned %d of %d maps in %.1f s", folders.size(), ended, row.seconds())
                + (doneBefore > 0 ? "; " + doneBefore + " had been done before" : "")
                + (folders.isEmpty() ? "" : "\nResults in " + out + ": a folder for each map, and fluxes.csv");
    }

    int status() {
        return failures.isEmpty()
                ? ExitCode.OK
                : failures.stream().allMatch(BadInputException.class::isInstance) ? ExitCode.USAGE : ExitCode.SOFTWARE;
    }
}
