package spsr.common;

import java.time.Duration;

/** A setting that is missing or wrong. The message names it, and never holds a secret. */
public final class SettingException extends RuntimeException {
    public SettingException(String variable, String problem) {
        super(variable + " " + problem);
    }

    public static void requireAtLeast(String variable, Duration value, Duration least) {
        if (value.compareTo(least) < 0) {
            throw new SettingException(
                    variable, "must be at least " + least.toMillis() + "ms. Give its unit, as in 30s or 7d.");
        }
    }

    public static void requirePositive(String variable, long value) {
        if (value < 1) {
            throw new SettingException(variable, "must be at least 1.");
        }
    }
}
