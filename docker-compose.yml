services:
  cutline:
    build: .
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
      CUTLINE_KEY_SIGN_IN: ${CUTLINE_KEY_SIGN_IN:-}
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
    healthcheck:
      # Over TCP, since the server that runs during first set-up listens only on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "cutline"]
      interval: 5s
      timeout: 3s
      retries: 12
    restart: unless-stopped

volumes:
  postgres:
