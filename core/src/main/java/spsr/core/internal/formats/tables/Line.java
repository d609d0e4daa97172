package spsr.core.internal.formats.tables;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One line of a text table, numbered from 1. */
record Line(int number, String text) {
    /** A spreadsheet puts a comment that holds a comma in quotes; but a quoted cell before a number is a name, and #N/A a cell. */
    private static final Pattern COMMENT = Pattern.compile("\\s*+(?!\"?" + Row.FAILED
            + "\"?(?:[,;|\\s]|$))(#++|\"#++(?!(?:[^\"]|\"\")*+\"[,;\\s]++\"?[+-]?\\d)|[%!\\\\]|//|```)");

    private static final Pattern EMPTY = Pattern.compile("[\\s\\x00,;|\"]*+");
    private static final Pattern RULER = Pattern.compile("[\\s,;|:+]*+[-=_][-=_\\s,;|:+]*+");

    boolean isComment() {
        return COMMENT.matcher(text).lookingAt();
    }

    boolean isEmpty() {
        return EMPTY.matcher(text).matches();
    }

    boolean isRuler() {
        return RULER.matcher(uncommented()).matches();
    }

    /** Whether this is the line with which VizieR or HEASARC starts each table of a file. */
    boolean startsTable() {
        return text.startsWith("#Table\t") || text.startsWith("Results from heasarc_");
    }

    /** Such as "# unit: GHz" or "# name = f090", which names no columns, however many words it has. */
    boolean isKeyword() {
        return uncommented().matches("\\s*+[\\w.-]++\\s*+[:=].*");
    }

    boolean isContent() {
        return !isComment() && !isEmpty() && !isRuler();
    }

    /** The text with any comment mark turned to spaces, so that its columns stay in place. */
    String uncommented() {
        Matcher mark = COMMENT.matcher(text);
        return mark.lookingAt() ? " ".repeat(mark.end()) + text.substring(mark.end()) : text;
    }
}
