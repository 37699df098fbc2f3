# docker build --target service -t jepa4j-service .
#
# The other targets are service-cuda, trainer and trainer-cuda. Each runs as user 10001, and writes only to /tmp and /data.

FROM maven:3.9.11-eclipse-temurin-17 AS source
WORKDIR /src
ENV MAVEN_OPTS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
COPY . .

FROM source AS build-cpu
RUN --mount=type=cache,target=/root/.m2,sharing=locked mvn -B -q -Dquick -DskipTests package

FROM source AS build-cuda
RUN --mount=type=cache,target=/root/.m2,sharing=locked mvn -B -q -Dquick -DskipTests -Pcuda package


FROM eclipse-temurin:17-jre-noble AS cpu
RUN install -d -o 10001 -g 10001 /data

# ONNX Runtime 1.28.0 and DJL's libtorch 2.7.1 are both built with CUDA 12.8 and cuDNN 9.
FROM nvidia/cuda:12.8.1-cudnn-runtime-ubuntu24.04 AS cuda
COPY --from=cpu /opt/java/openjdk /opt/java/openjdk
ENV JAVA_HOME=/opt/java/openjdk PATH=/opt/java/openjdk/bin:$PATH
RUN install -d -o 10001 -g 10001 /data


# Weights and activations are native memory, so the heap gets only part of the container's: see the two argument files.
# The shell is there to expand JAVA_OPTS, and exec hands its signals to the JVM.

FROM cuda AS trainer-cuda
COPY --from=build-cuda /src/trainer/target/lib /app/trainer/lib
COPY --from=build-cuda /src/trainer/target/jepa4j-trainer.jar /app/trainer/
COPY docker/trainer.args /app/
COPY models /app/models
# DJL downloads libtorch for CUDA on first use. In /data, it is kept for the next run.
ENV LC_ALL=C.UTF-8 XDG_CACHE_HOME=/data/cache DJL_CACHE_DIR=/data/cache/djl PYTORCH_FLAVOR=cu128
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["/bin/sh", "-c", "exec java @/app/trainer.args $JAVA_OPTS -jar /app/trainer/jepa4j-trainer.jar \"$@\"", "jepa4j"]

FROM cpu AS trainer
COPY --from=build-cpu /src/trainer/target/lib /app/trainer/lib
COPY --from=build-cpu /src/trainer/target/jepa4j-trainer.jar /app/trainer/
COPY docker/trainer.args /app/
COPY models /app/models
# A training step frees and allocates the same large blocks. Letting glibc keep them is a third faster.
ENV LC_ALL=C.UTF-8 XDG_CACHE_HOME=/data/cache \
    MALLOC_MMAP_THRESHOLD_=2000000000 MALLOC_TRIM_THRESHOLD_=2000000000 MALLOC_TOP_PAD_=67108864
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["/bin/sh", "-c", "exec java @/app/trainer.args $JAVA_OPTS -jar /app/trainer/jepa4j-trainer.jar \"$@\"", "jepa4j"]

FROM cuda AS service-cuda
COPY --from=build-cuda /src/service/target/quarkus-app /app/service
COPY docker/service.args /app/
COPY models /app/models
# Naming the device makes a missing GPU an error, where "auto" would quietly take the CPU.
ENV LC_ALL=C.UTF-8 XDG_CACHE_HOME=/data/cache MALLOC_ARENA_MAX=2 JEPA4J_HOST=0.0.0.0 JEPA4J_DATA_DIR=/data/store \
    JEPA4J_DEVICE=cuda:0
USER 10001:10001
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["/bin/sh", "-c", "exec java @/app/service.args $JAVA_OPTS -jar /app/service/quarkus-run.jar \"$@\"", "jepa4j"]

FROM cpu AS service
COPY --from=build-cpu /src/service/target/quarkus-app /app/service
COPY docker/service.args /app/
COPY models /app/models
ENV LC_ALL=C.UTF-8 XDG_CACHE_HOME=/data/cache MALLOC_ARENA_MAX=2 JEPA4J_HOST=0.0.0.0 JEPA4J_DATA_DIR=/data/store
USER 10001:10001
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["/bin/sh", "-c", "exec java @/app/service.args $JAVA_OPTS -jar /app/service/quarkus-run.jar \"$@\"", "jepa4j"]
