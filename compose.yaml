# The dashboard on 127.0.0.1:8000, for a proxy that has your certificate. Its settings and POSTGRES_PASSWORD are in .env.
x-ugfbn: &ugfbn
  build: .
  env_file: .env
  environment:
    DATABASE_URL: postgresql://ugfbn:${POSTGRES_PASSWORD:?Set it in .env, in letters and digits}@postgres/ugfbn
    REDIS_URL: redis://redis:6379/0
  restart: unless-stopped
  stop_grace_period: 40s
  init: true
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_started}

services:
  web:
    <<: *ugfbn
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
      start_period: 60s
  worker:
    <<: *ugfbn
    command: [ugfbn, worker]
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: ugfbn
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["library:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, ugfbn]
      interval: 5s
    restart: unless-stopped
  redis:
    image: redis:7
    # It holds nothing that must outlive it.
    command: [redis-server, --save, ""]
    restart: unless-stopped

volumes:
  library:
