package spsr.common.store;

import java.io.IOException;

/** A write that was not begun, because the disk would not take it. */
final class DiskException extends IOException {
    private final DiskFault fault;

    DiskException(DiskFault fault) {
        super(fault.cause());
        this.fault = fault;
    }

    DiskFault fault() {
        return fault;
    }
}
