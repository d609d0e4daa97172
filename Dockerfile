FROM maven:3.9-eclipse-temurin-25 AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/root/.m2 ./spsr --version

FROM eclipse-temurin:25-jdk
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin spsr && install -d -o spsr /data
COPY --from=build --chmod=0755 /src/spsr /opt/spsr/spsr
COPY --from=build /src/cli/target/lib /opt/spsr/lib
# The heap is set so that the store suits pods of under 32 GB, however large the building machine is.
ENV XDG_CACHE_HOME=/opt/spsr/cache
RUN JAVA_TOOL_OPTIONS=-Xmx2g /opt/spsr/spsr store-classes || echo "The image will start a little slower."
USER 10001
WORKDIR /data
ENV SERVER_ADDRESS=0.0.0.0
EXPOSE 8080 8081
ENTRYPOINT ["/opt/spsr/spsr"]
CMD ["--help"]
