import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';

export const SUPERUSER = 'postgres';
export const PASSWORD = 'throw-away';

export interface Cluster {
  readonly port: number;
  /** Holds the data folder and the Unix socket. */
  readonly folder: string;
  /** Writes a file into the data folder, private to the server. */
  writeFile(name: string, text: string): void;
  start(): void;
  stop(): void;
  remove(): void;
}

/** Starts an empty Postgres server on loopback, in a temporary folder. */
export async function startCluster(): Promise<Cluster> {
  const binaries = findBinaries();
  const port = await freePort();
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-pg-'));
  const data = path.join(folder, 'data');
  // Postgres refuses to run as root.
  const owner = process.getuid?.() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : null;
  const handOver = (file: string) => owner && fs.chownSync(file, owner.uid, owner.gid);
  const write = (file: string, text: string) => {
    fs.writeFileSync(file, text, { mode: 0o600 });
    handOver(file);
  };
  const run = (program: string, ...args: string[]) =>
    execFileSync(path.join(binaries, program), ['-D', data, ...args], {
      ...owner,
      cwd: folder,
      stdio: 'pipe',
    });

  handOver(folder);
  write(path.join(folder, 'password'), PASSWORD);
  run(
    'initdb',
    '-U',
    SUPERUSER,
    '--pwfile=password',
    '-A',
    'scram-sha-256',
    '-N',
    '-E',
    'UTF8',
    '--locale=C',
  );
  fs.appendFileSync(
    path.join(data, 'postgresql.conf'),
    `listen_addresses = '127.0.0.1'
     port = ${port}
     unix_socket_directories = '${process.platform === 'win32' ? '' : folder}'
     fsync = off
     full_page_writes = off
     autovacuum = off\n`,
  );
  const cluster: Cluster = {
    port,
    folder,
    writeFile: (name, text) => write(path.join(data, name), text),
    start: () => void run('pg_ctl', '-l', 'log', '-w', 'start'),
    stop: () => void run('pg_ctl', '-m', 'fast', '-w', 'stop'),
    remove() {
      if (fs.existsSync(path.join(data, 'postmaster.pid')))
        run('pg_ctl', '-m', 'immediate', 'stop');
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
  cluster.start();
  return cluster;
}

/** `ORM_LENS_PG_BIN`, else the newest Debian-style installation with HypoPG, else the PATH. */
function findBinaries() {
  const debian = '/usr/lib/postgresql';
  const hasHypopg = (version: string) => fs.existsSync(`${debian}/${version}/lib/hypopg.so`);
  const versions = (fs.existsSync(debian) ? fs.readdirSync(debian) : []).sort(
    (a, b) => Number(hasHypopg(b)) - Number(hasHypopg(a)) || Number(b) - Number(a),
  );
  const candidates = process.env.ORM_LENS_PG_BIN
    ? [process.env.ORM_LENS_PG_BIN]
    : [
        ...versions.map((v) => `${debian}/${v}/bin`),
        ...(process.env.PATH ?? '').split(path.delimiter),
      ];
  const found = candidates.find((folder) =>
    ['initdb', 'initdb.exe'].some((name) => fs.existsSync(path.join(folder, name))),
  );
  if (found) return found;
  throw new Error(
    'The tests need Postgres and HypoPG. On Debian: apt-get install postgresql postgresql-15-hypopg. ' +
      'Elsewhere, set ORM_LENS_PG_BIN to the folder that holds initdb.',
  );
}

function idOfNobody(flag: '-u' | '-g') {
  return Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' })) >>> 0;
}

export function freePort() {
  return new Promise<number>((resolve) => {
    const server = net.createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as net.AddressInfo;
      server.close(() => resolve(port));
    });
  });
}
