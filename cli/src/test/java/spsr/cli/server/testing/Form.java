package spsr.cli.server.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A multipart body, as curl would send it. */
public final class Form {
    private static final String BOUNDARY = "------------------------5f0c1d7e9a3b2468";
    public static final String CONTENT_TYPE = "multipart/form-data; boundary=" + BOUNDARY;

    private record Part(String name, String attributes, byte[] content) {}

    private final List<Part> parts = new ArrayList<>();

    public Form field(String name, Object value) {
        parts.add(new Part(name, "", value.toString().getBytes(UTF_8)));
        return this;
    }

    public Form file(String name, Path file) {
        try {
            return file(name, file.getFileName().toString(), Files.readAllBytes(file));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Form file(String name, String fileName, byte[] content) {
        return part(name, "; filename=\"" + fileName + "\"", content);
    }

    /** A part whose Content-Disposition ends with these attributes. */
    public Form part(String name, String attributes, byte[] content) {
        parts.add(new Part(name, attributes, content));
        return this;
    }

    public Form without(String name) {
        parts.removeIf(part -> part.name().equals(name));
        return this;
    }

    public byte[] bytes() {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        for (Part part : parts) {
            body.writeBytes("--%s\r\nContent-Disposition: form-data; name=\"%s\"%s\r\n\r\n"
                    .formatted(BOUNDARY, part.name(), part.attributes())
                    .getBytes(UTF_8));
            body.writeBytes(part.content());
            body.writeBytes("\r\n".getBytes(UTF_8));
        }
        body.writeBytes(("--" + BOUNDARY + "--\r\n").getBytes(UTF_8));
        return body.toByteArray();
    }
}
