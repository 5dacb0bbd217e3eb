import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

/** What the tests need of the system: how to tell that it is there, and Debian's packages for it. */
const NEEDS = {
  postgres: {
    isMet: () => Boolean(process.env.ORM_LENS_PG_BIN) || postgresFolders().some(hasHypopg),
    packages() {
      const version = postgresVersion();
      return [`postgresql-${version}`, `postgresql-${version}-hypopg`];
    },
    byHand: 'Postgres with HypoPG, with initdb on the PATH or in ORM_LENS_PG_BIN',
  },
  pgbouncer: program('pgbouncer'),
  openssl: program('openssl'),
  git: program('git'),
  chromium: {
    isMet: () => findChromium() !== undefined,
    packages: () => ['chromium', 'fonts-dejavu-core'],
    byHand: 'Chromium or Chrome, on the PATH or in CHROMIUM_PATH',
  },
  wine: {
    isMet: () => process.platform === 'win32' || findWine() !== undefined,
    packages: () => ['wine64'],
    byHand: 'Wine for x64, on the PATH',
  },
  'g++': program('g++'),
  make: program('make'),
  python3: program('python3'),
  ps: program('ps', 'procps'),
};

/** Installs what is missing with apt-get. Where it cannot, it says what to run and ends the process. */
export function installSystemPackages(names) {
  const missing = () =>
    [...new Set(names)].map((name) => NEEDS[name]).filter((need) => !need.isMet());
  if (missing().length === 0) return;

  const hasApt = findProgram(['apt-get']) !== undefined;
  const packages = () => missing().flatMap((need) => need.packages());
  if (hasApt) {
    console.error(`The tests need system packages. Installing ${packages().join(', ')}`);
    if (aptGet('update')) aptGet('install', '-y', '--no-install-recommends', ...packages());
    if (missing().length === 0) return;
  }
  const advice = hasApt
    ? [`sudo apt-get update && sudo apt-get install ${packages().join(' ')}`]
    : missing().map(({ byHand }) => byHand);
  console.error(
    [
      `\nThe tests need what could not be installed. ${hasApt ? 'Run' : 'Install'}:\n`,
      ...advice.map((line) => `  ${line}`),
      '\n"npm test -- quick" needs none of it.',
    ].join('\n'),
  );
  process.exit(2);
}

/** The folder of Postgres's programs, of an installation with HypoPG if there is one. */
export function findPostgres() {
  const folders = postgresFolders();
  return process.env.ORM_LENS_PG_BIN || (folders.find(hasHypopg) ?? folders[0]);
}

export function findChromium() {
  return (
    process.env.CHROMIUM_PATH ?? findProgram(['chromium', 'chromium-browser', 'google-chrome'])
  );
}

export function findWine() {
  return findProgram(['wine64', 'wine'], ['/usr/lib/wine']);
}

function program(name, debianPackage = name) {
  return {
    isMet: () => findProgram([name], ['/usr/sbin']) !== undefined,
    packages: () => [debianPackage],
    byHand: `${name}, on the PATH`,
  };
}

function findProgram(names, furtherFolders = []) {
  const suffix = process.platform === 'win32' ? '.exe' : '';
  return [...(process.env.PATH ?? '').split(path.delimiter), ...furtherFolders]
    .flatMap((folder) => names.map((name) => path.join(folder, name + suffix)))
    .find(fs.existsSync);
}

/** sudo may ask for a password only where someone can type it. */
function aptGet(...args) {
  const sudo = process.getuid() === 0 ? [] : ['sudo', ...(process.stdin.isTTY ? [] : ['-n'])];
  const apt = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-oDPkg::Lock::Timeout=300'];
  const [command, ...rest] = [...sudo, ...apt, ...args];
  return spawnSync(command, rest, { stdio: 'inherit' }).status === 0;
}

/** The newest first. A client alone has a folder too. */
function debianVersions() {
  return (fs.existsSync(DEBIAN_POSTGRES) ? fs.readdirSync(DEBIAN_POSTGRES) : [])
    .filter((version) => fs.existsSync(`${DEBIAN_POSTGRES}/${version}/bin/initdb`))
    .sort((a, b) => b - a);
}

function postgresFolders() {
  const onPath = findProgram(['initdb']);
  return [
    ...debianVersions().map((version) => `${DEBIAN_POSTGRES}/${version}/bin`),
    ...(onPath ? [path.dirname(onPath)] : []),
  ];
}

function hasHypopg(folder) {
  const shared = spawnSync(path.join(folder, 'pg_config'), ['--sharedir'], { encoding: 'utf8' });
  return fs.existsSync(path.join(shared.stdout?.trim() ?? folder, 'extension/hypopg.control'));
}

/** The one that the distribution installs as `postgresql`. Before `apt-get update` it may not say. */
function postgresVersion() {
  const { stdout } = spawnSync('apt-cache', ['depends', 'postgresql'], { encoding: 'utf8' });
  return /postgresql-(\d+)/.exec(stdout)?.[1] ?? debianVersions()[0] ?? '15';
}
