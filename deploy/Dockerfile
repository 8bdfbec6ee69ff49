# From the repository's root: docker build -f deploy/Dockerfile -t rangr:0.1.0 .
# The base needs Python 3.11 or later with venv and headers, and apt-get unless it has gcc.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
# hadolint ignore=DL3008
RUN command -v gcc || { apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev; }
RUN python3 -m venv /opt/rangr
WORKDIR /source
COPY pyproject.toml setup.py MANIFEST.in README.md constraints.txt ./
COPY placement placement
COPY operator operator
# Plots, topologies and imports are for people's own machines, so their libraries are left out.
RUN python3 -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" > all.txt \
    && grep -vE '^(matplotlib|openpyxl|scipy|topohub)\b' all.txt > needed.txt \
    && /opt/rangr/bin/pip install --no-cache-dir --constraint constraints.txt --requirement needed.txt \
    && /opt/rangr/bin/pip install --no-cache-dir --no-deps .

FROM ${BASE}
COPY --from=build /opt/rangr /opt/rangr
ENV PATH=/opt/rangr/bin:$PATH \
    MALLOC_ARENA_MAX=2
USER 65532:65532
EXPOSE 8080 8081
ENTRYPOINT ["rangr-operator"]
