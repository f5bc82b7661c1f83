# `docker compose up -d` is the whole set-up. Settings go in .env: see docs/server.md.
name: geohazard

x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-geohazard: &geohazard
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s # the server gives running requests 25 s
  env_file:
    - {path: .env, required: false}
  environment:
    GEOHAZARD_HOME: /data
    GEOHAZARD_DATABASE_URL: ${GEOHAZARD_DATABASE_URL:-postgresql://geohazard@database/geohazard}
    PGPASSFILE: /secrets/pgpass
    GEOHAZARD_TRUSTED_PROXIES: ${GEOHAZARD_TRUSTED_PROXIES:-1}
    GEOHAZARD_PUBLIC_URL: ${GEOHAZARD_PUBLIC_URL:-https://${GEOHAZARD_SITE:-localhost}:${GEOHAZARD_HTTPS_PORT:-443}}
    GEOHAZARD_BACKUP_URL: ${GEOHAZARD_BACKUP_URL:-/backups}
  volumes:
    - data:/data
    - backups:/backups
    - secrets:/secrets:ro
  networks: [front, back]
  depends_on:
    database: {condition: service_healthy}

services:
  # Makes the database's password at the first start, and ends.
  password:
    build: .
    network_mode: none
    volumes:
      - secrets:/secrets
    command:
      - sh
      - -ec
      - |
        umask 077
        cd /secrets
        if [ ! -s password ]; then
          python -c 'import secrets; print(secrets.token_hex(32))' > draft
          mv draft password
        fi
        echo "*:*:*:*:$$(cat password)" > draft
        mv draft pgpass

  database:
    <<: *service
    image: postgis/postgis:17-3.5
    command: [postgres, -c, max_connections=200, -c, shared_buffers=512MB]
    shm_size: 512mb
    stop_grace_period: 1m
    environment:
      POSTGRES_USER: geohazard
      POSTGRES_DB: geohazard
      POSTGRES_PASSWORD_FILE: /secrets/password
    volumes:
      - database:/var/lib/postgresql/data
      - secrets:/secrets:ro
    networks: [back]
    depends_on:
      password: {condition: service_completed_successfully}
    healthcheck:
      # Over TCP: while the image sets up a new database, a passing server answers on the socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, geohazard]
      interval: 5s
      start_period: 5m

  app:
    <<: *geohazard
    command: [geohazard, serve, --host, 0.0.0.0, --port, "8000", --workers, "${GEOHAZARD_PROCESSES:-2}", --no-worker]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - |
          import http.client
          server = http.client.HTTPConnection("127.0.0.1", 8000)
          server.request("GET", "/healthz")
          assert server.getresponse().status == 200
      interval: 10s
      timeout: 15s
      start_period: 10m # an upgrade migrates the store first

  worker:
    <<: *geohazard
    command: [geohazard, worker]
    healthcheck:
      test: [CMD, geohazard, worker, --check]
      interval: 1m
      timeout: 30s
      start_period: 10m

  caddy:
    <<: *service
    image: caddy:2-alpine
    command: [caddy, run, --config, /etc/caddy/Caddyfile, --adapter, caddyfile]
    environment:
      GEOHAZARD_SITE: ${GEOHAZARD_SITE:-localhost}
      GEOHAZARD_CERTIFICATE: ${GEOHAZARD_CERTIFICATE:-internal}
      GEOHAZARD_HTTP_PORT: ${GEOHAZARD_HTTP_PORT:-80}
      GEOHAZARD_HTTPS_PORT: ${GEOHAZARD_HTTPS_PORT:-443}
    ports:
      - "${GEOHAZARD_HTTP_PORT:-80}:${GEOHAZARD_HTTP_PORT:-80}"
      - "${GEOHAZARD_HTTPS_PORT:-443}:${GEOHAZARD_HTTPS_PORT:-443}"
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - ./certificates:/certificates:ro
      - caddy:/data
    networks: [front]
    depends_on:
      app: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:2020/"]
      interval: 10s

networks:
  front:
  back:
    internal: true

volumes:
  database:
  data:
  backups:
  secrets:
  caddy:
