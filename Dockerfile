# The server and the simulated vehicle. See docs/containers.md.
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY requirements.txt .
RUN pip install --no-cache-dir --constraint requirements.txt uv
COPY . .
RUN uv build --wheel --build-constraints requirements.txt --out-dir /wheel \
    && uv venv /opt/morphquad \
    && uv pip install --python /opt/morphquad --compile-bytecode --link-mode copy \
        --constraints requirements.txt "$(echo /wheel/*.whl)[team]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --home-dir /tmp --no-create-home morphquad \
    && install --directory --owner morphquad --group morphquad /data /var/cache/morphquad
COPY --from=build /opt/morphquad /opt/morphquad
COPY --chmod=644 deploy/healthcheck.py /opt/healthcheck.py
ENV PATH=/opt/morphquad/bin:$PATH \
    MORPHQUAD_DATA=/data \
    MORPHQUAD_HOST=0.0.0.0 \
    MORPHQUAD_LOG_FORMAT=json \
    NUMBA_CACHE_DIR=/var/cache/morphquad
USER 10001:10001
WORKDIR /data
# Compiled now, so that a new container starts at once.
RUN python -m morphquad_backend.workers.warming /var/cache/morphquad
VOLUME /data
EXPOSE 8760
HEALTHCHECK --interval=5s --timeout=5s --start-period=120s CMD ["python", "/opt/healthcheck.py"]
ENTRYPOINT ["morphquad"]
CMD ["serve"]
