#!/bin/sh
# Closes the brick wall of conf/weft.conf step by step, and opens it again.
#   sweep.sh [HOST [PORT]]         needs oscsend, from liblo-tools
set -eu
host=${1:-localhost}
port=${2:-7770}

if ! command -v oscsend >/dev/null; then
    echo "oscsend is missing; install Debian's liblo-tools." >&2
    exit 1
fi

for step in 9 8 7 6 5 4 5 6 7 8 9; do
    oscsend "$host" "$port" /wall/high/norm f "0.$step"
    sleep 0.1
done
oscsend "$host" "$port" /wall/high f 12000
