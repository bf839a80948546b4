# Postgres, Redis, a control plane and two emulated boards. docs/operations.md says how to start it.
name: hotseat

x-hotseat: &hotseat
  image: hotseat:local
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

# Plaintext stays on this file's own networks and the host's loopback.
x-client: &client
  HOTSEAT_URL: control-plane:7420
  HOTSEAT_ALLOW_PLAINTEXT: '1'

# Leaves a board's token in its volume, once, so that no agent ever holds the admin's.
x-enrol: &enrol
  <<: *hotseat
  entrypoint:
    - sh
    - -ec
    - |
      test -s /var/lib/hotseat/token && exit
      umask 077
      hotseat token create --board "$$0" --label compose > /var/lib/hotseat/token.new
      mv /var/lib/hotseat/token.new /var/lib/hotseat/token
  environment:
    <<: *client
    HOTSEAT_TOKEN: ${HOTSEAT_ADMIN_TOKEN:?put it in .env}
  networks: [boards]
  depends_on:
    control-plane: { condition: service_healthy }

x-agent: &agent
  <<: *hotseat
  entrypoint:
    - sh
    - -ec
    - |
      HOTSEAT_TOKEN=$$(cat /var/lib/hotseat/token)
      export HOTSEAT_TOKEN
      exec hotseat agent --board /app/deploy/virtual-board.yaml --listen 0.0.0.0:7430 "$$@"
    - agent
  environment: *client
  networks: [boards]
  restart: unless-stopped
  healthcheck:
    test: [CMD, node, -e, "net.connect(7430, '127.0.0.1', () => process.exit())"]
    interval: 10s
    timeout: 5s
    start_period: 30s

services:
  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: hotseat
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes: ['postgres:/var/lib/postgresql']
    networks: [stores]
    restart: unless-stopped
    healthcheck:
      # By TCP, which the temporary server of the first start does not listen on.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, hotseat]
      interval: 5s
      timeout: 5s
      start_period: 60s

  redis:
    image: redis:7
    # It keeps nothing on disk: what the queue loses is queued again from Postgres.
    command: [redis-server, --save, '', --requirepass, '${REDIS_PASSWORD:?put it in .env}']
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?put it in .env}
    networks: [stores]
    restart: unless-stopped
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 5s
      timeout: 5s

  control-plane:
    <<: *hotseat
    build: .
    pull_policy: build
    command: [serve]
    environment:
      DATABASE_URL: postgres://hotseat:${POSTGRES_PASSWORD:?put it in .env}@postgres:5432/hotseat
      REDIS_URL: redis://:${REDIS_PASSWORD:?put it in .env}@redis:6379
      HOTSEAT_ADMIN_TOKEN: ${HOTSEAT_ADMIN_TOKEN:?put it in .env}
      HOTSEAT_MASTER_KEY: ${HOTSEAT_MASTER_KEY:?put it in .env}
      HOTSEAT_GRPC_LISTEN: 0.0.0.0:7420
      HOTSEAT_HTTP_LISTEN: 0.0.0.0:7421
      HOTSEAT_ALLOW_PLAINTEXT: '1'
    ports: ['127.0.0.1:7420:7420', '127.0.0.1:7421:7421']
    networks: [default, stores, boards]
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    restart: unless-stopped
    stop_grace_period: 15s
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:7421/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"
      interval: 5s
      timeout: 5s
      start_period: 60s

  enrol-1:
    <<: *enrol
    command: [board-1]
    volumes: ['board-1:/var/lib/hotseat']

  agent-1:
    <<: *agent
    command: [--name, board-1, --advertise, 'agent-1:7430']
    volumes: ['board-1:/var/lib/hotseat:ro']
    depends_on:
      enrol-1: { condition: service_completed_successfully }

  enrol-2:
    <<: *enrol
    command: [board-2]
    volumes: ['board-2:/var/lib/hotseat']

  agent-2:
    <<: *agent
    command: [--name, board-2, --advertise, 'agent-2:7430']
    volumes: ['board-2:/var/lib/hotseat:ro']
    depends_on:
      enrol-2: { condition: service_completed_successfully }

networks:
  stores: { internal: true }
  boards: { internal: true }

volumes:
  postgres:
  board-1:
  board-2:
