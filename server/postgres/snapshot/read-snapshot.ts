import fs from 'node:fs/promises';
import { InspectorError } from '../../model/inspector';
import { type Snapshot, SNAPSHOT_VERSION } from '../../model/snapshot';
import { messageOf } from '../../model/wording';
import { SNAPSHOT_SHAPE } from './snapshot-shape';

export const LARGEST_SNAPSHOT_MB = 100;

/** Rejects with an `InspectorError` that names the file and what is wrong with it. */
export async function readSnapshot(file: string): Promise<Snapshot> {
  const unreadable = (error: NodeJS.ErrnoException): never => {
    throw refusal(
      file,
      error.code === 'ENOENT' ? 'does not exist' : `cannot be read (${error.code})`,
    );
  };
  const status = await fs.stat(file).catch(unreadable);
  if (!status.isFile()) throw refusal(file, 'is not a file');
  if (status.size > LARGEST_SNAPSHOT_MB * 2 ** 20) {
    throw refusal(file, `is larger than the ${LARGEST_SNAPSHOT_MB} MB that can be read`);
  }
  return parseSnapshot(await fs.readFile(file, 'utf8').catch(unreadable), file);
}

export function parseSnapshot(text: string, file: string): Snapshot {
  let json: { version?: unknown } | null;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, '')) as typeof json;
  } catch (error) {
    // The parser's own message quotes the text, which may be that of any file.
    const position = /position \d+/.exec(messageOf(error))?.[0];
    throw refusal(file, `is damaged: it is not valid JSON${position ? ` at ${position}` : ''}`);
  }
  const version = json?.version;
  if (typeof version === 'number' && version > SNAPSHOT_VERSION) {
    throw refusal(file, `has version ${version}, which takes a newer release of ORM Lens`);
  }
  const { data, error } = SNAPSHOT_SHAPE.safeParse(json);
  if (data) return data;
  const place = error.issues[0]?.path
    .join('.')
    .slice(0, 100)
    .replace(/[^\w.]/g, '?');
  throw refusal(
    file,
    `is damaged: ${place ? `"${place}" is missing or wrong` : 'it is no object'}`,
  );
}

function refusal(file: string, fault: string): InspectorError {
  return new InspectorError('unsupported', `The snapshot ${file} ${fault}.`);
}
