#!/usr/bin/env bash
# Installs a real VS Code workbench (code-server) for end-to-end tests, from npm
# packages only. It needs g++, make and python3. Usage: install.sh TARGET_DIR
# Safe to re-run: a finished install of the same versions is left alone.
set -euo pipefail

CODE_SERVER_VERSION=${CODE_SERVER_VERSION:-4.139.1} # 4.N.x ships VS Code 1.N.x
WORKBENCH_NODE_VERSION=${WORKBENCH_NODE_VERSION:-24.23.0} # major must match code-server's "engines"
PLAYWRIGHT_VERSION=1.66.1

mkdir -p "${1:?usage: install.sh TARGET_DIR}"
cd "$1"
target=$PWD
if [[ $target == *[[:space:]]* ]]; then
  echo "node-gyp cannot build in a path with spaces: $target" >&2
  exit 1
fi

stamp="code-server $CODE_SERVER_VERSION, node $WORKBENCH_NODE_VERSION, playwright-core $PLAYWRIGHT_VERSION"
if [[ -f .installed && $(<.installed) == "$stamp" ]]; then
  exit 0
fi
if [[ ! -f .installed && -n $(ls -A) ]]; then
  echo "$target is neither empty nor a workbench folder" >&2
  exit 1
fi
echo unfinished >.installed
rm -rf node code-server node_modules package-lock.json

# unpack SPEC DIR: the package's files alone, without dependencies or scripts.
unpack() {
  local tarball
  tarball=$(npm pack --silent "$1")
  mkdir "$2"
  tar -xzf "$tarball" -C "$2" --strip-components=1 --no-same-owner
  rm "$tarball"
}
echo '{ "private": true }' >package.json
npm install --ignore-scripts --save-exact "playwright-core@$PLAYWRIGHT_VERSION"
unpack "node-$(node -p 'process.platform + "-" + process.arch')@$WORKBENCH_NODE_VERSION" node
unpack "code-server@$CODE_SERVER_VERSION" code-server

# From here on use the workbench's Node, and build addons against its bundled headers.
export PATH="$target/node/bin:$PATH" npm_config_nodedir="$target/node" JOBS=max
for dir in code-server code-server/lib/vscode code-server/lib/vscode/extensions; do
  (cd "$dir" && npm install --omit=dev --ignore-scripts)
done
# Only the addons that logging, file watching and the terminal need.
(cd code-server/lib/vscode && npm rebuild @vscode/spdlog @vscode/native-watchdog @parcel/watcher node-pty)

echo "$stamp" >.installed
echo "Workbench installed ($stamp)"
