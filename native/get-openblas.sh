#!/usr/bin/env bash
# Installs OpenBLAS on Debian or Ubuntu, where the engine finds it unaided. Run it as root.
set -euo pipefail
dpkg -s libopenblas0-pthread >/dev/null 2>&1 || { apt-get update -qq && apt-get install -y -qq libopenblas0-pthread; }
