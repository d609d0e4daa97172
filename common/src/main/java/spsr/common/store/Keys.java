package spsr.common.store;

import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The layout of the object store. Each attempt writes under a prefix of its own, so none can overwrite another's. */
public final class Keys {
    public static final String JOBS = "jobs/";
    public static final String INSTALLATIONS = "installation/";

    /** Which live database writes to the store. */
    public static final String OWNER = INSTALLATIONS + "owner.json";

    /** Stored jobs may have attempts with no id. */
    private static final Pattern OF_A_JOB = Pattern.compile(
            JOBS + "([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/(?:inputs|attempt-(\\d{1,9})(?:-[0-9a-f-]{36})?)/.+");

    private Keys() {}

    /** The object by which a database claims the store. */
    public static String mark(UUID installation) {
        return INSTALLATIONS + installation;
    }

    public static String job(UUID id) {
        return JOBS + id + "/";
    }

    public static String input(UUID id, String part, int index) {
        return job(id) + "inputs/" + index + "-" + part;
    }

    /** How an attempt's checkpoints begin, within its job's folder. */
    public static String checkpoints(int attempt, UUID attemptId) {
        return attempt(attempt, attemptId) + "checkpoint-";
    }

    /** How an attempt's results begin, within its job's folder. */
    public static String results(int attempt, UUID attemptId) {
        return attempt(attempt, attemptId) + "results/";
    }

    public static String attempt(int attempt, UUID attemptId) {
        return "attempt-" + attempt + "-" + attemptId + "/";
    }

    /** The job that a key belongs to; nothing for a key that the service would not have made. */
    public static Optional<UUID> jobOf(String key) {
        Matcher matcher = OF_A_JOB.matcher(key);
        return matcher.matches() ? Optional.of(UUID.fromString(matcher.group(1))) : Optional.empty();
    }

    /** The attempt that wrote a job's object; 0 for an input. */
    public static int attemptOf(String key) {
        Matcher matcher = OF_A_JOB.matcher(key);
        return matcher.matches() && matcher.group(2) != null ? Integer.parseInt(matcher.group(2)) : 0;
    }
}
