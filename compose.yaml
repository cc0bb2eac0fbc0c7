# docker compose up                      serve on http://127.0.0.1:8000
# docker compose run --rm regenerate     rebuild the atlas in the shared volume
# docker compose restart service         serve the rebuilt atlas
services:
  service:
    build: .
    init: true
    restart: unless-stopped
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - atlas:/data

  regenerate:
    build: .
    init: true
    profiles: [regenerate]
    entrypoint: [build-atlas, --output, /data/atlas.h5]
    healthcheck:
      disable: true
    volumes:
      - atlas:/data

volumes:
  # Docker fills the new volume from the image's /data, so the first start finds the shipped atlas.
  atlas:
