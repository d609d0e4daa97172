package spsr.core.internal.formats.files;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.UnsupportedCharsetException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.mozilla.universalchardet.UniversalDetector;

/** The lines of a text file, whatever its encoding and its line ends. */
public record TextFile(Input input, Charset charset) {
    private static final int MAX_LINE = 1 << 18;
    /** Some programs write an empty cell as NUL, or pad text with it. A longer run is a block that was never written. */
    static final int MAX_NULS = 128;

    private record Understood(String encoding) implements Report {}

    public static TextFile of(Input input) throws IOException {
        try (InputStream in = input.open()) {
            Charset charset =
                    Charset.forName(Objects.requireNonNullElse(UniversalDetector.detectCharset(in), "windows-1252"));
            input.report(new Understood(charset.name()));
            return new TextFile(input, charset);
        } catch (UnsupportedCharsetException e) {
            throw input.refuse("is text in an encoding that is not read.", "Save it as UTF-8.");
        }
    }

    /** Opens the file. Far more lines than a table of so many rows needs are refused. */
    public Lines lines(int maxRows) throws IOException {
        return new Lines(input, new InputStreamReader(input.open(), charset), 10L * maxRows + 100_000);
    }

    /** One pass over the lines. */
    public static final class Lines implements Closeable {
        private final Input input;
        private final Reader reader;
        private final long maxLines;
        private final char[] buffer = new char[1 << 14];
        private int at;
        private int end;
        private int number;
        private boolean afterReturn;

        private Lines(Input input, Reader reader, long maxLines) {
            this.input = input;
            this.reader = reader;
            this.maxLines = maxLines;
        }

        /** The number of the line that {@link #next} gave last, from 1. */
        public int number() {
            return number;
        }

        /** The next line without its end, or null after the last. */
        public @Nullable String next() throws IOException {
            StringBuilder line = new StringBuilder();
            int nuls = 0;
            while (at < end || fill()) {
                char c = buffer[at++];
                boolean pairedFeed = c == '\n' && afterReturn;
                afterReturn = c == '\r';
                if (c == '\r' || (c == '\n' && !pairedFeed)) {
                    return counted(line);
                }
                switch (c) {
                    case '\n', '\ufeff', '\u200b', '\032' -> {}
                    case '\u00a0', '\u2009', '\u202f' -> line.append(' ');
                    default -> line.append(c);
                }
                nuls = c == 0 ? nuls + 1 : 0;
                if (nuls == MAX_NULS) {
                    throw input.refuse(
                            "holds binary data in line " + (number + 1) + ".", "Send a text file, or copy it again.");
                } else if (line.length() > MAX_LINE) {
                    throw input.tooLarge(
                            "has more than " + Input.count(MAX_LINE) + " characters in line " + (number + 1) + ".",
                            "Send a table with one row in each line.");
                }
            }
            return line.isEmpty() ? null : counted(line);
        }

        private String counted(StringBuilder line) {
            if (++number > maxLines) {
                throw input.tooLarge("has more than " + Input.count(maxLines) + " lines.", "Send a shorter table.");
            }
            return line.toString();
        }

        private boolean fill() throws IOException {
            at = 0;
            end = reader.read(buffer);
            return end > 0;
        }

        @Override
        public void close() throws IOException {
            reader.close();
        }
    }
}
