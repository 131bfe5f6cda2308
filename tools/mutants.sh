#!/usr/bin/env bash
# Runs cargo-mutants on the formulas, the exact checks and the prover's arithmetic and search. Arguments go to cargo-mutants.
#
# These modules import nothing above the model, so they are copied into a small crate, where a
# mutant builds in seconds. That also shows that their own tests catch it, with no solver's help.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
crate=$root/target/mutants-crate

# The search over boxes stands alone too. The rest of the prover needs the whole crate.
modules=(
    certificate claims/proof/search error formula input/toml json lazy limits model number rule scenario
    testing theory tolerance
)
mutated=(
    '(certificate|formula|rule|search|theory)/'
    'number/(enclosing|fixed_point|interval|matrix|rational_interval|taylor|varying)\.rs'
    # What `verify` takes from below: directed rounding, the system that it is about, and whether a witness is admissible.
    'number/rational\.rs.* (dot|ratio|round|sqrt|sum)\b'
    'model/.* (AgentClass::(check|new|offset)|Class::(kappa|new)|CostSpec::(check_within|curves_within|hessian|new))\b'
    'model/.* (Graph::(edges|is_complete|uniform_probability)|Profile::curvatures|Wedge::exact_projection)\b'
    'model/.* (Runs<T>::(replacing|zip)|Weights::(are_equal|heaviest|new|of|representatives))\b'
    'scenario/.* Scenario::(budget_squared|check_(own_classes|replacement|shapes)|required_costs|unspent_budget)\b'
    'scenario/.* Scenario::(beta_group|groups|is_homogeneous.*|meetings|moving_budget|replacement_probability|unspent_by_centers)\b'
)

rm -rf "$crate/src" "$crate/fixtures"
mkdir -p "$crate/src"
cp -r "$root/Cargo.lock" "$root/fixtures" "$crate"
cat >"$crate/src/lib.rs" <<'END'
#![allow(unused)]
// The real one also follows paths to other files, which takes all of `input`.
#[cfg(test)]
impl scenario::Scenario {
    fn from_toml(text: &str) -> error::Result<Self> {
        Self::from_document(&toml::parse(text)?)
    }
}
END
for module in "${modules[@]}"; do
    cp -r "$root/src/$module"* "$crate/src"
    echo "mod ${module##*/};" >>"$crate/src/lib.rs"
done

# The manifest has the dependencies that these modules name, and optimizes only the long arithmetic.
{
    sed -n '/^\[package\]/,/^edition/p' "$root/Cargo.toml"
    printf '[workspace]\n[dependencies]\n'
    sed -n '/^\[\(dev-\)\{0,1\}dependencies\]/,/^$/p' "$root/Cargo.toml" | while read -r name rest; do
        if [[ $rest == =* ]] && grep -rq "\b${name//-/_}::" "$crate/src"; then echo "$name $rest"; fi
    done
    printf '[profile.dev]\ndebug = false\n'
    printf '[profile.dev.package.%s]\nopt-level = 3\ndebug-assertions = false\noverflow-checks = false\n' dashu-{base,int,ratio}
} >"$crate/Cargo.toml"

options=()
# Several --re add up, so one that is given takes the place of these.
if [[ " $*" != *" --re"* ]]; then
    for pattern in "${mutated[@]}"; do options+=(--re "^src/$pattern"); done
fi
# An equivalent mutant is listed in the file below, under the reason that it is equivalent.
while read -r pattern; do options+=(--exclude-re "$pattern"); done < <(grep -v '^#\|^$' "$root/tools/equivalent-mutants.txt")

cd "$crate"
INSTA_UPDATE=no RUST_BACKTRACE=0 cargo mutants --in-place --output "$root/target" --timeout 120 "${options[@]}" "$@" \
    -- --lib -- theory:: certificate:: formula:: number:: rule:: search:: || status=$?

# Status 3 means that some mutants made the tests hang, which catches them too.
[[ ${status:-0} == [03] && ! -s $root/target/mutants.out/missed.txt ]]
