#!/bin/sh
# Builds a Debian package of Recto, and prints its path.
set -eu

usage="usage: $0 [--binary FILE] [--output FOLDER]"
project=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$project/target}
binary=
output=$target
while [ $# -gt 0 ]; do
    case $1 in
    --binary) binary=${2:?$usage} ;;
    --output) output=${2:?$usage} ;;
    *) echo "$usage" >&2 && exit 1 ;;
    esac
    shift 2
done
if [ -z "$binary" ]; then
    cargo build --release --locked --manifest-path "$project/Cargo.toml" --bin recto
    binary=$target/release/recto
fi

umask 022
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/recto
share=$root/usr/share
recto=$root/usr/bin/recto

# Writes standard input to a file under /usr/share.
put() {
    install -D -m 644 /dev/stdin "$share/$1"
}

install -D -s "$binary" "$recto"
version=$("$recto" --version | cut -d ' ' -f 2)
put applications/recto.desktop <"$project/packaging/recto.desktop"
put icons/hicolor/scalable/apps/recto.svg <"$project/assets/recto.svg"
"$recto" completions bash | put bash-completion/completions/recto
"$recto" completions zsh | put zsh/vendor-completions/_recto
"$recto" completions fish | put fish/vendor_completions.d/recto.fish
"$recto" man "$share/man/man1"
gzip -9n "$share"/man/man1/*
"$project/packaging/licences.py" "$share/doc/recto"
cp -R "$project/docs/." "$share/doc/recto"
rm "$share/doc/recto/screenshots.sh"
chmod -R u=rwX,go=rX "$share/doc"

# dpkg-shlibdeps finds the linked libraries. The window loads the others when it opens.
mkdir "$root/DEBIAN"
touch "$work/debian/control"
linked=$(cd "$work" && dpkg-shlibdeps -O "$recto" | sed 's/^shlibs:Depends=//')
architecture=$(dpkg --print-architecture)
size=$(du -sk "$root" | cut -f 1)
sed -e "s/@VERSION@/$version/; s/@ARCHITECTURE@/$architecture/; s/@SIZE@/$size/" \
    -e "s/@LINKED@/$linked/" "$project/packaging/control" >"$root/DEBIAN/control"
(cd "$root" && find usr -type f -exec md5sum {} + | sort -k 2 >DEBIAN/md5sums)

package=$output/recto_${version}_$architecture.deb
mkdir -p "$output"
dpkg-deb --root-owner-group -Zzstd -z9 --build "$root" "$package" >/dev/null
echo "$package"
