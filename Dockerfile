FROM python:3.11-slim AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/rephase \
    && /opt/rephase/bin/pip install --no-cache-dir --constraint constraints.txt ".[dask]"

FROM python:3.11-slim
# A new volume mounted at /data starts as a copy of that folder: the shipped atlas, and its owner.
RUN useradd --uid 10001 --no-create-home rephase \
    && install --directory --owner rephase --group rephase /data /var/cache/rephase
COPY --from=build /opt/rephase /opt/rephase
COPY --chown=rephase:rephase data/atlas.h5 /data/atlas.h5
ENV PATH=/opt/rephase/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/rephase \
    REPHASE_HOST=0.0.0.0 \
    REPHASE_ATLAS=/data/atlas.h5
USER 10001

# Kernels are compiled for this processor. On another model they are compiled again at start-up.
RUN python -m rephase.planning.warm_up

EXPOSE 8000
HEALTHCHECK --start-period=5m --timeout=5s \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz')"]
CMD ["atlas-service"]
