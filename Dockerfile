# Any image with Go, a shell and CA certificates will do. It runs on the building
# machine and cross-compiles, so no platform needs emulation.
ARG BUILDER=golang:1.26
FROM --platform=$BUILDPLATFORM $BUILDER AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH TARGETVARIANT VERSION
RUN if [ "$TARGETARCH" = arm ]; then variant=${TARGETVARIANT:-v6}; export GOARM=${variant#v}; fi; \
    CGO_ENABLED=0 GOOS=linux GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /image/usr/bin/ledagent ./cmd/ledagent
# The last stage has no shell to make these with. The embedded broker needs /tmp.
RUN mkdir -p /state/ledagent /image/tmp && chmod 1777 /image/tmp

FROM scratch
COPY --from=build /image/ /
COPY --from=build /src/licenses/ /usr/share/doc/ledagent/licenses/
COPY --from=build --chown=65532:65532 /state/ /var/lib/
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
USER 65532:65532
ENV LEDAGENT_STATE_DIR=/var/lib/ledagent LEDAGENT_HTTP_ADDR=127.0.0.1:8080
# The id is saved here at the first start, as a container's host name changes.
VOLUME /var/lib/ledagent
HEALTHCHECK --interval=30s --timeout=5s --start-period=15s CMD ["/usr/bin/ledagent", "health"]
ENTRYPOINT ["/usr/bin/ledagent"]
