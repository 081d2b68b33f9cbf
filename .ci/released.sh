#!/bin/bash
# Checks that what was written against each release still works: its program and its flags.
# Usage: released.sh FOLDER_OF_RELEASES FOLDER_OF_THE_BUILD
set -euo pipefail
releases=$1
build=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for release in "$releases"/*/; do
    rustc --edition 2024 "$release/api.rs" -o "$work/api" \
        --extern recto_engine="$build/librecto_engine.rlib" -L dependency="$build/deps"
    "$work/api"

    while read -r command flag; do
        subcommand=("$command")
        [ "$command" != recto ] || subcommand=()
        help=$("$build/recto" "${subcommand[@]}" --help)
        if ! grep -qE -- "^ +(-., )?$flag( |$)" <<< "$help"; then
            echo "$command has lost its flag $flag, which $(basename "$release") had" >&2
            exit 1
        fi
    done < "$release/flags.txt"
    echo "every flag of $(basename "$release") remains"
done
