package spsr.core.internal.formats.tables;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import javax.xml.XMLConstants;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParserFactory;
import org.jspecify.annotations.Nullable;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.XMLReader;
import org.xml.sax.ext.DefaultHandler2;
import org.xml.sax.helpers.AttributesImpl;
import org.xml.sax.helpers.XMLFilterImpl;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Table.Column;
import uk.ac.starlink.table.ColumnInfo;
import uk.ac.starlink.table.DescribedValue;
import uk.ac.starlink.table.StarTable;
import uk.ac.starlink.votable.TableContentHandler;
import uk.ac.starlink.votable.TableHandler;
import uk.ac.starlink.votable.VOStarTable;

/**
 * One reading of a VOTable, decoded by STIL behind a parser that resolves no entity and follows no link. STIL gives the
 * rows of a binary stream on a thread of its own.
 */
final class VoTablePass extends XMLFilterImpl implements TableHandler {
    private static final int MAX_TOKEN_BYTES = 1 << 22;
    private static final int MAX_METADATA_ELEMENTS = 100_000;
    private static final int MAX_INFO = 2000;
    private static final String EMBED = "Save the table with its rows inside the file, and with no DOCTYPE.";

    private final Input input;
    private final Predicate<VoTable> wanted;
    private final @Nullable Consumer<Row> action;
    private final Map<String, List<String>> keywords = new HashMap<>();
    private final StringBuilder infoText = new StringBuilder();
    private Attributes info = new AttributesImpl();
    private @Nullable VoTable table;
    private volatile @Nullable RuntimeException failure;
    private volatile boolean found;
    private boolean finished;
    private int tables;
    private long rows;
    private long tokenBytes;
    private int metadata;
    private boolean inStream;
    private String serialisation = "";
    private BinaryCheck check;

    /** With no action, the pass ends as soon as the columns are known. */
    private VoTablePass(Input input, Predicate<VoTable> wanted, @Nullable Consumer<Row> action) {
        this.input = input;
        this.wanted = wanted;
        this.action = action;
        this.check = new BinaryCheck(input);
    }

    /** The first table that is wanted, or else the first. */
    static VoTable find(Input input, Predicate<VoTable> wanted) throws IOException {
        VoTablePass pass = new VoTablePass(input, wanted, null);
        pass.run(false);
        if (pass.table == null) {
            String error = String.join(" ", pass.keywords.getOrDefault("ERROR", List.of()));
            throw input.refuse(
                    "is a VOTable with no table of data" + (error.isEmpty() ? "." : ": " + Input.quote(error) + "."),
                    "Check the query that made it.");
        }
        return pass.table;
    }

    static void readRows(VoTable table, Consumer<Row> action) throws IOException {
        new VoTablePass(table.input(), other -> other.number() == table.number(), action).run(table.binary());
    }

