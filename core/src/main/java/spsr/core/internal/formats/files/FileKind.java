package spsr.core.internal.formats.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.mozilla.universalchardet.UniversalDetector;

/** What a file is, told from its first bytes. */
public enum FileKind {
    FITS("a FITS file", ""),
    VOTABLE("a VOTable, such as a catalogue", ""),
    TEXT("a text file, such as a catalogue", ""),
    EMPTY("empty", "Check that the download or the copy was finished."),
    HTML("a saved web page (HTML), most likely an error or login page", "Download it again, by its direct link."),
    XML("an XML document, perhaps a server's error message", "Download it again, by its direct link."),
    LFS_POINTER("a Git LFS pointer", "Fetch the real file with 'git lfs pull'."),
    ZIP("a ZIP archive or a spreadsheet workbook", "Unpack it, or save the sheet as CSV."),
    PACKED("an archive, or compressed in another way than one gzip", "Unpack it first."),
    PICTURE("a picture or a PDF document", ""),
    BINARY(
            "a binary file of an unknown kind",
            "Check that the files are not swapped. If it is text, save it as UTF-8.");

    private static final Pattern WEB_PAGE = Pattern.compile("<(!doctype html|html|head|body|title|h1)\\b");

    private final String description;
    private final String remedy;

    FileKind(String description, String remedy) {
        this.description = description;
        this.remedy = remedy;
    }

    static FileKind of(byte[] head) {
        String bytes = new String(head, ISO_8859_1);
        if (bytes.isEmpty()) {
            return EMPTY;
        } else if (bytes.startsWith("SIMPLE  =")) {
            return FITS;
        } else if (bytes.startsWith("PK\003\004")) {
            return ZIP;
        } else if (startsWithAny(bytes, "BZh9", "\3757zXZ", "\037\213", "\037\235", "(\265/\375")
                || bytes.startsWith("ustar", 257)) {
            return PACKED;
        } else if (startsWithAny(bytes, "\211PNG", "\377\330\377", "GIF8", "%PDF-")) {
            return PICTURE;
        }
        Charset charset = Charset.forName(
                Objects.requireNonNullElse(UniversalDetector.detectCharsetFromBOM(head), "UTF-8"), UTF_8);
        String text =
                new String(head, charset).replace("\ufeff", "").stripLeading().toLowerCase(Locale.ROOT);
        if (text.startsWith("<")) {
            if (text.contains("votable")) {
                return VOTABLE;
            } else if (WEB_PAGE.matcher(text).find()) {
                return HTML;
            } else if (text.startsWith("<?xml")) {
                return XML;
            }
        }
        return text.startsWith("version https://git-lfs") ? LFS_POINTER : isBinary(text) ? BINARY : TEXT;
    }

    private static boolean isBinary(String text) {
        return text.indexOf(0) >= 0
                && (text.chars().anyMatch(c -> c > 0 && c < '\t')
                        || text.contains("\0".repeat(TextFile.MAX_NULS))
                        || text.lines().count() < 2
                        || text.chars().filter(c -> c == 0).count() > text.length() / 3);
    }

    String description() {
        return description;
    }

    String remedy(String expected) {
        return remedy.isEmpty() ? "Send " + expected + ", and check that the files are not swapped." : remedy;
    }

    private static boolean startsWithAny(String bytes, String... marks) {
        return Stream.of(marks).anyMatch(bytes::startsWith);
    }
}
