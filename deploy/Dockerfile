FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/remezon && /opt/remezon/bin/pip install --no-cache-dir -c /source/constraints.txt /source

FROM python:3.11-slim-bookworm
# GDAL's wheel needs libexpat, which the slim image leaves out.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 1000 --create-home remezon && install -d -o remezon /data /data/inbox
COPY --from=build /opt/remezon /opt/remezon
ENV PATH=/opt/remezon/bin:$PATH REMEZON_CACHE_DIR=/data/cache
USER remezon
WORKDIR /data
ENTRYPOINT ["remezon"]
CMD ["serve", "--host", "0.0.0.0", "--data", "/data"]
