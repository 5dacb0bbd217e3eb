import type { Rule } from '../../../../checks/rule';

export const missingPrimaryKey: Rule = {
  id: 'missing-primary-key',
  severity: 'error',
  summary: 'An entity has no primary column.',
  check: (project) =>
    project.apps
      .flatMap(({ declarations }) => declarations)
      .filter((entity) => entity.kind === 'table' && entity.fullyResolved && !entity.hasPrimaryKey)
      .map(({ name, span }) => ({
        message:
          `${name} has no primary column, so TypeORM stops at start-up. ` +
          'Give it a @PrimaryGeneratedColumn() or a @PrimaryColumn().',
        span,
      })),
};
