# Read by deploy/build, which sets the variables. Paths start at the repository's root.
name: ledagent
version: ${VERSION}
arch: ${ARCH}
section: electronics
maintainer: ledagent
description: |-
  MQTT agent for LED matrix panels
  Drives the Scroll pHAT HD and other IS31FL37xx panels from Home Assistant, Node-RED
  or any other MQTT client.
depends: [systemd, init-system-helpers]
recommends: [ca-certificates, udev]
umask: 0o022
contents:
  - {src: "${BINARY}", dst: /usr/bin/ledagent, expand: true, file_info: {mode: 0o755}}
  - {src: deploy/ledagent.env, dst: /etc/ledagent/ledagent.env, type: config, file_info: {mode: 0o640}}
  - {src: deploy/systemd/ledagent.service, dst: /usr/lib/systemd/system/ledagent.service}
  - {src: deploy/systemd/sysusers.conf, dst: /usr/lib/sysusers.d/ledagent.conf}
  - {src: deploy/systemd/tmpfiles.conf, dst: /usr/lib/tmpfiles.d/ledagent.conf}
  - {src: deploy/systemd/60-ledagent.rules, dst: /usr/lib/udev/rules.d/60-ledagent.rules}
  - {src: deploy/homeassistant/*.yaml, dst: /usr/share/ledagent/blueprints/}
  - {src: licenses/*, dst: /usr/share/doc/ledagent/licenses/}
  - {src: docs/*.md, dst: /usr/share/doc/ledagent/}
scripts:
  postinstall: deploy/debian/postinst
  preremove: deploy/debian/prerm
  postremove: deploy/debian/postrm
