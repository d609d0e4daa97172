package spsr.common.store;

/** Another database has taken the object store, so this one may not change it. */
public final class ForeignStoreException extends StoreOutageException {
    public ForeignStoreException(String message) {
        super(message);
    }
}
