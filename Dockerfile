# The image of the Prefect server and of the serving process in docker-compose.yml.
FROM python:3.11.11-slim-bookworm

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && rm -rf /source \
    && useradd --create-home --uid 1000 epicordon \
    && install --directory --owner epicordon /state

USER epicordon
WORKDIR /state
ENV EPICORDON_HOME=/state EPICORDON_CACHE=/state/cache NUMBA_CACHE_DIR=/state/cache/numba PYTHONUNBUFFERED=1
CMD ["epicordon", "serve"]
