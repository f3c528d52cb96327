ARG BASE=python:3.11.14-slim-bookworm@sha256:65a93d69fa75478d554f4ad27c85c1e69fa184956261b4301ebaf6dbb0a3543d

FROM ${BASE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY assets assets
COPY physics physics
# The pins must also reach the tools that build the wheel. From pip 26 on, only the second variable does that.
RUN python3 -m venv /opt/islandpump \
    && PIP_CONSTRAINT=/source/constraints.txt PIP_BUILD_CONSTRAINT=/source/constraints.txt \
    /opt/islandpump/bin/pip install --no-cache-dir .

FROM ${BASE}
COPY --from=build /opt/islandpump /opt/islandpump
ENV PATH=/opt/islandpump/bin:$PATH \
    PYTHONDONTWRITEBYTECODE=1 \
    ISLANDPUMP_ADDRESS=0.0.0.0 \
    PORT=5006
USER 65534:65534
EXPOSE 5006
# Kubernetes sets ISLANDPUMP_PORT to tcp://… if a service is named islandpump.
HEALTHCHECK --start-period=20s CMD ["python3", "-c", \
    "import os, http.client as h; ports = [os.getenv(name, '').strip() for name in ('ISLANDPUMP_PORT', 'PORT')]; c = h.HTTPConnection('127.0.0.1', int(next(filter(str.isdigit, ports), 5006)), timeout=5); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["islandpump"]
CMD ["serve", "--no-browser"]
