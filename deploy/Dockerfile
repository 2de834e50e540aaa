# Build from the repository's root: docker build -f deploy/Dockerfile -t relmon .
FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/relmon \
    && /opt/relmon/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim-bookworm
# A new volume takes this folder's owner.
RUN groupadd --gid 10001 relmon \
    && useradd --uid 10001 --gid 10001 --no-log-init --home-dir /var/lib/relmon relmon \
    && install -d -o 10001 -g 10001 /var/lib/relmon
COPY --from=build /opt/relmon /opt/relmon
ENV PATH=/opt/relmon/bin:$PATH \
    MPLCONFIGDIR=/tmp/matplotlib
# By number, or Kubernetes cannot tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/relmon
VOLUME /var/lib/relmon
EXPOSE 9821
HEALTHCHECK --start-period=2m --timeout=10s \
    CMD ["python", "-c", "import http.client as h, sys; c = h.HTTPConnection('127.0.0.1', 9821); c.request('GET', '/healthz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["relmon"]
CMD ["run", "--config=/etc/relmon/relmon.yaml", "--state-dir=/var/lib/relmon/state", "--listen=0.0.0.0:9821"]
