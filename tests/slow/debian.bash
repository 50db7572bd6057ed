# shellcheck shell=bash
# A fresh Debian in $root, which is cleared away at the end. Needs root.
#   source tests/slow/debian.bash 12|13

case ${1:-} in
12) codename=bookworm ;;
13) codename=trixie ;;
*)
    echo "$0: the first argument is Debian's release, 12 or 13" >&2
    exit 2
    ;;
esac
if ((EUID != 0)); then
    echo "$0: only root can make a container; run it with sudo" >&2
    exit 1
fi

scripts/deps container

root=$(mktemp -d /var/tmp/weft-container.XXXXXX)

# A container's systemd takes over the control group that it starts in, and ends what it finds
# there. So each container gets a new one, under this script's.
cgroups=()
while IFS=: read -r _ controllers path; do
    case $controllers in
    '') mount=$(findmnt -nfo TARGET -t cgroup2) || continue ;;
    name=systemd) mount=$(findmnt -nfo TARGET -t cgroup -O name=systemd) || continue ;;
    *) continue ;;
    esac
    cgroups+=("$mount$path/${root##*/}")
done </proc/self/cgroup
trap 'rm -rf --one-file-system "$root"; find "${cgroups[@]}" -type d -delete' EXIT
mkdir "${cgroups[@]}"

# contain SECONDS OPTION... (0 for no limit). Without CAP_SYS_BOOT, to power off is only to exit.
contain() (
    for cgroup in "${cgroups[@]}"; do
        echo $BASHPID >"$cgroup/cgroup.procs"
    done
    exec timeout --foreground "$1" systemd-nspawn -qD "$root" --register=no --keep-unit \
        --drop-capability=CAP_SYS_BOOT "${@:2}"
)

# Making a release's base takes a minute or two, so it is kept, once it is whole.
base=${WEFT_CONTAINER_BASE:-/var/tmp/weft-container-base}-$1
if [[ ! -e $base ]]; then
    echo "Making a base of Debian $1 in $base"
    # This machine's mirror, if it is Debian; otherwise debootstrap's own.
    # shellcheck disable=SC2016 # apt's own variable
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Created-By: Packages' 'Label: Debian' | sed -n 1p)
    debootstrap --variant=minbase --include=systemd,systemd-sysv,dbus "$codename" "$root/base" \
        ${mirror:+"$mirror"} >"$root/base.log" || { tail "$root/base.log"; exit 1; }
    mv -T "$root/base" "$base"
fi

start_afresh() {
    find "$root" -xdev -mindepth 1 -delete
    cp -a "$base/." "$root"
    chmod 755 "$root"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io" # it need not outlast a power cut
    # As Debian's installer would. chromedriver looks up the first name, and sudo the second.
    echo "127.0.0.1 localhost $(<"$root/etc/hostname")" >"$root/etc/hosts"
}
start_afresh

# Runs a command there with the host's network, so that it can install packages.
inside() {
    contain 0 --pipe --as-pid2 "$@"
}

# The same for a line of shell, whose output is shown only if it fails.
quietly_inside() {
    inside -E DEBIAN_FRONTEND=noninteractive bash -ec "$1" </dev/null &>"$root/quiet.log" ||
        { tail -n 200 "$root/quiet.log"; exit 1; }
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
    contain 300 --boot --private-network --console=passive --rlimit=RTPRIO="$(ulimit -Hr)" \
        >"$root/boot.log" 2>&1 || tail "$root/boot.log"
    cat "$root/trial.log"
    grep -qx 'all passed' "$root/trial.log"
}
