#!/usr/bin/env bash
# Both pages in a stock Firefox: Debian's firefox-esr, or the one that FIREFOX_PATH names. Build first.
# Usage: .ci/check-firefox.sh [FOLDER_FOR_SCREENSHOTS]
set -euo pipefail
cd "$(dirname "$0")/.."
# Node 20 has a WebSocket only with this flag.
node -e WebSocket 2>/dev/null || export NODE_OPTIONS=--experimental-websocket
node scripts/run.js .ci/check-firefox.ts "${FIREFOX_PATH:-firefox-esr}" "$@"
