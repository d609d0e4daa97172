package spsr.api.access;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.oauth2.core.OAuth2Error;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtValidationException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.util.StringUtils;

/** Finds whose a bearer token is: one of the settings' own, or one that the OIDC provider signed. */
final class BearerTokens implements AuthenticationManager {
    /** The provider's keys could not be had, so nothing is known about the token. */
    static final class ProviderAwayException extends AuthenticationException {
        ProviderAwayException(Throwable cause) {
            super("The identity provider is unavailable", cause);
        }
    }

    private static final Logger LOG = LoggerFactory.getLogger(BearerTokens.class);

    private final ApiTokens tokens;
    private final @Nullable JwtDecoder decoder;

    BearerTokens(ApiTokens tokens, @Nullable JwtDecoder decoder) {
        this.tokens = tokens;
        this.decoder = decoder;
    }

    @Override
    public Authentication authenticate(Authentication bearer) {
        String token = String.valueOf(bearer.getCredentials());
        String user = tokens.userOf(token)
                .or(() -> subjectOf(token))
                .orElseThrow(() -> new InvalidBearerTokenException("The token is not valid"));
        return UsernamePasswordAuthenticationToken.authenticated(user, null, List.of());
    }

    /** No name in the settings holds a colon, so a subject can never pass for one of them. */
    private Optional<String> subjectOf(String token) {
        if (decoder == null || !token.contains(".")) {
            return Optional.empty();
        }
        try {
            return Optional.ofNullable(decoder.decode(token).getSubject())
                    .filter(StringUtils::hasText)
                    .map(subject -> "oidc:" + subject);
        } catch (JwtValidationException e) {
            // The provider signed it, so the reason holds no stranger's words, and may show a wrong setting.
            LOG.info(
                    "A token of the identity provider was refused: {}",
                    e.getErrors().stream().map(OAuth2Error::getDescription).toList());
            return Optional.empty();
        } catch (BadJwtException _) {
            LOG.info("A token was refused: it is no JWT that the identity provider's keys have signed");
            return Optional.empty();
        } catch (RuntimeException e) {
            LOG.warn(
                    "The identity provider is unavailable: {}",
                    NestedExceptionUtils.getMostSpecificCause(e).toString());
            throw new ProviderAwayException(e);
        }
    }
}
