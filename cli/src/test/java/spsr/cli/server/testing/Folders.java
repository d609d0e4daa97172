package spsr.cli.server.testing;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Looks into folders that a service is changing. */
public final class Folders {
    private Folders() {}

    /** The files under a prefix, by their paths from the root. */
    public static List<String> files(Path root, String prefix) {
        List<String> found = new ArrayList<>();
        collect(root.resolve(prefix).toFile(), prefix, found);
        return found.stream().sorted().toList();
    }

    private static void collect(File folder, String prefix, List<String> found) {
        for (File entry : requireNonNullElse(folder.listFiles(), new File[0])) {
            if (entry.isFile()) {
                found.add(prefix + entry.getName());
            } else {
                collect(entry, prefix + entry.getName() + "/", found);
            }
        }
    }
}
