import zlib from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LogReader } from '../../server/locate/logs/log-reader';
import { readLog } from '../../server/locate/logs/read-log';
import { anatomyOf } from '../../server/locate/parts';
import { readPastedText } from '../../server/locate/pasted-text';
import { shapeOf } from '../../server/locate/shape';
import { LONGEST_STATEMENT } from '../../server/locate/tokens';
import { folderWith } from '../cli/run-cli';

const CSV = '2030-01-02 03:04:05.678 UTC,"u","d",7,"[local]",5f.7,1,"SELECT",,3/0,0,LOG,00000,';
const line = (sql, milliseconds = 1) =>
  `[7] LOG:  duration: ${milliseconds} ms  statement: ${sql}\n`;

function read(...pieces) {
  const reader = new LogReader();
  for (const piece of pieces) reader.write(piece);
  return reader.end();
}

test('a file that gives no statement says why', async () => {
  const folder = folderWith({
    empty: '',
    other: 'Listening on 3000\nquery: name=x\n',
    binary: Buffer.alloc(999, 200),
  });
  for (const name of ['empty', 'other', 'binary'])
    await expect(readLog(`${folder}/${name}`)).rejects.toThrow(
      /No statement.*csvlog.*log_min_duration_statement/,
    );
  await expect(readLog(`${folder}/none`)).rejects.toThrow('none does not exist');
  await expect(readLog(folder)).rejects.toThrow('is a folder');
});

test('a gzipped log that is cut short is read up to there', async () => {
  const zipped = zlib.gzipSync(
    Array.from({ length: 9000 }, (_, at) => line(`SELECT ${at}`)).join(''),
  );
  const { statements, notes } = await readLog(
    `${folderWith({ cut: zipped.subarray(0, -500) })}/cut`,
  );
  expect(statements[0].calls).toBeGreaterThan(5000);
  expect(notes).toEqual([expect.stringContaining('cut short')]);
});

test('a statement past the limit, and a damaged record, cost no other', () => {
  const long = (times) => `SELECT '${'x'.repeat(times * LONGEST_STATEMENT)}'`;
  expect(
    read(
      line(long(1)),
      line(long(4)),
      `${CSV}"statement: SELECT "x\n`,
      `${CSV}"statement: SELECT a",,\n`,
    ),
  ).toEqual({
    statements: [{ sql: 'SELECT a', calls: 1 }],
    notes: [
      'Left out: 2 statements of more than a million characters.',
      'Left out: 1 damaged record of the log.',
    ],
  });
  expect(() => readPastedText(long(1))).toThrow('a million characters');
});

test('of more distinct statements than fit, the heavy ones stay, and a note says so', () => {
  const light = Array.from({ length: 10_500 }, (_, at) => line(`SELECT c${at}`));
  const { statements, notes } = read(line('SELECT heavy', 9), ...light);
  expect(statements[0]).toEqual({ sql: 'SELECT heavy', calls: 1, totalMs: 9 });
  expect(statements.length).toBeLessThan(10_000);
  expect(notes).toEqual([expect.stringContaining('figures may be too low')]);
});

test("a role's password is not repeated", () => {
  expect(read(line("ALTER ROLE app PASSWORD 'secret'")).statements[0].sql).toBe(
    "ALTER ROLE app PASSWORD '…'",
  );
});

test('pasted text may be a script or lines of a log', () => {
  const texts = (text) => readPastedText(text).statements.map(({ sql }) => sql);
  expect(
    texts('-- query: select 3\nSELECT a;\nSELECT b WHERE c = 1; SELECT b WHERE c = 2;'),
  ).toEqual(['-- query: select 3\nSELECT a', 'SELECT b WHERE c = 1']);
  expect(texts(line('SELECT a'))).toEqual(['SELECT a']);
  for (const text of ['EXPLAIN (ANALYZE) SELECT a', 'Took too long: SELECT a'])
    expect(texts(text)).toEqual(['SELECT a']);
  expect(() => texts('a shopping list')).toThrow('Expected SQL');
});

const PIECES = [
  ...[
    '\n',
    '\r\n',
    '\n\t',
    ' ',
    '"',
    "'",
    "E'\\",
    '$$',
    '$1',
    '(',
    ')',
    '[',
    ',',
    ';',
    '--',
    '/*',
    '*/',
    '\0',
    '\x1b[1m',
    '😀',
  ],
  ...[
    CSV,
    '{"error_severity":"LOG","message":',
    '{"msg":',
    '}',
    'LOG:  ',
    'duration: 1.5 ms  ',
    'statement: ',
    'execute a: ',
  ],
  ...[
    'plan:\n\t',
    'Query Text: ',
    '<explain><Query-Text>',
    'query: ',
    "  sql: '",
    'Executing (a): ',
    '[query] ',
  ],
  ...[
    'SELECT ',
    'a',
    ' FROM ',
    ' IN ',
    ' OR ',
    ' UNION ALL ',
    ' WHEN ',
    ' VALUES ',
    '1',
    '-',
    'interval ',
  ],
];
const garbled = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 60, size: 'max' })
  .map((each) => each.join(''));

test('any text is read without an error, and alike wherever it is divided', () => {
  fc.assert(
    fc.property(garbled, fc.nat(), (text, at) => {
      const load = read(text);
      expect(
        read(text.slice(0, at % (text.length + 1)), text.slice(at % (text.length + 1))),
      ).toEqual(load);
      for (const { calls, totalMs = 0 } of load.statements)
        expect(calls >= 1 && totalMs >= 0).toBe(true);
      expect(() => anatomyOf(shapeOf(text).tokens)).not.toThrow();
    }),
    { seed: 1, numRuns: 1000 },
  );
});

// Work that grew with the square of the length would not end.
test.each(PIECES)('a long run of %j is read, as a statement and as a log', (piece) => {
  const run = piece.repeat(100_000 / piece.length);
  const { statements } = read(
    line('SELECT first', 1e9),
    line(`SELECT ${run}`),
    `query: SELECT ${run}\n`,
    run,
  );
  expect(statements[0].sql).toBe('SELECT first');
});
