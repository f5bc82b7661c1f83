FROM python:3.11-slim AS build
RUN python -m venv /opt/geohazard
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY geohazard geohazard
COPY migrations migrations
COPY seed seed
COPY templates templates
RUN /opt/geohazard/bin/pip install --no-cache-dir --constraint constraints.txt ".[s3]"

FROM python:3.11-slim
# The GDAL in rasterio's wheel needs it.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
# A new named volume takes its owner from the folder that it covers.
RUN useradd --uid 10001 --user-group --create-home geohazard \
    && install -d -o geohazard -g geohazard -m 700 /data /backups /secrets
COPY --from=build /opt/geohazard /opt/geohazard
ENV PATH=/opt/geohazard/bin:$PATH PYTHONUNBUFFERED=1 GEOHAZARD_HOME=/data
# Zones come from the tzdata package alone: the system's lack names that browsers report, such as Asia/Calcutta.
ENV PYTHONTZPATH=""
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["geohazard", "serve", "--host", "0.0.0.0"]
