import { ts } from 'ts-morph';
import { applyEdits } from '../../server/edits/text-edits';
import type { Finding } from '../../server/model/finding';
import type { Span } from '../../server/model/source';
import { offsetOf } from '../../server/workspace/syntax';
import { fixture } from './fixture';

const TYPEORM = `import { BeforeInsert, BeforeUpdate, Brackets, ChildEntity, Column, DataSource, Entity, ForeignKey, In, JoinColumn,
  JoinTable, ManyToMany, ManyToOne, OneToMany, OneToOne, PrimaryColumn, PrimaryGeneratedColumn,
  Raw, type Relation, Repository, TableInheritance, Unique, Index } from 'typeorm';`;
export const ALAPA = `import { Column, ExcludeField, Model, PrimaryColumn, TableModel } from 'alapa';`;

export interface Project {
  imports?: string;
  dependencies?: Record<string, string>;
  otherFiles?: string;
  file?: string;
}

/** One rule's findings in a file, each with the text that it marks and the file after its fix. */
export async function findingsOf(rule: string, source: string, project: Project = {}) {
  const { imports = TYPEORM, dependencies = { typeorm: '^0.3.20' }, file = 'app.ts' } = project;
  const text = `${imports}\n${source}`;
  const { analysis, root } = fixture(`//- package.json
${JSON.stringify({ dependencies })}
//- tsconfig.json
{ "compilerOptions": { "strict": true } }
${project.otherFiles ?? ''}
//- ${file}
${text}`);
  const findings = await analysis.findings(`${root}/${file}`);
  const syntax = ts.createSourceFile('app.ts', text, ts.ScriptTarget.Latest);
  const rangeOf = ({ start, end }: Span) => [offsetOf(syntax, start), offsetOf(syntax, end)];

  const fixed = ({ fix }: Finding) =>
    fix && applyEdits(text, fix.edits).replace(`${imports}\n`, '');
  return findings
    .filter((finding) => finding.rule === rule)
    .map((finding) => ({
      severity: finding.severity,
      message: finding.message,
      marked: text.slice(...rangeOf(finding.span)),
      fixed: fixed(finding),
    }));
}

/** Each finding as `severity: marked text`. */
export async function marksOf(rule: string, source: string, project?: Project) {
  const findings = await findingsOf(rule, source, project);
  return findings.map(({ severity, marked }) => `${severity}: ${marked}`);
}
