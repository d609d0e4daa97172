package spsr.api.access;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;
import spsr.common.SettingException;

/** Who may reach the service, as the settings have it. */
public final class Access {
    private static final String JWT = "spring.security.oauth2.resourceserver.jwt.";

    private final ApiTokens tokens;
    private final boolean oidc;
    private final boolean anonymous;
    private final boolean loopback;
    private final List<String> hosts;
    private final List<String> origins;

    private Access(Environment settings) {
        tokens = new ApiTokens(settings.getProperty("spsr.auth.tokens", ""));
        oidc = Stream.of("issuer-uri", "jwk-set-uri", "public-key-location")
                .anyMatch(name -> StringUtils.hasText(settings.getProperty(JWT + name)));
        anonymous = Binder.get(settings)
                .bind("spsr.auth.allow-anonymous", Boolean.class)
                .orElse(false);
        loopback = isLoopback(settings.getProperty("server.address", ""));
        hosts = list(settings, "spsr.allowed-hosts");
        origins = list(settings, "spsr.cors-origins").stream()
                .map(origin -> StringUtils.trimTrailingCharacter(origin, '/'))
                .toList();
    }

    /**
     * Reads the settings.
     *
     * @throws SettingException if they would open the service to a network unasked, or to another service's tokens
     */
    public static Access of(Environment settings) {
        Access access = new Access(settings);
        if (!access.loopback && !access.authenticates() && !access.anonymous) {
            throw new SettingException(
                    "SERVER_ADDRESS",
                    "(--address) reaches beyond loopback, and no authentication is set up. Set SPSR_AUTH_TOKENS or"
                            + " SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_ISSUER_URI; or set"
                            + " SPSR_AUTH_ALLOW_ANONYMOUS=true to let in everyone who can reach it.");
        }
        List<String> audiences = Binder.get(settings)
                .bind(JWT + "audiences", Bindable.listOf(String.class))
                .orElse(List.of());
        if (access.oidc && audiences.stream().noneMatch(StringUtils::hasText)) {
            throw new SettingException(
                    "SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_AUDIENCES",
                    "must be set to the name that the OIDC provider puts in this service's tokens, as 'aud'."
                            + " Otherwise a token that it gave for any other service would be accepted.");
        }
        return access;
    }

    /** Whether the settings let nobody in, which leaves the user who started the process. */
    public boolean isOwnerOnly() {
        return !authenticates() && !anonymous;
    }

    boolean authenticates() {
        return oidc || !tokens.isEmpty();
    }

    ApiTokens tokens() {
        return tokens;
    }

    /** Whether a request may name any host. On loopback it may not, or a page could point its own name there. */
    boolean takesAnyHost() {
        return !loopback && hosts.isEmpty();
    }

    List<String> hosts() {
        return hosts;
    }

    List<String> origins() {
        return origins;
    }

    private static List<String> list(Environment settings, String name) {
        return List.of(
                StringUtils.tokenizeToStringArray(settings.getProperty(name, "").toLowerCase(Locale.ROOT), ", "));
    }

    @SuppressWarnings("AddressSelection") // The server binds to this same first address.
    private static boolean isLoopback(String address) {
        try {
            return !address.isBlank() && InetAddress.getByName(address).isLoopbackAddress();
        } catch (UnknownHostException _) {
            throw new SettingException("SERVER_ADDRESS", "(--address) is wrong: '" + address + "' is not an address.");
        }
    }
}
