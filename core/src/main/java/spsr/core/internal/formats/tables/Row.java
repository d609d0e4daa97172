package spsr.core.internal.formats.tables;

import java.util.function.IntFunction;
import java.util.regex.Pattern;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;

/**
 * One row of a table, valid during the call that it is passed to.
 *
 * @param place where the user finds it, such as "line 7"
 */
public record Row(Input input, String place, IntFunction<String> cells) {
    /** Stands for a cell that could not be cut from its line, which matters only if it is asked for. */
    static final String UNREADABLE = "\uffff";

    private static final Pattern NUMBER = Pattern.compile("[+-]?(\\d++[.,]?\\d*+|[.,]\\d++)([eEdD][+-]?\\d++)?");
    /** What a spreadsheet writes for a cell that it could not compute, in its commonest languages. */
    static final String FAILED =
            "(?i:#(?:N/[ABD]|NV|[¡¿]?(?:DIV/0|DEEL/0|VALUE|VALEUR|VALORE?|WERT|WAARDE|REF|RIF|BEZUG|VERW|NAME|NOM(?:E|BRE)?|NAAM|NUM|ZAHL|NULL?|SPILL|CALC|ERROR)[!?]))";

    private static final Pattern BLANK =
            Pattern.compile("(?i)|-+|nan|null|none|n/?a|\\.\\.\\.|~|no coord\\.|indef|" + FAILED);

    public String text(int column) {
        String text = cells.apply(column);
        if (text.equals(UNREADABLE)) {
            throw refuse(
                    "column " + (column + 1) + " is out of line with the header, or is misprinted there.",
                    "Correct the row or the header.");
        }
        return text;
    }

    /** For a cell that can be done without: empty where it is unreadable. */
    public String optionalText(int column) {
        return cells.apply(column).replace(UNREADABLE, "");
    }

    /** NaN for a blank cell. Any other text that is no number is refused. */
    public double number(int column) {
        double value = parse(text(column));
        if (Double.isNaN(value) && !isBlank(text(column))) {
            throw refuse(Input.quote(text(column)) + " is not a number.", "Correct the row, or remove it.");
        }
        return value;
    }

    public BadInputException refuse(String reason, String remedy) {
        return input.refuse("has a bad row in " + place + ": " + reason, remedy);
    }

    /** Reads a finite number, with a decimal point or comma; else gives NaN. */
    public static double parse(String text) {
        if (isDecimal(text)) {
            return Double.parseDouble(text);
        }
        String plain = plainSigns(text);
        if (!NUMBER.matcher(plain).matches()) {
            return Double.NaN;
        }
        double value =
                Double.parseDouble(plain.replace(',', '.').replace('d', 'e').replace('D', 'e'));
        return Double.isFinite(value) ? value : Double.NaN;
    }

    /** Nearly every cell is as plain as -12.5, and a pattern would take most of the time of reading it. */
    private static boolean isDecimal(String text) {
        int point = text.indexOf('.');
        int start = text.startsWith("-") ? 1 : 0;
        for (int i = start; i < text.length(); i++) {
            if (i != point && (text.charAt(i) < '0' || text.charAt(i) > '9')) {
                return false;
            }
        }
        return point > start && text.length() < 30;
    }

    public static boolean isFailed(String text) {
        return text.startsWith("#") && isBlank(text);
    }

    public static boolean isBlank(String text) {
        return (text.isEmpty() || !Character.isDigit(text.charAt(text.length() - 1)))
                && BLANK.matcher(text).matches();
    }

    /** Undoes a typeset minus, and the apostrophe that keeps a spreadsheet's cell as text. */
    public static String plainSigns(String text) {
        return (text.startsWith("'") ? text.substring(1) : text)
                .replace('−', '-')
                .replace('–', '-');
    }
}
