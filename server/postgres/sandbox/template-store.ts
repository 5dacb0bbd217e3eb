import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { distPath } from '../../dist-path';
import extensions from './extensions.json';

/** Raise it when the worker's set-up changes what the data folder holds. */
const FORMAT = 1;

/**
 * Keeps an empty data folder as one archive, which spares each start the set-up. It is only ever
 * read, or replaced whole, so processes can share it. Each build of PGlite has a file of its own.
 */
export class TemplateStore {
  private packed: Buffer | undefined;

  constructor(private readonly cacheFolder: string | undefined) {}

  /** Undefined where there is none, or where its checksum fails. */
  async load(): Promise<Uint8Array | undefined> {
    try {
      const file = await this.file();
      const packed = this.packed ?? (file === undefined ? undefined : await fs.readFile(file));
      return packed?.length
        ? await promisify(zlib.gunzip)(packed, { chunkSize: 1 << 20 })
        : undefined;
    } catch {
      return undefined;
    }
  }

  /** A cache that cannot be written only makes the next process slower. */
  async save(template: Uint8Array): Promise<void> {
    this.packed = await promisify(zlib.gzip)(template, { level: 1 });
    const file = await this.file();
    if (file === undefined) return;
    const draft = `${file}.${randomUUID()}`;
    try {
      await fs.mkdir(path.dirname(file), { recursive: true });
      await fs.writeFile(draft, this.packed);
      await fs.rename(draft, file);
    } catch {
      await fs.rm(draft, { force: true }).catch(() => undefined);
    }
  }

  private async file(): Promise<string | undefined> {
    if (this.cacheFolder === undefined) return undefined;
    const manifest = await fs.readFile(distPath('sandbox', 'pglite.json'), 'utf8');
    const { version } = JSON.parse(manifest) as { version: string };
    const contents = createHash('sha256').update(extensions.join()).digest('hex').slice(0, 8);
    return path.join(this.cacheFolder, `sandbox-v${FORMAT}-pglite-${version}-${contents}.tar.gz`);
  }
}
