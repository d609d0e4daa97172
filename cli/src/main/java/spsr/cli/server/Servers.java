package spsr.cli.server;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.springframework.core.env.Environment;

/** The servers that a process stands on. */
interface Servers {
    /** The profile that picks the beans for these servers, if they need one. */
    default List<String> profiles() {
        return List.of();
    }

    /** Starts them or checks them, before the service's own start, and gives the settings that follow. */
    Map<String, Object> prepare(Environment settings) throws IOException;

    /** Called after the service has stopped, even if {@link #prepare} failed. */
    default void release() throws IOException {}

    /** Says more of why a start failed, if these servers know more. */
    default RuntimeException explain(RuntimeException failure) {
        return failure;
    }

    /** What to tell the user once the service is ready. */
    default List<String> remarks() {
        return List.of();
    }
}
