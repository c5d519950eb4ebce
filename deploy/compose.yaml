# Mosquitto, and an agent with one panel on /dev/i2c-1. In this folder:
#
#   docker compose run --rm mosquitto mosquitto_passwd -c /mosquitto/data/passwd hall
#   docker compose run --rm mosquitto mosquitto_passwd /mosquitto/data/passwd operator
#   HALL_PASSWORD='...' I2C_GID=$(stat -c %g /dev/i2c-1) docker compose up -d
#
# To try it with no hardware, set the bus to sim and delete devices and group_add.
name: ledagent

services:
  mosquitto:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    ports: ["1883:1883"]
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - mosquitto:/mosquitto/data

  ledagent:
    build: ..
    restart: unless-stopped
    depends_on: [mosquitto]
    environment:
      LEDAGENT_ID: hall
      LEDAGENT_BROKER: tcp://mosquitto:1883
      LEDAGENT_USERNAME: hall
      LEDAGENT_PASSWORD: ${HALL_PASSWORD:-}
      LEDAGENT_HTTP_ADDR: ":8080"
      LEDAGENT_PANELS: sign
      LEDAGENT_PANEL_SIGN_CHIP: is31fl3733
      LEDAGENT_PANEL_SIGN_BUS: /dev/i2c-1
    devices: [/dev/i2c-1]
    # The image's user is not root, so it needs the group that owns the device.
    group_add: ["${I2C_GID:-65532}"]
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - state:/var/lib/ledagent
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  mosquitto:
  state:
