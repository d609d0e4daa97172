package spsr.common.store;

import java.net.URI;
import java.time.Duration;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.model.S3Exception;
import spsr.common.SettingException;

/** Turns the settings into a client whose bucket is usable or may be made, or says which setting is wrong. */
public final class S3Connector {
    private S3Connector() {}

    public static S3Client connect(S3Settings settings) {
        S3ClientBuilder builder = S3Client.builder()
                .region(Region.of(settings.region()))
                .defaultsMode(DefaultsMode.STANDARD)
                .credentialsProvider(credentials(settings))
                .requestChecksumCalculation(settings.checksums())
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .httpClientBuilder(Apache5HttpClient.builder()
                        .maxConnections(200)
                        .connectionTimeout(Duration.ofSeconds(3))
                        .socketTimeout(Duration.ofSeconds(20)));
        URI endpoint = settings.endpoint();
        if (endpoint != null) {
            if (endpoint.getHost() == null
                    || !String.valueOf(endpoint.getScheme()).matches("https?")) {
                throw new SettingException("SPSR_S3_ENDPOINT", "must be a URL, such as http://s3:8333.");
            }
            builder.endpointOverride(endpoint).forcePathStyle(true);
        }
        S3Client client = builder.build();
        try {
            requireBucket(client, settings);
            return client;
        } catch (SdkException e) {
            client.close();
            throw explain(e, settings.bucket());
        }
    }

    private static AwsCredentialsProvider credentials(S3Settings settings) {
        if (settings.useRole()) {
            return DefaultCredentialsProvider.builder().build();
        }
        return StaticCredentialsProvider.create(
                settings.sessionToken().isBlank()
                        ? AwsBasicCredentials.create(settings.accessKey(), settings.secretKey())
                        : AwsSessionCredentials.create(
                                settings.accessKey(),
                                settings.secretKey(),
                                settings.sessionToken().strip()));
    }

    private static void requireBucket(S3Client client, S3Settings settings) {
        try {
            client.headBucket(request -> request.bucket(settings.bucket()));
        } catch (S3Exception e) {
            if (e.statusCode() != 404 || !settings.createBucket()) {
                throw e;
            }
        }
    }

    static SettingException explain(SdkException failure, String bucket) {
        return switch (failure instanceof S3Exception answer ? answer.statusCode() : 0) {
            case 404 ->
                new SettingException(
                        "SPSR_S3_BUCKET",
                        "is wrong: there is no bucket '" + bucket + "'. Make it, or set SPSR_S3_CREATE_BUCKET=true.");
            case 401, 403 ->
                new SettingException(
                        "SPSR_S3_ACCESS_KEY",
                        "or SPSR_S3_SECRET_KEY is wrong: access to '" + bucket
                                + "' is denied. Temporary keys also need their AWS_SESSION_TOKEN.");
            case 301, 400 ->
                new SettingException(
                        "SPSR_S3_REGION",
                        "or SPSR_S3_BUCKET is wrong, or AWS_SESSION_TOKEN has expired: the store refused the request.");
            default ->
                new SettingException(
                        "SPSR_S3_ENDPOINT", "is wrong, or the store is down: " + S3Store.describe(failure) + ".");
        };
    }
}
