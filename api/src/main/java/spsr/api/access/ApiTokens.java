package spsr.api.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.util.StringUtils;
import spsr.common.SettingException;
import spsr.common.store.StoredFile;

/** The tokens of {@code SPSR_AUTH_TOKENS}, which is written {@code alice:TOKEN,bob:TOKEN}. Only digests are kept. */
final class ApiTokens {
    private static final Pattern ENTRY = Pattern.compile("([\\w.@-]{1,100}):([\\w.~+/-]+=*)");

    private record Entry(String user, byte[] digest) {}

    private final List<Entry> entries = new ArrayList<>();

    ApiTokens(String setting) {
        for (String text : StringUtils.tokenizeToStringArray(setting, ", \t\r\n")) {
            Matcher entry = ENTRY.matcher(text);
            if (!entry.matches()) {
                throw wrong("is not USER:TOKEN. A token has letters, digits and -._~+/ only.");
            }
            if (userOf(entry.group(2)).isPresent()) {
                throw wrong("repeats the token of an earlier one.");
            }
            entries.add(new Entry(entry.group(1), digest(entry.group(2))));
        }
    }

    boolean isEmpty() {
        return entries.isEmpty();
    }

    Optional<String> userOf(String token) {
        byte[] digest = digest(token);
        return entries.stream()
                .filter(entry -> MessageDigest.isEqual(entry.digest(), digest))
                .map(Entry::user)
                .findAny();
    }

    private SettingException wrong(String problem) {
        return new SettingException("SPSR_AUTH_TOKENS", "is wrong: entry " + (entries.size() + 1) + " " + problem);
    }

    private static byte[] digest(String token) {
        return StoredFile.newDigest().digest(token.getBytes(UTF_8));
    }
}
