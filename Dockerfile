# docker build --target service -t jepa4j-service .
#
# The other targets are service-cuda, trainer and trainer-cuda. Each runs as user 10001, and writes only to /tmp and /data.

FROM maven:3.9.11-eclipse-temurin-17 AS source
WORKDIR /src
ENV MAVEN_OPTS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
COPY . .

FROM source AS build-cpu
RUN --mount=type=cache,target=/root/.m2,sharing=locked mvn -B -q -Dquick -DskipTests -pl trainer,service -am package

FROM source AS build-cuda
RUN --mount=type=cache,target=/root/.m2,sharing=locked mvn -B -q -Dquick -DskipTests -Pcuda -pl trainer,service -am package


FROM eclipse-temurin:17-jre-noble AS cpu
RUN useradd --no-log-init --uid 10001 --user-group --create-home --home-dir /data --shell /bin/sh --password '*' jepa4j
ENV LC_ALL=C.UTF-8 XDG_CACHE_HOME=/data/cache

# ONNX Runtime 1.28.0 needs CUDA 12 and cuDNN 9, and DJL's libtorch 2.7.1 is built with CUDA 12.8.
FROM nvidia/cuda:12.8.1-cudnn-runtime-ubuntu24.04 AS cuda
COPY --from=cpu /opt/java/openjdk /opt/java/openjdk
RUN useradd --no-log-init --uid 10001 --user-group --create-home --home-dir /data --shell /bin/sh --password '*' jepa4j
ENV LC_ALL=C.UTF-8 XDG_CACHE_HOME=/data/cache JAVA_HOME=/opt/java/openjdk PATH=/opt/java/openjdk/bin:$PATH


# Open MPI is for several ranks, and sshd for an MPIJob's workers. The host keys that its package makes are not used.
# Ubuntu's archive keeps only the newest version of a package, so a pin would soon break the build.
# hadolint global ignore=DL3008

FROM cuda AS trainer-cuda
RUN apt-get update && apt-get install -y --no-install-recommends openmpi-bin openssh-server \
    && rm -rf /var/lib/apt/lists/* /etc/ssh/ssh_host_*
COPY docker/ssh_config docker/sshd_config /etc/ssh/
COPY --chmod=755 docker/mpi-worker /app/
COPY --chmod=755 docker/trainer /app/jepa4j
COPY --from=build-cuda /src/trainer/target/lib /app/trainer/lib
COPY --from=build-cuda /src/trainer/target/jepa4j-trainer.jar /app/trainer/
COPY models /app/models
# DJL downloads libtorch for CUDA on first use. In /data, it is kept for the next run.
ENV DJL_CACHE_DIR=/data/cache/djl PYTORCH_FLAVOR=cu128
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["/app/jepa4j"]

FROM cpu AS trainer
RUN apt-get update && apt-get install -y --no-install-recommends openmpi-bin openssh-server \
    && rm -rf /var/lib/apt/lists/* /etc/ssh/ssh_host_*
COPY docker/ssh_config docker/sshd_config /etc/ssh/
COPY --chmod=755 docker/mpi-worker /app/
COPY --chmod=755 docker/trainer /app/jepa4j
COPY --from=build-cpu /src/trainer/target/lib /app/trainer/lib
COPY --from=build-cpu /src/trainer/target/jepa4j-trainer.jar /app/trainer/
COPY models /app/models
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["/app/jepa4j"]


FROM cuda AS service-cuda
COPY --chmod=755 docker/service /app/jepa4j
COPY --from=build-cuda /src/service/target/quarkus-app /app/service
COPY models /app/models
# Naming the device makes a missing GPU an error, where "auto" would quietly take the CPU.
ENV JEPA4J_HOST=0.0.0.0 JEPA4J_DATA_DIR=/data/store JEPA4J_DEVICE=cuda:0
USER 10001:10001
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["/app/jepa4j"]

FROM cpu AS service
COPY --chmod=755 docker/service /app/jepa4j
COPY --from=build-cpu /src/service/target/quarkus-app /app/service
COPY models /app/models
ENV JEPA4J_HOST=0.0.0.0 JEPA4J_DATA_DIR=/data/store
USER 10001:10001
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["/app/jepa4j"]
