package spsr.api.submission;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.tomcat.util.http.fileupload.FileItemIterator;
import org.apache.tomcat.util.http.fileupload.FileItemStream;
import org.apache.tomcat.util.http.fileupload.FileUpload;
import org.apache.tomcat.util.http.fileupload.InvalidFileNameException;
import org.apache.tomcat.util.http.fileupload.servlet.ServletRequestContext;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.util.StringUtils;
import spsr.api.problem.Refusal;
import spsr.common.Sizes;
import spsr.common.requests.Submission;
import spsr.common.store.Scratch;
import spsr.common.store.StoredFile;
import spsr.core.BadInputException;
import spsr.core.Field;
import spsr.core.Request;

/** Streams one multipart request into a folder, and refuses it at once if it is too large. Other faults are only noted. */
final class FormReader {
    private static final int MOST_PARTS = 256;
    private static final int LONGEST_TEXT = 4096;
    private static final int LONGEST_NAME = 200;
    private static final int LONGEST_PART_HEADER = 8192;

    /** Room for the boundaries and the options, beside the files. */
    private static final long ENVELOPE_BYTES = 1 << 20;

    private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}\\u202A-\\u202E\\u2066-\\u2069]");

    private final Scratch.Folder folder;
    private final long limit;
    private final Map<String, String> options = new LinkedHashMap<>();
    private final List<Submission.Source> sources = new ArrayList<>();
    private final Map<String, BadInputException> faults = new LinkedHashMap<>();
    private long received;
    private boolean reserved;

    FormReader(Scratch.Folder folder, long limit) {
        this.folder = folder;
        this.limit = limit;
    }

    /** What can be refused before the body is asked for. */
    static void checkHeaders(HttpServletRequest request, long limit) {
        if (!StringUtils.startsWithIgnoreCase(request.getContentType(), MediaType.MULTIPART_FORM_DATA_VALUE)) {
            throw new Refusal(
                    HttpStatus.UNSUPPORTED_MEDIA_TYPE,
                    HttpHeaders.CONTENT_TYPE,
                    "The request is not multipart/form-data.",
                    "With curl, give each part with -F, as in -F map=@FILE.");
        }
        if (request.getContentLengthLong() - ENVELOPE_BYTES > limit) {
            throw tooLarge(HttpHeaders.CONTENT_LENGTH, limit);
        }
    }

    Submission read(HttpServletRequest request) throws IOException {
        // Without a Content-Length, room is reserved as the bytes arrive.
        reserved = request.getContentLengthLong() >= 0;
        folder.reserve(HttpHeaders.CONTENT_LENGTH, Math.max(0, request.getContentLengthLong()));
        FileUpload parser = new FileUpload();
        parser.setHeaderEncoding(UTF_8.name());
        parser.setPartHeaderSizeMax(LONGEST_PART_HEADER);
        FileItemIterator parts = fromClient(() -> parser.getItemIterator(new ServletRequestContext(request)));
        for (int count = 1; fromClient(parts::hasNext); count++) {
            if (count > MOST_PARTS) {
                throw new Refusal(
                        HttpStatus.CONTENT_TOO_LARGE, "The request has over " + MOST_PARTS + " parts.", "Send fewer.");
            }
            try {
                read(fromClient(parts::next));
            } catch (BadInputException fault) {
                if (fault.isTooLarge()) {
                    throw fault;
                }
                faults.putIfAbsent(fault.part(), fault);
            }
        }
        return new Submission(options, sources, List.copyOf(faults.values()));
    }

    private void read(FileItemStream item) throws IOException {
        String part = item.getFieldName();
        Field.Type type = Request.field(part).type();
        boolean wantsFile = type == Field.Type.FILE || type == Field.Type.FILES;
        InputStream content = fromClient(item::openStream);
        if (item.isFormField()) {
            readText(part, wantsFile, fromClient(() -> content.readNBytes(LONGEST_TEXT + 1)));
        } else if (wantsFile) {
            readFile(part, fileName(item), content);
        } else {
            throw new BadInputException(
                    part, "A file was sent where a value is expected.", "With curl, write -F " + part + "=VALUE.");
        }
    }

    private void readText(String part, boolean wantsFile, byte[] bytes) {
        String text =
                UNPRINTABLE.matcher(new String(bytes, UTF_8)).replaceAll(" ").strip();
        if (wantsFile) {
            if (Submission.Reference.isOne(text) && bytes.length <= LONGEST_TEXT) {
                sources.add(new Submission.Reference(part, text));
            } else if (!text.isEmpty()) {
                throw new BadInputException(
                        part,
                        "Text was sent where a file is expected.",
                        "With curl, write -F " + part + "=@FILE; or give job:ID to use a file of an earlier job.");
            }
        } else if (bytes.length > LONGEST_TEXT) {
            throw new BadInputException(part, "The value is over " + LONGEST_TEXT + " bytes long.", "Shorten it.");
        } else if (!text.isEmpty() && !options.computeIfAbsent(part, _ -> text).equals(text)) {
            throw new BadInputException(part, "The field was given twice, with different values.", "Give it once.");
        }
    }

    private void readFile(String part, String name, InputStream content) throws IOException {
        Path file = folder.path().resolve("upload-" + sources.size());
        MessageDigest digest = StoredFile.newDigest();
        long before = received;
        byte[] buffer = new byte[1 << 16];
        try (OutputStream out = new DigestOutputStream(Files.newOutputStream(file), digest)) {
            for (int count; (count = fromClient(() -> content.readNBytes(buffer, 0, buffer.length))) > 0; ) {
                received += count;
                if (received > limit) {
                    throw tooLarge(part, limit);
                }
                if (!reserved) {
                    folder.reserve(part, count);
                }
                out.write(buffer, 0, count);
            }
        }
        // A browser sends a file input that was left alone as a part with no name and no content.
        if (!name.isEmpty() || received > before) {
            String sha256 = HexFormat.of().formatHex(digest.digest());
            sources.add(new Submission.Upload(part, name.isEmpty() ? part : name, file, received - before, sha256));
        }
    }

    /** The name without its folders, as one short line. It is only ever shown, and is never part of a path. */
    private static String fileName(FileItemStream item) {
        String sent;
        try {
            sent = requireNonNullElse(item.getName(), "");
        } catch (InvalidFileNameException e) {
            sent = e.getName();
        }
        String name = sent.substring(Math.max(sent.lastIndexOf('/'), sent.lastIndexOf('\\')) + 1);
        return UNPRINTABLE
                .matcher(name)
                .replaceAll(" ")
                .strip()
                .codePoints()
                .limit(LONGEST_NAME)
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    }

    private static BadInputException tooLarge(String part, long limit) {
        return BadInputException.tooLarge(
                part,
                "The upload is larger than the limit of " + Sizes.inWords(limit) + ".",
                "Send only the columns that are needed, or have SPSR_MAX_UPLOAD_SIZE raised.");
    }

    @FunctionalInterface
    private interface Read<T> {
        T get() throws IOException;
    }

    /** A failure to read is the client's, and a failure to write is the service's. */
    private static <T> T fromClient(Read<T> read) {
        try {
            return read.get();
        } catch (IOException | IllegalArgumentException | IllegalStateException _) {
            throw new Refusal(
                    HttpStatus.BAD_REQUEST,
                    "The upload broke off, or is not well-formed multipart/form-data.",
                    "Send it again, and let the client write the Content-Type with its boundary.");
        }
    }
}
