package spsr.core.internal.outputs.results;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;

/** A hidden folder in which results are written, so that they take their places whole, or not at all. */
public final class Staging implements Closeable {
    private static final String PART = "out";

    private final Path out;
    private final List<Path> inputs;
    private final Path folder;

    /** Makes the output folder if need be. No input will be replaced. */
    public Staging(Path out, List<Path> inputs) throws IOException {
        this.out = out;
        this.inputs = inputs;
        try {
            this.folder = Files.createTempDirectory(Files.createDirectories(out), ".spsr-");
        } catch (FileAlreadyExistsException | AccessDeniedException e) {
            throw refuse(out, "is not a folder that can be written to.");
        }
    }

    /** Refuses names whose results could not take their places. Call it before the work, to fail early. */
    public static void check(Path out, List<String> names, List<Path> inputs) throws IOException {
        Path existing = out.toAbsolutePath();
        while (existing != null && !Files.exists(existing)) {
            existing = existing.getParent();
        }
        if (existing != null && !(Files.isDirectory(existing) && Files.isWritable(existing))) {
            throw refuse(existing, "is not a folder that can be written to.");
        }
        for (String name : names) {
            Path target = out.resolve(name);
            Path within = target.resolveSibling("");
            if (name.contains("/")
                    && Files.exists(within)
                    && !(Files.isDirectory(within) && Files.isWritable(within))) {
                throw refuse(within, "is not a folder that can be written to.");
            }
            if (Files.isDirectory(target)) {
                throw refuse(target, "is a folder, where a result would be written.");
            }
            if (isInput(target, inputs)) {
                throw refuse(target, "is an input, and a result would overwrite it.");
            }
        }
    }

    static boolean isInput(Path file, List<Path> inputs) throws IOException {
        for (Path input : inputs) {
            if (Files.exists(file) && Files.exists(input) && Files.isSameFile(file, input)) {
                return true;
            }
        }
        return false;
    }

    public Path folder() {
        return folder;
    }

    /** Moves the results into place, in order. The last one is there only when all the others belong to it. */
    public void publish(List<String> names) throws IOException {
        check(out, names, inputs);
        if ((names.size() > 1 && names.getLast().equals(EarlierRun.SUMMARY))
                || (names.contains(EarlierRun.CATALOGUE) && EarlierRun.wasSearch(out))) {
            EarlierRun.remove(out, inputs);
        }
        if (names.size() > 1) {
            Files.deleteIfExists(out.resolve(names.getLast()));
        }
        for (String name : names) {
            Files.createDirectories(out.resolve(name).resolveSibling(""));
            Files.move(folder.resolve(name), out.resolve(name), StandardCopyOption.ATOMIC_MOVE);
        }
    }

    @Override
    public void close() throws IOException {
        try (Stream<Path> left = Files.walk(folder)) {
            for (Path file : left.toList().reversed()) {
                Files.delete(file);
            }
        }
    }

    private static BadInputException refuse(Path path, String reason) {
        return new BadInputException(PART, Input.quote(path.toString()) + " " + reason, "Choose another folder.");
    }
}
