# Two nodes on one PostgreSQL, behind HAProxy. docs/deployment.md says how to make the two secrets in .env.
name: trifase

x-node: &node
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  # A node takes up to 30 s to drain.
  stop_grace_period: 45s
  ulimits:
    nofile: 1048576
  depends_on:
    database:
      condition: service_healthy

x-settings: &settings
  TRIFASE_DATABASE: postgres://trifase:${POSTGRES_PASSWORD:?}@database:5432/trifase
  TRIFASE_SECRET_KEY: ${TRIFASE_SECRET_KEY:?}
  TRIFASE_PUBLIC_URL: ${TRIFASE_PUBLIC_URL:-http://127.0.0.1:8080}
  TRIFASE_TRUSTED_PROXIES: 172.28.0.10/32
  TRIFASE_CLIENT_CERTIFICATE_HEADER: X-Client-Certificate

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: trifase
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which is closed while the image is still setting the database up.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, trifase]
      interval: 2s
      retries: 30

  node-a:
    <<: *node
    environment:
      <<: *settings
      TRIFASE_CLUSTER: 172.28.0.11:11111
    networks:
      default:
        ipv4_address: 172.28.0.11

  node-b:
    <<: *node
    environment:
      <<: *settings
      TRIFASE_CLUSTER: 172.28.0.12:11111
    networks:
      default:
        ipv4_address: 172.28.0.12

  proxy:
    image: haproxy:lts
    restart: unless-stopped
    environment:
      HTTP_ADDRESS: 0.0.0.0:8080
      NODE_A: 172.28.0.11:8080
      NODE_B: 172.28.0.12:8080
      # For TLS, uncomment these two, the port and the volume.
      # HTTPS_ADDRESS: 0.0.0.0:8443
      # CERTIFICATE: /etc/trifase/server.pem
    ports:
      - 127.0.0.1:8080:8080
      # - 443:8443
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
      # - /etc/trifase/server.pem:/etc/trifase/server.pem:ro
    ulimits:
      nofile: 1048576
    networks:
      default:
        ipv4_address: 172.28.0.10

volumes:
  database:

# The addresses are fixed, so that only the proxy's word on a client is believed.
networks:
  default:
    ipam:
      config:
        - subnet: 172.28.0.0/24
          ip_range: 172.28.0.128/25
