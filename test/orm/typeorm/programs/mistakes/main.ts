import { DataSource } from 'typeorm';
import { Book, Shelf } from './entities';

type Run = (db: DataSource, word: string, ids: number[]) => Promise<unknown>;

const ROWS = `
  TRUNCATE shelf, book;
  INSERT INTO shelf (id, room, label, width) VALUES (1, 1, 'art', 1), (2, 1, 'o''k', 2), (3, 2, 'art', 3);
  INSERT INTO book (id, lent, code, "shelfId") SELECT n, n % 2 = 0, 'B' || n, (n + 1) / 2 FROM generate_series(1, 6) n;`;

/** What each function of a module gives or throws, on fresh rows. An entity stands for its id. */
export async function main(url: string, module: string) {
  const db = new DataSource({ type: 'postgres', url, entities: [Shelf, Book], synchronize: true });
  await db.initialize();
  const outcomes = {};
  for (const [name, run] of Object.entries<Run>(await import(`./${module}`))) {
    await db.query(ROWS);
    outcomes[name] = await run(db, "o'k", [1, 3]).then(
      (result) => (Array.isArray(result) ? result.map((row) => row.id ?? row).sort() : result),
      (error) => `throws ${error.message}`,
    );
  }
  await db.destroy();
  return outcomes;
}
