import http from 'node:http';
import type { AddressInfo } from 'node:net';
import type { TestProject } from 'vitest/node';
import { type Cluster, startCluster } from './postgres-cluster';

declare module 'vitest' {
  interface ProvidedContext {
    /** Answers with the port of the run's cluster. */
    clusterStarter: string;
  }
}

/** One cluster serves the whole run. It starts when a test first asks, so other runs need none. */
export default async function setup(project: TestProject) {
  let cluster: Promise<Cluster> | undefined;
  const starter = http.createServer((_request, response) => {
    (cluster ??= startCluster()).then(
      ({ port }) => response.end(String(port)),
      (error: Error) => response.writeHead(500).end(error.message),
    );
  });
  // A test may keep its event loop busy for longer than the default allows between two requests.
  starter.keepAliveTimeout = 0;
  await new Promise<void>((resolve) => starter.listen(0, '127.0.0.1', resolve));
  project.provide('clusterStarter', `http://127.0.0.1:${(starter.address() as AddressInfo).port}`);
  return async () => {
    starter.close().closeAllConnections();
    (await cluster?.catch(() => undefined))?.remove();
  };
}
