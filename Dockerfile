# UNTRIED: this image has never been built or run.
#
#   docker build --tag isigw .
#   docker run --rm isigw demo
#   docker run --network host --stop-timeout 20 -v /etc/isigw:/etc/isigw:ro -v isigw:/var/lib/isigw isigw
#
# The configuration needs "state: /var/lib/isigw", and user 65532 must be able to read it.
# An sctp:// link needs the host's network and the host's sctp module.
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH VERSION
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags="-s -X main.version=$VERSION" -o /isigw ./cmd/isigw \
	&& mkdir /empty

FROM scratch
COPY --from=build /isigw /usr/bin/isigw
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /empty /var/lib/isigw
COPY --from=build --chown=65532:65532 /empty /tmp
USER 65532:65532
VOLUME /var/lib/isigw
ENTRYPOINT ["/usr/bin/isigw"]
CMD ["run", "-c", "/etc/isigw/gateway.yaml"]
