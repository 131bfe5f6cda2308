#!/usr/bin/env bash
# Runs cargo-mutants on the formulas, the exact checks and the prover's arithmetic and search. Arguments go to cargo-mutants.
#
# These modules import nothing above the model, so they are copied into a small crate, where a
# mutant builds in seconds. That also shows that their own tests catch it, with no solver's help.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
crate=$root/target/mutants-crate
modules=(certificate error formula json lazy limits model number rule scenario testing theory tolerance)

rm -rf "$crate/src" "$crate/fixtures"
mkdir -p "$crate/src"
cp -r "$root/Cargo.lock" "$root/fixtures" "$crate"
{ sed '/^\[\[/,/^$/d; /^readme/d' "$root/Cargo.toml"; printf '\n[workspace]\n'; } >"$crate/Cargo.toml"
echo '#![allow(unused, missing_docs)]' >"$crate/src/lib.rs"
for module in "${modules[@]}"; do
    cp -r "$root/src/$module"* "$crate/src"
    echo "mod $module;" >>"$crate/src/lib.rs"
done

# An equivalent mutant is listed in the file below, under the reason that it is equivalent.
skipped=()
while read -r pattern; do skipped+=(--exclude-re "$pattern"); done < <(grep -v '^#\|^$' "$root/tools/equivalent-mutants.txt")

# The search over boxes stands alone too. The rest of the prover needs the whole crate.
cp -r "$root/src/claims/proof/search" "$crate/src"
echo "mod search;" >>"$crate/src/lib.rs"

cd "$crate"
INSTA_UPDATE=no RUST_BACKTRACE=0 CARGO_PROFILE_DEV_OPT_LEVEL=0 cargo mutants --in-place --output "$root/target" --timeout 30 \
    --file 'src/theory/**' --file 'src/certificate/**' --file 'src/formula/**' --file 'src/rule/**' \
    --file 'src/search/**' --file src/number/taylor.rs --file src/number/varying.rs --file src/number/enclosing.rs \
    --file src/number/matrix.rs --file src/number/fixed_point.rs "${skipped[@]}" "$@" \
    -- --lib -- theory:: certificate:: formula:: number:: rule:: search:: || status=$?

# Status 3 means that some mutants made the tests hang, which catches them too.
[[ ${status:-0} == [03] && ! -s $root/target/mutants.out/missed.txt ]]
