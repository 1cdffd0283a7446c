FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY migrations migrations
COPY service service
# Behind a proxy that inspects TLS, pip needs the company's certificate authority too.
RUN --mount=type=secret,id=authorities \
    if [ -s /run/secrets/authorities ]; then \
        export PIP_CERT=/tmp/authorities.pem \
        && cat /etc/ssl/certs/ca-certificates.crt /run/secrets/authorities > "$PIP_CERT"; \
    fi \
    && python -m venv /opt/cutline \
    && /opt/cutline/bin/pip install --no-cache-dir --constraint constraints.txt ".[sas]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home --home-dir /var/lib/cutline cutline
COPY --from=build /opt/cutline /opt/cutline
ENV PATH=/opt/cutline/bin:$PATH
USER 10001
WORKDIR /var/lib/cutline
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/readyz', trust_env=False).raise_for_status()"]
CMD ["cutline", "serve", "--host", "0.0.0.0", "--port", "8000"]
