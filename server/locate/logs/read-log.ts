import fs from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import zlib from 'node:zlib';
import type { Control } from '../../model/inspector';
import type { Load } from '../../model/load';
import { messageOf } from '../../model/wording';
import { LogReader } from './log-reader';

const EXPECTED_LOGS =
  "Postgres's log as stderr, csvlog or jsonlog, with log_min_duration_statement, log_statement " +
  "or auto_explain on and messages in English, or an ORM's own query log";

const PROGRESS_BYTES = 2 ** 22;

/** The statements of a log file, which may be gzipped. `-` is the standard input. */
export async function readLog(file: string, { signal, onProgress }: Control = {}): Promise<Load> {
  const name = file === '-' ? 'the standard input' : file;
  const reader = new LogReader();
  const notes: string[] = [];

  async function* bytes(): AsyncGenerator<Buffer> {
    const size = file === '-' ? 0 : (await fs.promises.stat(file)).size;
    let [read, reported] = [0, -Infinity];
    for await (const chunk of file === '-' ? process.stdin : fs.createReadStream(file)) {
      if (read - reported >= PROGRESS_BYTES) {
        onProgress?.(`Reading ${name}`, size ? Math.min(1, read / size) : undefined);
        reported = read;
      }
      read += (chunk as Buffer).length;
      yield chunk as Buffer;
    }
  }

  try {
    let decoder: StringDecoder | undefined;
    for await (const chunk of unzipped(bytes())) {
      signal?.throwIfAborted();
      const isFirst = !decoder;
      // Windows PowerShell redirects output as UTF-16.
      decoder ??= new StringDecoder(chunk[0] === 0xff && chunk[1] === 0xfe ? 'utf16le' : 'utf8');
      const text = decoder.write(chunk);
      reader.write(isFirst ? text.replace(/^\uFEFF/, '') : text);
    }
  } catch (error) {
    signal?.throwIfAborted();
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!code.startsWith('Z_'))
      throw new Error(`The log ${name} ${faultOf(error)}.`, { cause: error });
    notes.push(
      `The gzip data is damaged or cut short (${messageOf(error)}), and was read up to there.`,
    );
  }

  const { statements, notes: own } = reader.end();
  if (statements.length) return { statements, notes: [...notes, ...own] };
  throw new Error(
    [`No statement was found in ${name}. Expected ${EXPECTED_LOGS}.`, ...notes, ...own].join(' '),
  );
}

async function* unzipped(chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const first = await chunks.next();
  if (first.done) return;
  const all = (async function* () {
    yield first.value;
    yield* chunks;
  })();
  const isZipped = first.value[0] === 0x1f && first.value[1] === 0x8b;
  // A failure reaches the loop that reads the last stream.
  yield* isZipped
    ? pipeline(
        Readable.from(all, { highWaterMark: 1 }),
        zlib.createGunzip({ chunkSize: 2 ** 16 }),
        () => {},
      )
    : all;
}

function faultOf(error: unknown): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT') return 'does not exist';
  return code === 'EISDIR' ? 'is a folder' : `cannot be read: ${messageOf(error)}`;
}
