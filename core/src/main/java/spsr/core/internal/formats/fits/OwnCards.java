package spsr.core.internal.formats.fits;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The cards of a map's headers that stay true of a result, whose pixels, columns and unit may be stored otherwise. */
public record OwnCards(List<String> primary, List<String> extension) {
    public static final OwnCards NONE = new OwnCards(List.of(), List.of());
    /** Of one header. Whoever reads a result by ranges must know how far its headers can reach. */
    public static final int MOST = 1000;

    private static final Pattern KEYWORD = Pattern.compile("[A-Z0-9_-]*");
    private static final String OF_IMAGE =
            "SIMPLE|XTENSION|BITPIX|NAXIS\\d*|EXTEND|NEXTEND|[PG]COUNT|BSCALE|BZERO|BLANK|BUNIT|DATAM(IN|AX)|CHECKSUM|DATASUM";
    private static final String OF_HEALPIX = OF_IMAGE + "|TFIELDS|THEAP"
            + "|T(TYPE|FORM|UNIT|SCAL|ZERO|NULL|DISP|DIM|[DL]MIN|[DL]MAX|COMM|UCD)\\d+|C(TYPE|UNIT|RVAL|RPIX|DELT)1"
            + "|PIXTYPE|ORDERING|COORDSYS|SKYCOORD|NSIDE|INDXSCHM|OBJECT|GRAIN|OBS_NPIX|BAD_DATA|(FIRST|LAST)PIX|POLAR";

    public static OwnCards of(Hdu hdu) {
        Pattern dropped = Pattern.compile(hdu.isImage() && hdu.axes().size() > 1 ? OF_IMAGE : OF_HEALPIX);
        return new OwnCards(
                kept(hdu.primaryLines(), dropped),
                hdu.text("XTENSION").isEmpty() ? List.of() : kept(hdu.lines(), dropped));
    }

    /** With the cards that continue their long strings. */
    static List<String> without(List<String> cards, Predicate<String> keyword) {
        List<String> kept = new ArrayList<>();
        boolean dropped = false;
        for (String card : cards) {
            dropped = keyword(card).equals("CONTINUE") ? dropped : keyword.test(keyword(card));
            if (!dropped) {
                kept.add(card);
            }
        }
        return kept;
    }

    static String keyword(String card) {
        return card.substring(0, 8).stripTrailing();
    }

    /** Of too many, the comments go first. */
    private static List<String> kept(List<String> cards, Pattern dropped) {
        return without(
                        cards,
                        key -> dropped.matcher(key).matches()
                                || !KEYWORD.matcher(key).matches())
                .stream()
                .filter(card -> !card.isBlank())
                .map(card -> card.replace('\265', 'u').replaceAll("[^ -~]", " "))
                .sorted(Comparator.comparing(
                        card -> cards.size() > MOST && keyword(card).matches("|HISTORY|COMMENT")))
                .limit(MOST)
                .toList();
    }
}
