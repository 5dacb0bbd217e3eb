import http from 'node:http';
import type { AddressInfo } from 'node:net';
import type { TestProject } from 'vitest/node';
import type { PackagedVersion } from './postgres-binaries';
import { startCluster, startStandby } from './postgres-cluster';
import { startPooler } from './postgres-pooler';

declare module 'vitest' {
  interface ProvidedContext {
    /** Without a version, it is the installed Postgres. Without a route, it is reached directly. */
    postgresSetup?: { version?: PackagedVersion; route?: 'standby' | 'pooler' };
    /** Answers with the {@link Ports} of the project's servers. */
    clusterStarter: string;
  }
}

export interface Ports {
  readonly primary: number;
  /** Where ORM Lens connects. */
  readonly entrance: number;
}

/** One cluster serves a whole project. It starts when a test first asks, so other runs need none. */
export default async function setup(project: TestProject) {
  const { version, route } = project.getProvidedContext().postgresSetup ?? {};
  const servers: { port: number; remove(): void }[] = [];
  const startServers = async (): Promise<Ports> => {
    const primary = await startCluster(version);
    servers.unshift(primary);
    if (route === 'standby') servers.unshift(await startStandby(primary));
    if (route === 'pooler') servers.unshift(await startPooler(primary.port));
    return { primary: primary.port, entrance: servers[0]!.port };
  };

  let started: Promise<Ports> | undefined;
  const starter = http.createServer((_request, response) => {
    (started ??= startServers()).then(
      (ports) => response.end(JSON.stringify(ports)),
      (error: Error) => response.writeHead(500).end(error.message),
    );
  });
  // A test may keep its event loop busy for longer than the default allows between two requests.
  starter.keepAliveTimeout = 0;
  await new Promise<void>((resolve) => starter.listen(0, '127.0.0.1', resolve));
  project.provide('clusterStarter', `http://127.0.0.1:${(starter.address() as AddressInfo).port}`);
  return async () => {
    starter.close().closeAllConnections();
    await started?.catch(() => undefined);
    for (const server of servers) server.remove();
  };
}
