package spsr.api.access;

import jakarta.servlet.DispatcherType;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtTimestampValidator;
import org.springframework.security.oauth2.jwt.JwtTypeValidator;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.filter.CorsFilter;
import spsr.api.problem.Problem;

@Configuration(proxyBeanMethods = false)
class AccessConfiguration {
    /** What holds nobody's data, and what a browser must load before it can ask for a token. */
    private static final String[] OPEN = {
        "/",
        "/ui/**",
        "/webjars/**",
        "/favicon.ico",
        "/docs",
        "/docs/",
        "/docs.js",
        "/openapi.yaml",
        "/fields",
        "/actuator/health/**"
    };

    private static final Problem NOT_THE_OWNER = Problem.of(
            HttpStatus.FORBIDDEN,
            null,
            "Only the user who started this service may use it.",
            "Connect as that user, or start a service of your own. To share this one, start it with SPSR_AUTH_TOKENS.");

    /** The actuator's own port is for probes and Prometheus, and is not to be exposed. */
    @Bean
    @Order(1)
    SecurityFilterChain actuatorPort(HttpSecurity http, Environment settings) {
        return stateless(http)
                .securityMatcher(request -> {
                    String port = String.valueOf(request.getLocalPort());
                    return port.equals(settings.getProperty("local.management.port"))
                            && !port.equals(settings.getProperty("local.server.port"));
                })
                .authorizeHttpRequests(requests -> requests.anyRequest().permitAll())
                .build();
    }

    @Bean
    @Order(2)
    SecurityFilterChain mainPort(HttpSecurity http, Environment settings, ObjectProvider<JwtDecoder> decoder) {
        Access access = Access.of(settings);
        CorsConfiguration cors = cors(access);
        stateless(http)
                .addFilterBefore(new BrowserGuard(access), CorsFilter.class)
                .cors(configurer -> configurer.configurationSource(_ -> cors));
        if (!access.authenticates() && !access.isOwnerOnly()) {
            return http.authorizeHttpRequests(requests -> requests.anyRequest().permitAll())
                    .build();
        }
        http.authorizeHttpRequests(requests -> requests.dispatcherTypeMatchers(
                        DispatcherType.ERROR, DispatcherType.ASYNC, DispatcherType.FORWARD)
                .permitAll()
                .requestMatchers(OPEN)
                .permitAll());
        if (access.isOwnerOnly()) {
            return http.authorizeHttpRequests(requests -> requests.requestMatchers(new OwnerOnly())
                            .permitAll()
                            .anyRequest()
                            .denyAll())
                    .exceptionHandling(handling ->
                            handling.authenticationEntryPoint((_, response, _) -> NOT_THE_OWNER.send(response)))
                    .build();
        }
        BearerTokens bearerTokens = new BearerTokens(access.tokens(), decoder.getIfAvailable());
        return http.authorizeHttpRequests(requests -> requests.anyRequest().authenticated())
                .oauth2ResourceServer(server -> server.authenticationManagerResolver(_ -> bearerTokens)
                        .authenticationEntryPoint(
                                (_, response, failure) -> explain(failure).send(response)))
                .exceptionHandling(handling -> handling.authenticationEntryPoint(
                        (_, response, failure) -> explain(failure).send(response)))
                .build();
    }

    /** Takes the place of the framework's default, which refuses the access tokens of RFC 9068. */
    @Bean
    JwtTypeValidator tokenTypes() {
        JwtTypeValidator types = new JwtTypeValidator("JWT", "at+jwt", "application/at+jwt");
        types.setAllowEmpty(true);
        return types;
    }

    /** Takes the place of the framework's default, under which a token with no expiry is good for ever. */
    @Bean
    JwtTimestampValidator tokenTimes() {
        JwtTimestampValidator times = new JwtTimestampValidator();
        times.setAllowEmptyExpiryClaim(false);
        return times;
    }

    /** There are no cookies, so there is nothing for a forged request to ride on. */
    private static HttpSecurity stateless(HttpSecurity http) {
        return http.csrf(AbstractHttpConfigurer::disable)
                .logout(AbstractHttpConfigurer::disable)
                .sessionManagement(sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS));
    }

    private static CorsConfiguration cors(Access access) {
        CorsConfiguration cors = new CorsConfiguration();
        cors.setAllowedOrigins(access.origins());
        cors.setAllowedMethods(List.of("GET", "HEAD", "POST", "DELETE"));
        cors.addAllowedHeader("*");
        cors.setExposedHeaders(
                List.of("Location", "Retry-After", "ETag", "Content-Range", "Content-Disposition", "Accept-Ranges"));
        return cors;
    }

    private static Problem explain(AuthenticationException failure) {
        return failure instanceof BearerTokens.ProviderAwayException
                ? Problem.of(
                        HttpStatus.SERVICE_UNAVAILABLE,
                        null,
                        "The identity provider is unavailable, so the token cannot be checked.",
                        "Try again in a few seconds.")
                : Problem.of(
                        HttpStatus.UNAUTHORIZED,
                        HttpHeaders.AUTHORIZATION,
                        "The request has no valid token.",
                        "Send the header 'Authorization: Bearer TOKEN'.");
    }
}
