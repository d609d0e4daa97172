package spsr.common.store;

import java.io.IOException;

/** The object store did not answer, or answered with an error. Waiting may help. */
public sealed class StoreOutageException extends IOException permits StoreRefusalException, ForeignStoreException {
    StoreOutageException(String message) {
        super(message);
    }
}
