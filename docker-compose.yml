# Docker keeps logs without limit, and on the disk that Postgres uses.
x-logging: &logging
  driver: json-file
  options:
    max-size: 20m
    max-file: "5"

x-proxy: &proxy
  HTTP_PROXY: ${HTTP_PROXY:-${http_proxy:-}}
  HTTPS_PROXY: ${HTTPS_PROXY:-${https_proxy:-}}
  NO_PROXY: ${NO_PROXY:-${no_proxy:-}}

services:
  cutline:
    build:
      context: .
      args: *proxy
      secrets: [authorities]
    environment:
      # Fixed, so that a URL left in a shell cannot lead the service away from what is backed up.
      CUTLINE_DATABASE_URL: postgresql://cutline@postgres/cutline
      # Outside the URL, so that a password may hold any character.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      CUTLINE_PUBLIC_URL: ${CUTLINE_PUBLIC_URL:-http://127.0.0.1:8000}
      # Empty means the default.
      CUTLINE_REFIT_CRON: ${CUTLINE_REFIT_CRON:-}
      CUTLINE_NOTIFY_URLS: ${CUTLINE_NOTIFY_URLS:-}
      CUTLINE_DATABASE_TIMEOUT_SECONDS: ${CUTLINE_DATABASE_TIMEOUT_SECONDS:-}
      CUTLINE_TASK_PROCESSES: ${CUTLINE_TASK_PROCESSES:-}
      CUTLINE_LOG_LEVEL: ${CUTLINE_LOG_LEVEL:-}
      CUTLINE_OIDC_ISSUER: ${CUTLINE_OIDC_ISSUER:-}
      CUTLINE_OIDC_CLIENT_ID: ${CUTLINE_OIDC_CLIENT_ID:-}
      CUTLINE_OIDC_CLIENT_SECRET: ${CUTLINE_OIDC_CLIENT_SECRET:-}
      CUTLINE_OIDC_ROLES: ${CUTLINE_OIDC_ROLES:-}
      CUTLINE_OIDC_GROUPS_CLAIM: ${CUTLINE_OIDC_GROUPS_CLAIM:-}
      CUTLINE_OIDC_SCOPES: ${CUTLINE_OIDC_SCOPES:-}
      CUTLINE_KEY_SIGN_IN: ${CUTLINE_KEY_SIGN_IN:-}
      # The host's file, where the container finds it.
      SSL_CERT_FILE: ${SSL_CERT_FILE:+/run/secrets/authorities}
      <<: *proxy
    secrets: [authorities]
    logging: *logging
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      postgres:
        condition: service_healthy
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  postgres:
    image: postgres:15-bookworm
    user: postgres
    environment:
      POSTGRES_USER: cutline
      POSTGRES_DB: cutline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    logging: *logging
    healthcheck:
      # Over TCP, since the server that runs during first set-up listens only on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "cutline"]
      interval: 5s
      timeout: 3s
      retries: 12
    restart: unless-stopped

volumes:
  postgres:

secrets:
  authorities:
    file: ${SSL_CERT_FILE:-/dev/null}
