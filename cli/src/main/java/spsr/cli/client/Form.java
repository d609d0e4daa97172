package spsr.cli.client;

import java.io.FileNotFoundException;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import spsr.core.InputFile;

/** A multipart/form-data body (RFC 7578) whose files are streamed from the disk. */
public final class Form {
    private final String boundary = UUID.randomUUID().toString();
    private final List<BodyPublisher> pieces = new ArrayList<>();

    public Form text(String name, String value) {
        return part(name, "", BodyPublishers.ofString(value));
    }

    public Form file(String name, InputFile file) throws FileNotFoundException {
        String fileName = file.name().replaceAll("[\"\\\\\\p{Cntrl}]", "_");
        return part(
                name,
                "; filename=\"" + fileName + "\"\r\nContent-Type: application/octet-stream",
                BodyPublishers.ofFile(file.path()));
    }

    String contentType() {
        return "multipart/form-data; boundary=" + boundary;
    }

    BodyPublisher body() {
        return BodyPublishers.concat(
                BodyPublishers.concat(pieces.toArray(BodyPublisher[]::new)),
                BodyPublishers.ofString("--" + boundary + "--\r\n"));
    }

    private Form part(String name, String more, BodyPublisher content) {
        pieces.add(BodyPublishers.ofString(
                "--" + boundary + "\r\nContent-Disposition: form-data; name=\"" + name + '"' + more + "\r\n\r\n"));
        pieces.add(content);
        pieces.add(BodyPublishers.ofString("\r\n"));
        return this;
    }
}
