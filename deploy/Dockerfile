# From the repository's root: docker build -f deploy/Dockerfile -t trifase .
FROM --platform=$BUILDPLATFORM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ARG TARGETARCH
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/root/.nuget/packages \
    dotnet publish src/Trifase.Cli --arch "$TARGETARCH" --no-self-contained --output /program && mkdir /data

# Neither Alpine nor a chiselled image: the solver needs glibc, and the pages' languages need ICU.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /program /opt/trifase
COPY --from=build --chown=$APP_UID:$APP_UID /data /var/lib/trifase
ENV PATH=/opt/trifase:$PATH TRIFASE_DATA=/var/lib/trifase TRIFASE_URLS=http://0.0.0.0:8080
USER $APP_UID
VOLUME /var/lib/trifase
EXPOSE 8080
ENTRYPOINT ["trifase"]
CMD ["serve"]
