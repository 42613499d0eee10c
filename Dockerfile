# The Supervisor passes BUILD_FROM from build.yaml. The default serves both architectures.
ARG BUILD_FROM=ghcr.io/home-assistant/base:3.24

# Go compiles for the target and the last stage runs nothing, so no emulator is needed.
FROM --platform=$BUILDPLATFORM docker.io/library/golang:1.26-alpine AS build
ARG TARGETARCH
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -buildvcs=false -ldflags "-s -w" -o /latchkey ./cmd/latchkey \
    && rm -rf /go/pkg /root/.cache
# Gathering NOTICES takes Node, so scripts/publish-image.sh brings them, and a build for one's own use goes without.
RUN mkdir /licenses && cp LICENSE /licenses && if [ -f NOTICES ]; then cp NOTICES /licenses; fi

# Without the platform, older buildah keeps that of the stage above.
FROM --platform=$TARGETPLATFORM $BUILD_FROM
# A copy over a network share loses the scripts' modes.
COPY --chmod=755 rootfs/ /
COPY --from=build /latchkey /usr/bin/latchkey
COPY --from=build /licenses /usr/share/licenses/latchkey
# The grace time, in milliseconds, lets requests finish and the audit log be written.
ENV LATCHKEY_DATA_DIR=/data S6_SERVICES_GRACETIME=20000
VOLUME /data
EXPOSE 8124
LABEL org.opencontainers.image.title="Latchkey" org.opencontainers.image.licenses="Apache-2.0"
