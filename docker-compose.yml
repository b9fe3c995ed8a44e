# A server, PostgreSQL and a simulated vehicle. See docs/containers.md.
#
# COMPOSE_PROFILES=full in .env adds NATS, an S3 store, a second server and a proxy. A profile
# cannot change another service, so that variable also switches the settings: ${X:+text} is the
# text when X is set, and otherwise nothing. Each set has volumes of its own, because an index is
# of no use without its files.
name: morphquad

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-morphquad: &morphquad
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]

x-server: &server
  <<: *morphquad
  command: [serve]
  environment:
    MORPHQUAD_TOKEN: ${MORPHQUAD_TOKEN:?make .env as docs/containers.md says}
    MORPHQUAD_ALLOWED_HOSTS: server,server-proxy,${MORPHQUAD_ALLOWED_HOSTS:-}
    MORPHQUAD_DATABASE_URL: postgresql://morphquad:${POSTGRES_PASSWORD:?make .env}@postgres:5432/morphquad
    MORPHQUAD_NATS_URL: ${COMPOSE_PROFILES:+nats://morphquad:${NATS_PASSWORD}@nats:4222}
    MORPHQUAD_S3_URL: ${COMPOSE_PROFILES:+http://s3:7070/morphquad}
    MORPHQUAD_S3_ACCESS_KEY: ${COMPOSE_PROFILES:+${S3_ACCESS_KEY}}
    MORPHQUAD_S3_SECRET_KEY: ${COMPOSE_PROFILES:+${S3_SECRET_KEY}}
    MORPHQUAD_TRUSTED_PROXIES: ${COMPOSE_PROFILES:+${NETWORK:-172.29.87}.2}

x-health: &health
  interval: 5s
  timeout: 5s
  start_period: 60s

services:
  server:
    <<: *server
    ports: ["${SERVER_ON:-127.0.0.1}:8760:8760"]
    volumes: ["server${COMPOSE_PROFILES:+-1}:/data"]
    depends_on:
      postgres: {condition: service_healthy}
      nats: {condition: service_healthy, required: false}
      s3: {condition: service_healthy, required: false}

  vehicle:
    <<: *morphquad
    command: [agent, --name, sim-1, --server, &station "http://server${COMPOSE_PROFILES:+-proxy}:8760"]
    environment:
      MORPHQUAD_TOKEN: ${MORPHQUAD_TOKEN:?make .env}
    volumes: ["vehicle:/data"]
    healthcheck:
      <<: *health
      test: [CMD, python, /opt/healthcheck.py, *station, sim-1]
      start_period: 180s
    depends_on:
      server: {condition: service_healthy}

  postgres:
    <<: *service
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: morphquad
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make .env}
    volumes: ["postgres${COMPOSE_PROFILES:+-full}:/var/lib/postgresql/data"]
    healthcheck:
      <<: *health
      # Over TCP, which stays closed while a new database is being set up.
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=morphquad]

  server-2:
    <<: *server
    profiles: [full]
    volumes: ["server-2:/data"]
    depends_on:
      postgres: {condition: service_healthy}
      nats: {condition: service_healthy}
      s3: {condition: service_healthy}

  server-proxy:
    <<: *service
    profiles: [full]
    image: caddy:2-alpine
    environment:
      SERVERS: server:8760 server-2:8760
    ports: ["${PROXY_ON:-127.0.0.1}:8761:8760"]
    volumes: ["./deploy/Caddyfile:/etc/caddy/Caddyfile:ro", "proxy:/data"]
    networks:
      default:
        ipv4_address: ${NETWORK:-172.29.87}.2
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:8760/healthz"]
    depends_on:
      server: {condition: service_healthy}
      server-2: {condition: service_healthy}

  nats:
    <<: *service
    profiles: [full]
    image: nats:2-alpine
    user: nobody
    command: [--config, /etc/nats/morphquad.conf]
    environment:
      # Quoted, because NATS reads the value as it reads its file.
      NATS_PASSWORD: '"${NATS_PASSWORD:?make .env}"'
    volumes: ["./deploy/nats.conf:/etc/nats/morphquad.conf:ro"]
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:8222/healthz"]

  s3:
    <<: *service
    profiles: [full]
    image: versity/versitygw:v1.10.0
    # `--profile full` would start the services without switching the servers. This stops it.
    entrypoint: [sh, -c]
    command:
      - |
        [ -n "${COMPOSE_PROFILES:-}" ] || { echo "Put COMPOSE_PROFILES=full in .env"; exit 2; }
        mkdir -p /data/morphquad && exec versitygw --port :7070 --health /healthz --quiet posix /data
    environment:
      ROOT_ACCESS_KEY: ${S3_ACCESS_KEY:?make .env}
      ROOT_SECRET_KEY: ${S3_SECRET_KEY:?make .env}
    volumes: ["s3:/data"]
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:7070/healthz"]

# The servers believe only the proxy about a client's address, so the proxy's own is fixed.
networks:
  default:
    ipam:
      config:
        - subnet: ${NETWORK:-172.29.87}.0/24
          gateway: ${NETWORK:-172.29.87}.1
          ip_range: ${NETWORK:-172.29.87}.128/25

volumes:
  postgres:
  postgres-full:
  proxy:
  s3:
  server:
  server-1:
  server-2:
  vehicle:
