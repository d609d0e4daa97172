package spsr.common.store;

import java.net.URI;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.core.env.Environment;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;

/**
 * The bucket, and how to reach it.
 *
 * @param endpoint absent for Amazon's own service
 * @param sessionToken empty unless the keys are temporary
 * @param useRole takes credentials from the AWS SDK's default chain instead of the two keys
 * @param checksums {@code WHEN_REQUIRED} suits every store; some refuse the SDK's own default
 */
@ConfigurationProperties("spsr.s3")
public record S3Settings(
        @DefaultValue("") String bucket,
        @Nullable URI endpoint,
        @DefaultValue("us-east-1") String region,
        @DefaultValue("") String accessKey,
        @DefaultValue("") String secretKey,
        @DefaultValue("") String sessionToken,
        @DefaultValue("false") boolean useRole,
        @DefaultValue("false") boolean createBucket,
        @DefaultValue("WHEN_REQUIRED") RequestChecksumCalculation checksums) {
    /** Takes Amazon's variable for the token, unless it goes with another key than the one in use. */
    S3Settings orTokenOf(Environment variables) {
        String itsKey = variables.getProperty("AWS_ACCESS_KEY_ID", "");
        if (!sessionToken.isBlank() || !(itsKey.isEmpty() || itsKey.equals(accessKey))) {
            return this;
        }
        String token = variables.getProperty("AWS_SESSION_TOKEN", "");
        return new S3Settings(bucket, endpoint, region, accessKey, secretKey, token, useRole, createBucket, checksums);
    }

    @Override
    public String toString() {
        return "bucket " + bucket;
    }
}
