package spsr.cli.server;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.springframework.core.env.Environment;

/** The servers that a process stands on. */
interface Servers {
    /** Starts them or checks them, before the service's own start, and gives the settings that follow. */
    Map<String, Object> prepare(Environment settings) throws IOException;

    /** Called after the service has stopped, even if {@link #prepare} failed. */
    default void release() throws IOException {}

    /** What to tell the user once the service is ready. */
    default List<String> remarks() {
        return List.of();
    }
}
