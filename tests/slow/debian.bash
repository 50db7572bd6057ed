# shellcheck shell=bash
# A fresh Debian 12 in $root, which is cleared away at the end. Needs root.

scripts/deps container

# Making the base takes a minute or two, so it is kept.
base=${WEFT_CONTAINER_BASE:-/var/tmp/weft-container-base}
if [[ ! -e $base/usr/bin/systemctl ]]; then
    # shellcheck disable=SC2016 # apt's own variable
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Created-By: Packages' 'Codename: bookworm' | head -n 1)
    debootstrap --variant=minbase --include=systemd,systemd-sysv,dbus bookworm "$base" "$mirror" >/dev/null
fi
root=$(mktemp -d /var/tmp/weft-container.XXXXXX)
trap 'rm -rf --one-file-system "$root"' EXIT
cp -a "$base/." "$root"
chmod 755 "$root"
echo "127.0.0.1 localhost" >"$root/etc/hosts" # Debian's installer would; chromedriver needs it

# Runs a command there with the host's network, so that it can install packages.
inside() {
    systemd-nspawn -qD "$root" --register=no --keep-unit --pipe "$@"
}

# Boots it with no network, and runs a script of it as a user. The script ends with "all passed".
boot_and_run() {
    cat >"$root/etc/systemd/system/trial.service" <<UNIT
[Unit]
After=multi-user.target
SuccessAction=poweroff
FailureAction=poweroff
[Service]
User=$1
WorkingDirectory=~
ExecStart=$2
StandardOutput=truncate:/trial.log
UNIT
    ln -sf ../trial.service "$root/etc/systemd/system/multi-user.target.wants/"
    timeout 300 systemd-nspawn -qD "$root" --boot --register=no --keep-unit --private-network \
        --console=passive --rlimit=RTPRIO="$(ulimit -Hr)" >"$root/boot.log" 2>&1
    cat "$root/trial.log"
    grep -qx 'all passed' "$root/trial.log"
}
