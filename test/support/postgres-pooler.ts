import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { createServerFolder, freePort, PASSWORD, SUPERUSER } from './postgres-cluster';

/** Starts PgBouncer in transaction mode on loopback, before the cluster at `serverPort`. */
export async function startPooler(serverPort: number, settings = 'server_idle_timeout = 3') {
  const port = await freePort();
  const { folder, owner, write } = createServerFolder();
  write('users', `"${SUPERUSER}" "${PASSWORD}"\n`);
  write(
    'pgbouncer.ini',
    `[databases]
     * = host=127.0.0.1 port=${serverPort} auth_user=${SUPERUSER}
     [pgbouncer]
     listen_addr = 127.0.0.1
     listen_port = ${port}
     unix_socket_dir =
     auth_type = md5
     auth_file = users
     pool_mode = transaction
     ${settings}\n`,
  );
  const pooler = spawn('pgbouncer', ['pgbouncer.ini'], {
    ...owner,
    cwd: folder,
    // Debian keeps it off an ordinary user's PATH.
    env: { PATH: [process.env.PATH, '/usr/sbin'].join(path.delimiter) },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const remove = () => {
    pooler.kill('SIGKILL');
    fs.rmSync(folder, { recursive: true, force: true });
  };
  await new Promise<void>((resolve, reject) => {
    let log = '';
    const fail = (cause: string) => {
      remove();
      reject(new Error(`The tests need PgBouncer. On Debian: apt-get install pgbouncer. ${cause}`));
    };
    pooler.once('error', ({ message }) => fail(message)).once('exit', () => fail(log));
    pooler.stderr.on('data', (text) => (log += text).includes('process up') && resolve());
  });
  return { port, remove };
}
