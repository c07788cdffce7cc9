# This file has never been run. See docs/operators/installing.md.
services:
  backroom:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    ports:
      - '127.0.0.1:3000:3000'
    environment:
      DATABASE_URL: ${DATABASE_URL:?the PostgreSQL database to serve}
      BACKROOM_SECRET: ${BACKROOM_SECRET:?a long random text, kept for as long as the audit log}
    # Any other setting, such as BACKROOM_WRITABLE or BACKROOM_OIDC_ISSUER.
    env_file:
      - path: .env
        required: false
    # Used only with BACKROOM_HOME_DIR=/data.
    volumes:
      - home:/data
    extra_hosts:
      - host.docker.internal:host-gateway

volumes:
  home:
