package spsr.core.internal.outputs.pictures;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import spsr.core.Cutouts;

/** Results in a folder. It counts what is read, and fails on a range past a file's end. */
public final class Folder implements Cutouts.Results {
    private final Path path;
    private long bytesRead;

    public Folder(Path path) {
        this.path = path;
    }

    long bytesRead() {
        return bytesRead;
    }

    @Override
    public long size(String name) throws IOException {
        return Files.size(path.resolve(name));
    }

    @Override
    public InputStream open(String name, long offset, long length) throws IOException {
        byte[] bytes = new byte[Math.toIntExact(length)];
        try (RandomAccessFile file = new RandomAccessFile(path.resolve(name).toFile(), "r")) {
            file.seek(offset);
            file.readFully(bytes);
        }
        bytesRead += length;
        return new ByteArrayInputStream(bytes);
    }
}
