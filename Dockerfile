ARG BASE=python:3.11-slim

FROM ${BASE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY assets assets
COPY physics physics
RUN python3 -m venv /opt/islandpump \
    && /opt/islandpump/bin/pip install --no-cache-dir -c constraints.txt .

FROM ${BASE}
COPY --from=build /opt/islandpump /opt/islandpump
ENV PATH=/opt/islandpump/bin:$PATH PYTHONDONTWRITEBYTECODE=1
USER 65534:65534
EXPOSE 5006
HEALTHCHECK --start-period=20s CMD ["python3", "-c", \
    "import urllib.request; urllib.request.urlopen('http://127.0.0.1:5006/healthz', timeout=5)"]
ENTRYPOINT ["islandpump"]
CMD ["serve", "--address", "0.0.0.0", "--port", "5006", "--no-browser"]
