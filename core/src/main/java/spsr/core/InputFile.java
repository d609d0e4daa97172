package spsr.core;

import java.nio.file.Path;

/**
 * One input. Its form is told from its content, never from its name.
 *
 * @param name what the user calls the file, for messages and the summary
 */
public record InputFile(Path path, String name) {
    public static InputFile of(Path path) {
        return new InputFile(path, String.valueOf(path.getFileName()));
    }
}
