package spsr.cli.local;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import spsr.core.BadInputException;

/** The names of a batch's maps, which are those of their folders too. */
final class MapNames {
    private MapNames() {}

    /** Each file's name without its ending, and with as many of its folders before it as it takes to tell them all apart. */
    static List<String> of(List<Path> files) {
        List<Path> paths =
                files.stream().map(file -> file.toAbsolutePath().normalize()).toList();
        int deepest = paths.stream().mapToInt(Path::getNameCount).max().orElse(0);
        for (int depth = 1; depth <= deepest; depth++) {
            int parts = depth;
            List<String> names = paths.stream().map(path -> name(path, parts)).toList();
            // Some file systems ignore case.
            if (names.stream()
                            .map(name -> name.toLowerCase(Locale.ROOT))
                            .distinct()
                            .count()
                    == names.size()) {
                return names;
            }
        }
        throw new BadInputException(
                "MAP",
                "A map is given twice, or two differ only in their ending or their case.",
                "Give each once, with a name of its own.");
    }

    private static String name(Path path, int parts) {
        int count = path.getNameCount();
        String tail = count == 0
                ? "root"
                : path.subpath(Math.max(0, count - parts), count).toString();
        return tail.replace('/', '-').replaceFirst("(?i)(?<=[^.])\\.(fits?|fts)(\\.(gz|fz))?$", "");
    }
}
