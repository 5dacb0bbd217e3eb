import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createAnalysis } from '../../server/analysis/create-analysis';
import { locate } from '../../server/locate/locate';
import { shapeOf } from '../../server/locate/shape';
import { normalizePath } from '../../server/model/source';
import { connect } from '../soundness/compare';
import type { Library } from '../soundness/library';
import { generatePrograms, PRELUDE } from '../soundness/programs';

const RUNS_OF_A_PROGRAM = 3;

/**
 * Runs generated programs on a real database with several inputs each, and looks for each statement
 * in a project of them all. They share one table, so they are far more alike than real calls are.
 */
export async function locateRealRuns(library: Library, seed: number, count: number, url: string) {
  const root = normalizePath(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-'))));
  const manifest = JSON.stringify({ dependencies: library.dependencies });
  for (const [name, text] of Object.entries({ ...library.files, 'package.json': manifest }))
    fs.writeFileSync(`${root}/${name}`, text);
  const programs = generatePrograms(library, seed, count);
  const real = await connect(library, url);
  try {
    const recorded = [];
    for (const [number, { source, isOpaque }] of programs.entries()) {
      const file = `${root}/program-${number}.ts`;
      const text = [library.imports, PRELUDE, source].join('\n');
      fs.writeFileSync(file, text);
      const Program = real.load(text)[`Program${number}`];
      for (let run = 0; run < RUNS_OF_A_PROGRAM; run++) {
        const sent = await real.run(Program, programs[(number + run) % count].input);
        for (const { sql } of sent instanceof Error ? [] : sent)
          recorded.push({ sql, file, isOpaque });
      }
    }
    const located = await locate(recorded, createAnalysis({ roots: [root], trusted: false }));
    return located.map(({ sql, senders }, at) => {
      const { file, isOpaque } = recorded[at];
      const own = senders.find(({ site }) => site.span.file === file);
      // Of the calls that really sent one statement, nothing can tell which sent this one.
      const twins = recorded.filter((other) => shapeOf(other.sql).key === shapeOf(sql).key);
      const isFirst = twins.some((twin) => twin.file === senders[0]?.site.span.file);
      return { sql, file: path.basename(file), isOpaque, senders, own, isFirst };
    });
  } finally {
    await real.close();
    fs.rmSync(root, { recursive: true, force: true });
  }
}
