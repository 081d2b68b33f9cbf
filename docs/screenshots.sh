#!/bin/bash
# Retakes the pictures in docs/images, in a display and a home folder of its own.
# Needs xvfb, openbox, xdotool, imagemagick and docbook-xsl. Set RECTO to use another binary.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
if [ "${1:-}" != --inside ]; then
    exec xvfb-run --auto-servernum --server-args='-screen 0 1600x1000x24' "$0" --inside
fi

recto=${RECTO:-$root/target/release/recto}
scratch=$(mktemp -d)
export XDG_CONFIG_HOME=$scratch/config XDG_STATE_HOME=$scratch/state
unset WAYLAND_DISPLAY
cp -r "$root/samples" "$scratch"
mkdir -p "$root/docs/images"
trap 'jobs -p | xargs -r kill; rm -rf "$scratch"' EXIT
openbox &
sleep 1

# Opens a sample, in place of the one before.
open() {
    if [ -n "${pid:-}" ]; then
        kill "$pid"
        wait "$pid" || true
        rm -rf "$XDG_STATE_HOME" "$XDG_CONFIG_HOME"
    fi
    "$recto" "$scratch/samples/$1" &
    pid=$!
    window=$(xdotool search --sync --onlyvisible --name "$1.*Recto")
    xdotool windowactivate --sync "$window" mousemove 0 0
    sleep 3
}

# Presses a shortcut that opens a field, types in it, and leaves it with the last key.
answer() {
    xdotool key "$1"
    xdotool type "$2"
    xdotool key "$3"
    settle
}

run() { answer ctrl+p "$1" Return; }

choose() {
    run "$1"
    xdotool type "$2"
    xdotool key Return
    settle
}

# Clicks at a point of the window. Further arguments go to xdotool's click.
click() {
    sleep 2
    xdotool mousemove --window "$window" "$1" "$2" sleep 0.5 click "${@:3}" 1
}

# Waits until Recto has used no processor time for two seconds.
settle() {
    local before='' now
    while now=$(cut -d' ' -f14,15 "/proc/$pid/stat") && [ "$now" != "$before" ]; do
        before=$now
        sleep 2
    done
}

shoot() {
    settle
    import -window "$window" -strip "$root/docs/images/$1.png"
}

open tour.xml
answer ctrl+f 'moves to the next cell' Escape
answer ctrl+f 'a few words of your own.' Escape
xdotool key Right
xdotool type --delay 400 ' The page follows each key.'
settle
xdotool mousemove --window "$window" 1200 400 click 5 mousemove 0 0
shoot editor

open sourdough.xml
run 'Designer Layout'
choose 'Add Presentation' Phone
answer ctrl+f 'starter is ripe when' Escape
run 'Select Enclosing Element'
run 'Select Enclosing Element'
run 'Inspect Element'
run 'Override Template'
answer ctrl+f '<aside' Escape
xdotool key Right
xdotool type ' style="--tone: purple; --wash: lavender"'
shoot designer

open sourdough.xml
run 'Dark Theme'
for pane in 'Source Tree' Outline Attributes Problems; do run "$pane"; done
choose 'Add Presentation' 'DocBook XSL'
choose 'Add Presentation' Outline
shoot presentations

open tour.xml
run 'Stylesheet from Example'
click 230 46
click 250 100
click 126 171 --repeat 2 --delay 60
click 761 201 --repeat 2 --delay 60
shoot by-example
