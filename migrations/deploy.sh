#!/usr/bin/env bash
# Deploys or upgrades Zap. See docs/deployment.md, or pass --help.
exec cargo run --quiet --manifest-path "$(dirname "$0")/../Cargo.toml" --bin zap-deploy -- "$@"
