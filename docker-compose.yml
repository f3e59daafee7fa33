# Production. Put POSTGRES_PASSWORD and any REMEZON_ settings in .env; docs/deploying.md has the steps.
x-remezon: &remezon
  build: { context: ., dockerfile: deploy/Dockerfile }
  image: remezon
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    REMEZON_DATABASE_URL: postgresql://remezon:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}@postgis/remezon
    REMEZON_BROKER_URL: redis://redis/0
    REMEZON_DATA: /data
    REMEZON_HOST: 0.0.0.0
  volumes: ["data:/data", "./inbox:/data/inbox", "./config:/config:ro"]
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

services:
  postgis:
    image: postgis/postgis:15-3.5
    restart: unless-stopped
    environment:
      POSTGRES_USER: remezon
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes: ["postgis:/var/lib/postgresql/data"]
    healthcheck: { test: [CMD, pg_isready, -h, 127.0.0.1, -U, remezon], interval: 5s, retries: 30 }

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: [redis-server, --save, ""] # it holds nothing that the database does not
    healthcheck: { test: [CMD, redis-cli, ping], interval: 5s }

  migrate:
    <<: *remezon
    command: [migrate]
    restart: "no"
    depends_on:
      postgis: { condition: service_healthy }

  api:
    <<: *remezon
    command: [serve, --role, api]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 30s
      start_period: 120s

  maps:
    <<: *remezon
    command: [serve, --role, maps]

  background:
    <<: *remezon
    command: [serve, --role, background]

  webhooks:
    <<: *remezon
    command: [serve, --role, webhooks]

  ingest:
    <<: *remezon
    command: [serve, --role, "ingest,sweeper"]

  seedlink:
    <<: *remezon
    command: [serve, --role, seedlink]

volumes:
  data:
  postgis:
