#!/bin/sh
# Installs the Debian packages that the tests drive. Where it cannot, their tests skip
# with the reason, or fail under CI.
PATH="$PATH:/usr/sbin"
missing=""
for pair in mosquitto:mosquitto mosquitto_sub:mosquitto-clients dbus-daemon:dbus \
    chromium:chromium caddy:caddy openssl:openssl npx:npm; do
    command -v "${pair%%:*}" >/dev/null || missing="$missing ${pair##*:}"
done
[ -z "$missing" ] && exit 0

as_root="env DEBIAN_FRONTEND=noninteractive"
[ "$(id -u)" = 0 ] || as_root="sudo -n $as_root"
if command -v apt-get >/dev/null; then
    $as_root apt-get update -qq
    $as_root apt-get install -y -qq --no-install-recommends $missing >/dev/null && exit 0
fi
echo "Could not install:$missing. Install them yourself to run every test." >&2
