#!/bin/sh
# Installs sshm on Linux or macOS. Nothing runs before the last line, so a download that is cut off does nothing.

usage() {
  cat <<'TEXT'
Usage: unix.sh [--from URL|FOLDER] [--uninstall]

  SSHM_VERSION      the version to install (default: the latest)
  INSTALL_DIR       where to put it (default: ~/.local/bin)
  FORCE_INSTALL     true to install the same version again, or over something that is not sshm
  SSHM_RELEASE_URL  where the releases are, like --from
TEXT
}

fail() {
  printf 'sshm install: %s\n' "$1" >&2
  exit 1
}

has() {
  command -v "$1" >/dev/null 2>&1
}

archive_name() {
  system=$(uname -s)
  machine=$(uname -m)
  case $machine in
    x86_64 | amd64) machine=x86_64 ;;
    aarch64 | arm64) machine=arm64 ;;
  esac
  case $system/$machine in
    Linux/x86_64 | Linux/arm64 | Darwin/x86_64 | Darwin/arm64) echo "sshm_${system}_$machine.tar.gz" ;;
    *) fail "there is no binary for $system on $machine. With Node 20 or later, install the npm package instead." ;;
  esac
}

fetch() {
  case $1 in
    http://* | https://*)
      if has curl; then
        curl --fail --silent --show-error --location --connect-timeout 20 --output "$2" "$1"
      else
        wget -q -T 20 -O "$2" "$1"
      fi
      ;;
    *) cp -- "${1#file://}" "$2" ;;
  esac </dev/null
}

sha256() {
  if has sha256sum; then sha256sum; elif has shasum; then shasum -a 256; else openssl dgst -sha256 -r; fi <"$1" | cut -d ' ' -f 1
}

version_of() {
  "$1" --version 2>/dev/null </dev/null | sed -n 's/^sshm version v\{0,1\}//p'
}

# Sets base: under a page of releases as GitHub lays them out, or one release's own folder.
find_release() {
  if [ -n "$wanted" ]; then page=$source/download/v$wanted; else page=$source/latest/download; fi
  for base in "$page" "$source"; do
    fetch "$base/checksums.txt" "$scratch/checksums.txt" 2>"$scratch/error" && return
  done
  fail "found no release${wanted:+ $wanted} at $source. $(cat "$scratch/error")"
}

download() {
  name=$(archive_name) || exit 1
  case $source in
    '') fail "this copy of the script has no release address. Pass --from with the URL or folder of a release." ;;
    http://* | https://*) has curl || has wget || fail "curl or wget is needed." ;;
  esac
  find_release
  expected=$(awk -v name="$name" '$2 == name || $2 == "*" name { print $1 }' "$scratch/checksums.txt")
  [ -n "$expected" ] || fail "that release has no $name."
  fetch "$base/$name" "$scratch/$name" || fail "could not download $base/$name. Nothing was changed."
  [ "$(sha256 "$scratch/$name")" = "$expected" ] || fail "the checksum of $name is wrong. Nothing was changed."
}

install_sshm() {
  scratch=$(mktemp -d) || fail "could not make a temporary folder."
  download
  # Unpacked beside its place, so that the last step is one rename, and because /tmp may not run programs.
  { mkdir -p -- "$folder" && staging=$(mktemp -d "$folder/.sshm.XXXXXX"); } 2>/dev/null ||
    fail "cannot write in $folder. Set INSTALL_DIR to a folder of your own."
  { tar -xzof "$scratch/$name" -C "$staging" sshm && chmod 755 "$staging/sshm"; } || fail "could not unpack $name. Nothing was changed."
  new=$(version_of "$staging/sshm")
  [ -n "$new" ] || fail "the binary does not run here; on Linux it needs glibc 2.28 or later. Nothing was changed."
  [ "${wanted:-$new}" = "$new" ] || fail "$source has $new, not $wanted. Nothing was changed."
  [ ! -d "$target" ] || fail "$target is a folder."
  if [ -z "$force" ] && { [ -e "$target" ] || [ -L "$target" ]; }; then
    old=$(version_of "$target")
    { [ -n "$old" ] && [ ! -L "$target" ]; } || fail "$target is a link or another program. Set FORCE_INSTALL=true to replace it."
    if [ "$old" = "$new" ]; then
      echo "sshm $new is in $folder already. FORCE_INSTALL=true installs it again."
      return
    fi
  fi
  mv -f -- "$staging/sshm" "$target" || fail "could not replace $target."
  echo "Installed sshm $new in $folder."
  case :$PATH: in
    *:"$folder":*)
      first=$(command -v sshm)
      [ "$first" = "$target" ] || echo "Another sshm comes first on your PATH: $first"
      ;;
    *) printf 'That folder is not on your PATH. Add this line to your shell profile:\n  export PATH="%s:%s"\n' "$folder" "\$PATH" ;;
  esac
}

uninstall_sshm() {
  [ -f "$target" ] || fail "there is no sshm in $folder. Set INSTALL_DIR to where it is."
  rm -f -- "$target" || fail "could not remove $target."
  echo "Removed $target. Your ssh config and ~/.config/sshm are as they were."
}

main() {
  set -u
  # Filled in by the release.
  STAMPED_URL=''
  source=${SSHM_RELEASE_URL:-$STAMPED_URL}
  # A script that lies in a release's folder installs from there.
  if [ -z "${SSHM_RELEASE_URL:-}" ] && [ -f "$0" ] && [ -f "$(dirname -- "$0")/version.txt" ]; then
    source=$(dirname -- "$0")
  fi
  action=install_sshm
  while [ $# -gt 0 ]; do
    case $1 in
      --from)
        [ $# -gt 1 ] || fail "--from needs a URL or a folder."
        source=$2
        shift
        ;;
      --uninstall) action=uninstall_sshm ;;
      -h | --help) action=usage ;;
      *) fail "unknown argument $1. Try --help." ;;
    esac
    shift
  done
  source=${source%/}
  wanted=${SSHM_VERSION:-latest}
  wanted=${wanted#v}
  wanted=${wanted#latest}
  folder=${INSTALL_DIR:-$HOME/.local/bin}
  folder=${folder%/}
  target=$folder/sshm
  case ${FORCE_INSTALL:-} in '' | 0 | false | no) force='' ;; *) force=yes ;; esac
  scratch=''
  staging=''
  trap 'rm -rf -- ${scratch:+"$scratch"} ${staging:+"$staging"}' EXIT
  trap 'exit 1' HUP INT TERM
  case $action in
    install_sshm) install_sshm ;;
    uninstall_sshm) uninstall_sshm ;;
    *) usage ;;
  esac
}

{ main "$@"; }