    /** Strictly, text with no arraysize is one character. Binary rows follow that; written ones often do not. */
    private void run(boolean strict) throws IOException {
        TableContentHandler tableReader = new TableContentHandler(strict);
        tableReader.setTableHandler(this);
        tableReader.setReadHrefTables(false);
        setContentHandler(tableReader);
        try (InputStream in = new Metered(input.open())) {
            try {
                setParent(parser());
                parse(new InputSource(in));
            } catch (SAXException | IOException | RuntimeException e) {
                closeStream();
                if (finished && failure == null) {
                    input.warn("is damaged or cut off after the table that is read.");
                } else if (failure == null && (action != null || table == null)) {
                    String where = e instanceof SAXParseException at ? " in line " + at.getLineNumber() : "";
                    failure = e instanceof BadInputException refusal
                            ? refusal
                            : input.refuse(
                                    "is a damaged or truncated VOTable" + where + ": "
                                            + Input.quote(Objects.toString(e.getMessage(), "unreadable")) + ".",
                                    "Download or save it again.");
                }
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    /** STIL's thread waits for the rest of a stream until it is told of the stream's end. */
    private void closeStream() {
        try {
            if (inStream) {
                super.endElement("", "STREAM", "STREAM");
            }
        } catch (SAXException | RuntimeException expected) {
            // The stream is cut off, and the reason for that is already in hand.
        }
    }

    private XMLReader parser() throws SAXException {
        try {
            SAXParserFactory factory = SAXParserFactory.newDefaultInstance();
            factory.setFeature(XMLConstants.FEATURE_SECURE_PROCESSING, true);
            factory.setFeature("http://xml.org/sax/features/external-general-entities", false);
            factory.setFeature("http://xml.org/sax/features/external-parameter-entities", false);
            factory.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
            factory.setNamespaceAware(true);
            XMLReader reader = factory.newSAXParser().getXMLReader();
            reader.setProperty("http://xml.org/sax/properties/declaration-handler", new NoEntities());
            reader.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
            reader.setProperty("jdk.xml.totalEntitySizeLimit", 0);
            return reader;
        } catch (ParserConfigurationException e) {
            throw new IllegalStateException("The JDK's own parser has these features", e);
        }
    }

    @Override
    public InputSource resolveEntity(@Nullable String publicId, String systemId) {
        return new InputSource(new StringReader(""));
    }

    @Override
    public void fatalError(SAXParseException e) throws SAXException {
        throw e;
    }

    @Override
    public void startElement(String uri, String name, String qualified, Attributes attributes) throws SAXException {
        tokenBytes = 0;
        if (name.equals("INFO") || name.equals("PARAM") || name.equals("COOSYS")) {
            info = new AttributesImpl(attributes);
            infoText.setLength(0);
        }
        if (finished) {
            if (name.equals("DATA")) {
                warnOfOthers();
            }
            return;
        } else if (name.equals("STREAM") && attributes.getValue("href") != null) {
            throw input.refuse("links to its rows, and links are never followed.", EMBED);
        } else if (!name.equals("TD") && !name.equals("TR") && ++metadata > MAX_METADATA_ELEMENTS) {
            throw input.tooLarge("has too many elements beside its rows.", "Save the table alone.");
        }
        switch (name) {
            case "TABLE" -> check = new BinaryCheck(input);
            case "FIELD" -> check.field(attributes.getValue("datatype"), attributes.getValue("arraysize"));
            case "TABLEDATA", "BINARY", "BINARY2", "FITS" -> serialisation = name;
            case "STREAM" -> startStream(attributes);
            default -> {}
        }
        super.startElement(uri, name, qualified, attributes);
    }

    private void startStream(Attributes attributes) {
        if (!serialisation.startsWith("BINARY") || !"base64".equals(attributes.getValue("encoding"))) {
            throw input.refuse("holds its rows in a form that is not read.", "Save it as TABLEDATA or BINARY2.");
        }
        check.start(serialisation.equals("BINARY2"));
        inStream = true;
    }

    @Override
    public void characters(char[] text, int start, int length) throws SAXException {
        if (inStream) {
            tokenBytes = 0;
            check.accept(text, start, length);
        }
        infoText.append(text, start, Math.min(length, MAX_INFO - infoText.length()));
        if (!finished) {
            super.characters(text, start, length);
        }
    }

    @Override
    public void endElement(String uri, String name, String qualified) throws SAXException {
        if (inStream) {
            check.end();
        }
        inStream = false;
        switch (name) {
            case "COOSYS" -> keep("COOSYS", attribute("system") + " equinox " + attribute("equinox"));
            case "PARAM" -> keep(attribute("name"), attribute("value"));
            case "INFO" -> endInfo();
            default -> {}
        }
        if (!finished) {
            super.endElement(uri, name, qualified);
        }
        finished |= found && name.equals("TABLE");
    }

    private void endInfo() {
        keep(attribute("name"), attribute("value").isEmpty() ? infoText.toString() : attribute("value"));
        try {
            QueryStatus.check(input, attribute("name"), attribute("value"), infoText.toString());
        } catch (BadInputException e) {
            failure = e;
            throw e;
        }
    }

    private String attribute(String name) {
        return Objects.toString(info.getValue(name), "");
    }

    private void keep(String name, String value) {
        if (!finished) {
            keywords.computeIfAbsent(name.toUpperCase(Locale.ROOT), _ -> new ArrayList<>())
                    .add(value.strip());
        }
    }

    private void warnOfOthers() {
        input.warn("has several tables, and only number " + tables + " is read.");
    }

    @Override
    public void startTable(StarTable star) throws SAXException {
        DescribedValue description = star.getParameterByName("Description");
        VoTable next = new VoTable(
                input,
                ++tables,
                IntStream.range(0, star.getColumnCount())
                        .mapToObj(i -> column(i, star.getColumnInfo(i)))
                        .toList(),
                serialisation.startsWith("BINARY"),
                keywords,
                description == null ? "" : String.valueOf(description.getValue()));
        found = wanted.test(next);
        table = found || table == null ? next : table;
        if (found && tables > 1) {
            warnOfOthers();
        }
        if (found && (action == null || next.columns().isEmpty())) {
            throw new SAXException("The columns are known");
        }
    }

    private static Column column(int index, ColumnInfo info) {
        return new Column(
                Objects.toString(info.getName(), Integer.toString(index + 1)),
                Objects.toString(info.getUnitString(), ""),
                Objects.toString(info.getUCD(), ""),
                Objects.toString(info.getDescription(), ""),
                Objects.toString(info.getAuxDatumValue(VOStarTable.COOSYS_SYSTEM_INFO, String.class), "")
                        + " equinox "
                        + Objects.toString(info.getAuxDatumValue(VOStarTable.COOSYS_EQUINOX_INFO, String.class), ""));
    }

    @Override
    public void rowData(Object[] cells) throws SAXException {
        try {
            if (found && action != null) {
                action.accept(new Row(input, "row " + ++rows, i -> text(cells[i])));
            }
        } catch (RuntimeException e) {
            failure = e;
            throw new SAXException(e);
        }
    }

    private static String text(@Nullable Object cell) {
        return switch (cell) {
            case double[] values -> Arrays.toString(values);
            case float[] values -> Arrays.toString(values);
            case null, default -> Objects.toString(cell, "").strip();
        };
    }

    @Override
    public void endTable() {}

    private final class NoEntities extends DefaultHandler2 {
        @Override
        public void internalEntityDecl(String name, String value) {
            throw input.refuse("declares an XML entity, and entities are never resolved.", EMBED);
        }

        @Override
        public void externalEntityDecl(String name, @Nullable String publicId, String systemId) {
            internalEntityDecl(name, "");
        }
    }

    /** The parser holds a whole comment, attribute or cell in memory. */
    private final class Metered extends FilterInputStream {
        Metered(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            int read = super.read(buffer, offset, length);
            tokenBytes += read;
            if (tokenBytes > MAX_TOKEN_BYTES) {
                throw input.tooLarge("has megabytes of text in one XML element.", "Save the table alone.");
            }
            return read;
        }
    }
}
