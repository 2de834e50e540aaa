# Build from the repository's root: docker build -f deploy/Dockerfile -t relmon:0.3.0 .
FROM python:3.11-slim-trixie AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/relmon \
    && /opt/relmon/bin/pip install --no-cache-dir -c constraints.txt . \
    && install -m 755 deploy/probe.py /opt/relmon/bin/relmon-probe

FROM python:3.11-slim-trixie
# relmon reads the code's history from clones, which it keeps in the state folder.
RUN apt-get update \
    && apt-get install -y --no-install-recommends git \
    && rm -rf /var/lib/apt/lists/*
# A new volume takes this folder's owner.
RUN groupadd --gid 10001 relmon \
    && useradd --uid 10001 --gid 10001 --no-log-init --home-dir /var/lib/relmon relmon \
    && install -d -o 10001 -g 10001 /var/lib/relmon
COPY --from=build /opt/relmon /opt/relmon
ENV PATH=/opt/relmon/bin:$PATH
# By number, or Kubernetes cannot tell that it is not root.
USER 10001:10001
# Commands find the store in ./state, and can write a backup beside it.
WORKDIR /var/lib/relmon
VOLUME /var/lib/relmon
EXPOSE 9821
HEALTHCHECK --start-period=2m --timeout=10s CMD ["relmon-probe", "/healthz"]
ENTRYPOINT ["relmon"]
CMD ["run", "--config=/etc/relmon/relmon.yaml", "--state-dir=/var/lib/relmon/state", "--listen=0.0.0.0:9821"]
