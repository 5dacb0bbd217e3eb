import type { Hazard } from '../../migrations/hazards/hazard';
import type { CheckedProject } from '../checked-project';
import type { Report, Rule } from '../rule';

export const migrationLosesData: Rule = {
  id: 'migration-loses-data',
  severity: 'warning',
  summary: 'A new migration drops or cuts values, above all by dropping a column to change it.',
  check: (project) => reportHazards('loses-data', project),
};

export const migrationBlocksWrites: Rule = {
  id: 'migration-blocks-writes',
  severity: 'warning',
  summary: "A new migration keeps a table's writers waiting while it reads or rewrites every row.",
  check: (project) => reportHazards('blocks-writes', project),
};

export const migrationFailsOnRows: Rule = {
  id: 'migration-fails-on-rows',
  severity: 'warning',
  summary: 'A new migration runs on an empty table, and fails on one that has rows.',
  check: (project) => reportHazards('fails-on-rows', project),
};

function* reportHazards(kind: Hazard['kind'], project: CheckedProject): Generator<Report> {
  for (const { migrations, schema } of project.apps) {
    if (!migrations || schema.dialect !== 'postgres') continue;
    const { replayed, declared, isNew } = migrations;
    for (const hazard of replayed.hazards) {
      const { span, weight, drops, madeIn } = hazard;
      if (hazard.kind !== kind || !project.isChecked(span) || !isNew(hazard.migration)) continue;
      const isMapped = declared.some(
        ({ name, columns }) =>
          name === drops?.table &&
          (!drops.column || columns.some((column) => column.name === drops.column)),
      );
      const isUnused = weight !== 'fatal' && madeIn !== undefined && isNew(madeIn);
      const notes = [
        isMapped && 'An entity still maps it.',
        isUnused && 'This matters only once the migration that makes it has been deployed.',
      ];
      yield {
        message: [hazard.message, ...notes].filter(Boolean).join(' '),
        span,
        fix: hazard.fix?.(),
        mild: weight === 'mild' || isUnused || (drops !== undefined && !isMapped),
        fatal: weight === 'fatal',
      };
    }
  }
}
