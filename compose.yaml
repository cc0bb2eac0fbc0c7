# docker compose up                          serve on http://127.0.0.1:8000
# docker compose run --rm regenerate         rebuild the atlas, which the service then picks up
# docker compose run --rm regenerate-dask    the same, on a Dask scheduler and two workers
# docker compose stop scheduler worker       stop those afterwards

x-common: &common
  # One image for all, rebuilt from the cache at each start, so that none runs old code.
  image: rephase:local
  build: .
  pull_policy: build
  init: true
  read_only: true
  tmpfs: [/tmp]

x-job: &job
  <<: *common
  healthcheck:
    disable: true
  volumes:
    - atlas:/data
    - kernels:/var/cache/rephase

x-dask: &dask
  <<: *job
  profiles: [dask]
  networks: [dask]

services:
  service:
    <<: *common
    restart: unless-stopped
    # 5 s more than the service's own grace, so that requests in flight can finish.
    stop_grace_period: 5s${REPHASE_SHUTDOWN_GRACE_S:-60}s
    # The host and the port are those of this machine. In the container they never change.
    ports:
      - "${REPHASE_HOST:-127.0.0.1}:${REPHASE_PORT:-8000}:8000"
    # Passed on from the shell or from .env, where set.
    environment:
      - REPHASE_ATLAS=${REPHASE_ATLAS:-/data/atlas.h5}
      - REPHASE_API_KEY
      - REPHASE_ATLAS_POLL_S
      - REPHASE_CORS_ORIGINS
      - REPHASE_FLIGHT_TIME_LIMIT_S
      - REPHASE_LOG_LEVEL
      - REPHASE_MAX_BODY_BYTES
      - REPHASE_MAX_FILE_BYTES
      - REPHASE_MAX_HELD_BYTES
      - REPHASE_POOL_NICENESS
      - REPHASE_POOL_QUEUE
      - REPHASE_POOL_SIZE
      - REPHASE_ROOT_PATH
      - REPHASE_SHUTDOWN_GRACE_S
      - REPHASE_STALL_TIMEOUT_S
      - REPHASE_TIME_LIMIT_S
      - REPHASE_WORKERS
    volumes:
      - atlas:/data:ro
      - kernels:/var/cache/rephase

  regenerate:
    <<: *job
    profiles: [regenerate]
    entrypoint: [build-atlas, --output, "${REPHASE_ATLAS:-/data/atlas.h5}"]

  regenerate-dask:
    <<: *dask
    entrypoint:
      [build-atlas, --output, "${REPHASE_ATLAS:-/data/atlas.h5}", --scheduler, "tcp://scheduler:8786"]
    depends_on: [scheduler, worker]

  scheduler:
    <<: *dask
    command: [dask, scheduler, --port, "8786", --no-dashboard]
    volumes: []

  worker:
    <<: *dask
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    depends_on: [scheduler]
    deploy:
      replicas: 2
    volumes:
      - kernels:/var/cache/rephase

networks:
  # Dask runs whatever it is sent, so it shares no network with the service or the outside.
  dask:
    internal: true

volumes:
  # Docker fills a new volume from the image, so the first start finds the shipped atlas.
  atlas:
  # Likewise the compiled kernels, so that another model of processor compiles them only once.
  kernels:
