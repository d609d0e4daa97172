package spsr.common.store;

import java.io.IOException;

/** The object store did not answer, or answered with an error. Waiting may help. */
public final class StoreOutageException extends IOException {
    StoreOutageException(String message) {
        super(message);
    }
}
