#!/usr/bin/env bash
# Deploys or upgrades Zap, publishes its IDL, and checks the binary on chain. See docs/deployment.md.
set -euo pipefail

fail() {
  echo "error: $1" >&2
  exit 1
}

[ $# -eq 3 ] || fail "usage: migrations/deploy.sh URL PROGRAM_KEYPAIR AUTHORITY_KEYPAIR"
url=$1 program_keypair=$2 authority=$3
root=$(cd "$(dirname "$0")/.." && pwd)
binary=$root/target/deploy/zap.so idl=$root/idls/zap.json

for tool in solana anchor; do
  command -v "$tool" > /dev/null || fail "install the $tool CLI first"
done
program_id=$(solana address --keypair "$program_keypair")
grep -q "\"address\": \"$program_id\"" "$idl" || fail "the build is for another id; run: cargo xtask set-id $program_id"
[ -f "$binary" ] || fail "there is no binary; run: cargo xtask build"

on_chain=$(mktemp)
trap 'rm -f "$on_chain"' EXIT

echo "==> Deploying $program_id"
solana program deploy "$binary" --program-id "$program_keypair" --url "$url" --keypair "$authority"

echo "==> Comparing the binary on chain"
solana program dump "$program_id" "$on_chain" --url "$url"
# A program's account may be longer than its binary.
head -c "$(($(wc -c < "$binary")))" "$on_chain" | cmp --silent - "$binary" || fail "the binary on chain differs"

echo "==> Publishing the IDL"
provider=(--provider.cluster "$url" --provider.wallet "$authority")
verb=init
if anchor idl fetch "$program_id" "${provider[@]}" > /dev/null 2>&1; then verb=upgrade; fi
anchor idl "$verb" "$program_id" --filepath "$idl" "${provider[@]}"

echo "Done. To check it, simulate a zap: zap in POOL AMOUNT TOKEN --dry-run --url URL --program-id $program_id"
