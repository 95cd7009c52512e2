#!/bin/sh
# Makes the shipped models, from synthetic recordings. Writes to the given folder, or in place.
set -eu
root=$(dirname "$(readlink -f "$0")")/..
out=${1:-$root/ppmp_bringup/ppmp_bringup/data}
recordings=$(mktemp -d)
trap 'rm -r "$recordings"' EXIT

make_model() { # scenario, target, response, any further option
  "$root/ppmp" synthesize "$1" -o "$recordings/$1"
  "$root/ppmp" fit "$recordings/$1" --target "$2" --response "$3" ${4:-} --scenario "$1" -o "$out/$1.ppmp"
}

make_model handover giver taker
make_model handover_give taker giver
make_model two_skills giver taker --skills

for scenario in ball_push_paper ball_push; do
  "$root/ppmp" synthesize $scenario -o "$out"
  "$root/ppmp" train $scenario --seed 0 -o "$recordings/$scenario.ppmp"
  cp "$recordings/$scenario.ppmp" "$out"
done
